// Which function of a file is the kernel.
import { InputError, unknownName } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import type { ReadOptions } from '../options.js';
import { within, type Span } from './loop-statements.js';
import { isMarker } from './pragmas.js';
import type { Preprocessed } from './preprocessor/index.js';

/** What is known of a function before it is read. */
export interface Outline {
  readonly name: string;
  /** Its body, from brace to brace. */
  readonly rows: Span;
  readonly callees: readonly string[];
  readonly loops: boolean;
}

/** A function and those that it calls, directly or not, in the order of the file. */
export function reachedFrom(name: string, functions: readonly Outline[]): Outline[] {
  const reached = new Set([name]);
  const callees = new Map<string, string[]>();
  for (const each of functions)
    callees.set(each.name, [...(callees.get(each.name) ?? []), ...each.callees]);
  for (const caller of reached) callees.get(caller)?.forEach((callee) => reached.add(callee));
  return functions.filter((each) => reached.has(each.name));
}

/** The tokens at which `--loop` points, or else the markers. */
function marksOf({ tokens, pragmas }: Preprocessed, loop?: string | number): number[] {
  if (loop === undefined) return pragmas.filter(isMarker).map(({ before }) => before);
  return tokens.flatMap(({ text, place }, at) => {
    const named = /^(for|while|do)$/.test(text)
      ? place.line === Math.trunc(Number(loop))
      : text === loop && tokens[at + 1]?.text === ':';
    return named ? [at] : [];
  });
}

/**
 * The function that was asked for; else the only one with a loop or call that nothing but `main`
 * calls, if it reaches the marked loop; else the one that holds that loop.
 */
export function chooseFunction(
  functions: readonly Outline[],
  preprocessed: Preprocessed,
  file: string,
  { function: wanted, loop }: ReadOptions,
): string {
  const namesOf = (list: readonly Outline[]): string[] => [
    ...new Set(list.map(({ name }) => name)),
  ];
  if (functions.length === 0) throw new InputError('this file defines no function', { file });
  if (wanted !== undefined) {
    if (functions.some(({ name }) => name === wanted)) return wanted;
    throw unknownName('function', wanted, namesOf(functions), { file });
  }
  // What headers define is there to be called, unless the file itself has nothing but main.
  const helpers = functions.filter(({ name }) => name !== 'main');
  const own = helpers.filter(({ rows }) => preprocessed.tokens[rows[0]].place.file === file);
  const others = own.length > 0 ? own : helpers;
  const called = new Set(
    others.flatMap(({ name, callees }) => callees.filter((callee) => callee !== name)),
  );
  const roots = others.filter(({ name }) => !called.has(name));
  const busy = roots.filter(({ loops, callees }) => loops || callees.length > 0);
  const lists = [busy, functions.filter(({ loops }) => loops), roots, functions];
  const usual = namesOf(lists.find((list) => list.length > 0)!);

  const marks = marksOf(preprocessed, loop);
  const marked = functions.filter(({ rows }) => marks.some((at) => within(at, rows)));
  const keeps = (name: string): boolean =>
    reachedFrom(name, functions).some((each) => marked.includes(each));
  const candidates =
    marked.length === 0 || (usual.length === 1 && keeps(usual[0])) ? usual : namesOf(marked);
  if (candidates.length === 1) return candidates[0];
  const verb = candidates === usual ? 'defines' : 'marks loops in';
  throw new InputError(`this file ${verb} ${listed(candidates)}; pick one with --function`, {
    file,
  });
}
