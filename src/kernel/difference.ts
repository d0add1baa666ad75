import type { Response } from './interpreter.js';
import type { Effects } from './program/program.js';

/** What a run produced in one place, such as a port or an array, by iteration or address. */
type Entries = ReadonlyMap<unknown, unknown> | readonly unknown[];

function placesOf({ outputs, results, stored }: Response): Map<string, Entries> {
  const places = new Map<string, Entries>();
  // Each name holds a mark for where an entry's own name goes.
  for (const [name, firings] of outputs) places.set(`${name} in iteration \0`, firings);
  places.set('\0', results);
  for (const { array, aliasSet, cells } of stored)
    places.set(`${array}${aliasSet ? ` (alias set ${aliasSet})` : ''}[\0]`, cells);
  return places;
}

function textAt(entries: Entries | undefined, key: unknown): string | undefined {
  const value =
    entries instanceof Map ? entries.get(key) : (entries as unknown[] | undefined)?.[key as number];
  return value === undefined
    ? undefined
    : Array.isArray(value)
      ? value.map(String).join()
      : String(value);
}

/** The first thing that a simulation computed differently from the interpreter, if any. */
export function firstDifference(simulated: Response, expected: Response): string | undefined {
  const [found, wanted] = [placesOf(simulated), placesOf(expected)];
  const nameOf = (place: string, key: unknown): string => place.replace('\0', () => String(key));
  for (const [place, entries] of wanted) {
    for (const key of entries.keys()) {
      const [text, right] = [textAt(found.get(place), key), textAt(entries, key)];
      if (text !== right) return `${nameOf(place, key)} is ${text ?? 'missing'}, not ${right}`;
    }
  }
  for (const [place, entries] of found)
    for (const key of entries.keys())
      if (textAt(wanted.get(place), key) === undefined)
        return `${nameOf(place, key)} should not have been written`;
  return undefined;
}

/** A call's effects in the form that `firstDifference` compares. */
export const asResponse = ({ returned, stored }: Effects): Response => ({
  outputs: new Map(),
  results: new Map(returned === undefined ? [] : [['the return value', returned]]),
  stored,
});
