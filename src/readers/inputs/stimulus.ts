// What `simulate --inputs` takes.
import { InputError, didYouMean, messageOf, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import type { Stimulus } from '../../kernel/interpreter.js';
import {
  invariantsOf,
  isMemoryAccess,
  portsOf,
  typeOf,
  type Kernel,
  type Port,
} from '../../kernel/kernel.js';
import { DEFAULT_ARRAY } from '../../kernel/memory.js';
import { operandKinds, randomStimulus } from '../../kernel/random-stimulus.js';
import { parseWord } from '../../kernel/values.js';
import type { Word } from '../../kernel/words.js';

export type Path = readonly (string | number)[];

/** Values by input name, and how to point at one of them in an error. */
export interface Inputs {
  readonly values: unknown;
  /** What was left out of the file. */
  readonly notes?: readonly string[];
  readonly errorAt?: (path: Path, cause: string) => InputError;
}

export function errorIn({ errorAt }: Inputs, path: Path, cause: string): InputError {
  const label = path.map((step, depth) => (depth === 0 ? step : `[${step}]`)).join('');
  return errorAt?.(path, cause) ?? new InputError(`inputs: ${label && `${label}: `}${cause}`);
}

/** The entries of the inputs, all of which must have one of the `known` names. */
export function entriesOf(inputs: Inputs, known: readonly string[]): Map<string, unknown> {
  const { values } = inputs;
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw errorIn(inputs, [], `expected an object with the keys ${known.join(', ')}`);
  }
  const stray = Object.keys(values).find((name) => !known.includes(name));
  if (stray !== undefined)
    throw errorIn(
      inputs,
      [stray],
      `the kernel has no such input${didYouMean(stray, known) || `; it has ${known.join(', ')}`}`,
    );
  return new Map(Object.entries(values));
}

/** Gives the place to the plain errors of `parse`. */
export function wordAt(inputs: Inputs, path: Path, parse: () => Word): Word {
  try {
    return parse();
  } catch (error) {
    throw errorIn(inputs, path, messageOf(error));
  }
}

export function arraysOf(kernel: Kernel): string[] {
  return [
    ...new Set(kernel.nodes.filter(isMemoryAccess).map(({ array = DEFAULT_ARRAY }) => array)),
  ];
}

function readStream(
  kernel: Kernel,
  inputs: Inputs,
  { name, nodes, vector }: Port,
  given: unknown,
  kinds: ReturnType<typeof operandKinds>,
): Word[][] {
  if (!Array.isArray(given))
    throw errorIn(inputs, [name], 'expected a list with one entry per firing');
  if (given.length > LIMITS.iterations)
    throw errorIn(inputs, [name], `too many firings: the limit is ${LIMITS.iterations}`);
  const type = typeOf(kernel, name);
  const floats = nodes.map((node) =>
    (['f32', 'f64'] as const).find((kind) => kind === kinds.get(node)),
  );
  return given.map((entry, firing) => {
    const lanes: unknown[] = Array.isArray(entry) ? entry : [entry];
    if (lanes.length !== nodes.length) {
      const cause = `expected ${counted(nodes.length, 'lane')}, found ${lanes.length}`;
      throw errorIn(inputs, [name, firing], cause);
    }
    return lanes.map((value, lane) =>
      wordAt(inputs, vector ? [name, firing, lane] : [name, firing], () =>
        parseWord(value, type, floats[lane]),
      ),
    );
  });
}

/** An array is a list from address 0, or an object keyed by address. */
function readArray(kernel: Kernel, inputs: Inputs, name: string, given: unknown): Map<Word, Word> {
  if (typeof given !== 'object' || given === null)
    throw errorIn(inputs, [name], 'expected a list, or an object keyed by address');
  if ((Array.isArray(given) ? given : Object.keys(given)).length > LIMITS.iterations)
    throw errorIn(inputs, [name], `too many cells: the limit is ${LIMITS.iterations}`);
  const cells = new Map<Word, Word>();
  for (const [address, value] of Object.entries(given)) {
    const path = [name, Array.isArray(given) ? Number(address) : address];
    const cell = wordAt(inputs, path, () => parseWord(address));
    const word = wordAt(inputs, path, () => parseWord(value, typeOf(kernel, name)));
    if ((cells.get(cell) ?? word) !== word)
      throw errorIn(inputs, path, `address ${cell} is given twice, with different values`);
    cells.set(cell, word);
  }
  return cells;
}

/** Every port must be given. Invariants that are not stay seeded, as do arrays that are not. */
export function stimulusFrom(
  kernel: Kernel,
  inputs: Inputs,
  iterations: number | undefined,
  seed: number,
): Stimulus {
  const [ports, arrays, invariants] = [
    portsOf(kernel, 'input'),
    arraysOf(kernel),
    invariantsOf(kernel),
  ];
  const given = entriesOf(inputs, [...ports.map(({ name }) => name), ...invariants, ...arrays]);
  const missing = ports.find(({ name }) => !given.has(name));
  if (missing) throw errorIn(inputs, [], `the input ${quote(missing.name)} is missing`);
  const kinds = operandKinds(kernel);
  const streams = new Map(
    ports.map((port) => [port.name, readStream(kernel, inputs, port, given.get(port.name), kinds)]),
  );
  const lengthOf = ({ name }: Port): number => streams.get(name)!.length;
  for (const port of ports) {
    const first = ports.find(
      (other) => kernel.nodes[other.nodes[0]].group === kernel.nodes[port.nodes[0]].group,
    )!;
    if (lengthOf(port) < (iterations ?? 0))
      throw errorIn(
        inputs,
        [port.name],
        `has ${counted(lengthOf(port), 'firing')}, but ${iterations} iterations are asked for`,
      );
    if (iterations === undefined && lengthOf(port) !== lengthOf(first)) {
      throw errorIn(
        inputs,
        [port.name],
        `has ${counted(lengthOf(port), 'firing')}, but ${first.name} has ${lengthOf(first)}`,
      );
    }
  }
  if (ports.length === 0 && iterations === undefined)
    throw new InputError(
      'this kernel streams nothing in, so say how long to run with --iterations',
    );
  const count = iterations ?? Math.max(...ports.map(lengthOf));

  const seeded = randomStimulus(kernel, 0, seed);
  const images = new Map(
    arrays
      .filter((name) => given.has(name))
      .map((name) => [name, readArray(kernel, inputs, name, given.get(name))]),
  );
  const invariantOf = (name: string): Word =>
    given.has(name)
      ? wordAt(inputs, [name], () => parseWord(given.get(name), typeOf(kernel, name)))
      : seeded.invariants.get(name)!;
  return {
    iterations: count,
    streams,
    invariants: new Map(invariants.map((name) => [name, invariantOf(name)])),
    memory: (array, address) =>
      images.has(array) ? (images.get(array)!.get(address) ?? 0n) : seeded.memory(array, address),
  };
}
