// The arguments of a C function as `--inputs` gives them, and its effects as they are shown.
import { quote } from '../../base/errors.js';
import { readSource } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import type {
  Call,
  Effects,
  Program,
  ProgramArray,
  ScalarType,
} from '../../kernel/program/program.js';
import { parseScalar, showScalar } from '../../kernel/program/scalars.js';
import { initialCell } from '../../kernel/program/seeded-call.js';
import { signed, wrap, type Word } from '../../kernel/words.js';
import { readInputs } from './files.js';
import { entriesOf, errorIn, wordAt, type Inputs, type Path } from './stimulus.js';
import type { Outputs } from './outputs.js';

const parametersOf = ({ arrays }: Program): ProgramArray[] =>
  arrays.filter(({ kind }) => kind === 'parameter');

function scalarAt(inputs: Inputs, path: Path, value: unknown, type: ScalarType): Word {
  return wordAt(inputs, path, () => parseScalar(value, type));
}

/** A list, a list of rows, or `{"length": N}` for N zeros. */
function cellsAt(inputs: Inputs, path: Path, given: unknown, type: ScalarType): Word[] {
  if (!Array.isArray(given)) {
    const length = Number(
      typeof given === 'object' ? (given as { length?: unknown } | null)?.length : NaN,
    );
    if (Number.isInteger(length) && length >= 0 && length <= LIMITS.iterations)
      return range(length).map(() => 0n);
    throw errorIn(
      inputs,
      path,
      `expected a list, {"length": N} with N up to ${LIMITS.iterations}, ` +
        `or {"overlaps": NAME, "offset": N}`,
    );
  }
  const widthOf = (item: unknown): number => (Array.isArray(item) ? item.length : -1);
  return given.flatMap((item, index) => {
    if (widthOf(item) !== widthOf(given[0]))
      throw errorIn(inputs, [...path, index], 'the rows of an array must be equally long');
    return Array.isArray(item)
      ? cellsAt(inputs, [...path, index], item, type)
      : scalarAt(inputs, [...path, index], item, type);
  });
}

const isView = (given: unknown): given is { overlaps: unknown; offset?: unknown } =>
  typeof given === 'object' && given !== null && 'overlaps' in given;

/** Every parameter must be given. An array may be a view of another, from some offset on. */
export function callFrom(program: Program, inputs: Inputs): Call {
  const arrays = parametersOf(program);
  const names = [...program.parameters, ...arrays].map(({ name }) => name);
  const given = entriesOf(inputs, names);
  const missing = names.find((name) => !given.has(name));
  if (missing !== undefined)
    throw errorIn(inputs, [], `the parameter ${quote(missing)} is missing`);
  const scalars = program.parameters.map(
    ({ name, type }) => [name, scalarAt(inputs, [name], given.get(name), type)] as const,
  );
  const contents = new Map(
    arrays
      .filter(({ name }) => !isView(given.get(name)))
      .map(({ name, type }) => [name, cellsAt(inputs, [name], given.get(name), type)]),
  );
  const lengths = new Map(
    program.arrays.map(({ name, length }) => [name, length ?? contents.get(name)?.length ?? 0]),
  );
  const written = new Set(
    program.blocks.flatMap(({ nodes }) =>
      nodes.filter(({ op }) => op === 'store').map(({ array }) => array),
    ),
  );
  const views = new Map<string, readonly [string, Word]>();
  for (const array of arrays) {
    const view = given.get(array.name);
    if (!isView(view)) continue;
    const fail = (cause: string): never => {
      throw errorIn(inputs, [array.name], cause);
    };
    const home =
      arrays.find(({ name }) => name === view.overlaps && contents.has(name)) ??
      fail('"overlaps" must name an array that is given as a list');
    const [offset, length] = [Number(view.offset ?? 0), lengths.get(home.name)!];
    if (!(Number.isInteger(offset) && offset >= 0 && offset <= length))
      fail(`the offset must be from 0 to ${length}`);
    if (home.type !== array.type)
      fail(`it cannot overlap ${home.name}, whose elements are of another type`);
    const sharers = [home, ...arrays.filter(({ name }) => views.get(name)?.[0] === home.name)];
    const clash = sharers.find(
      (other) =>
        (other.restrict || array.restrict) && (written.has(other.name) || written.has(array.name)),
    );
    if (clash) fail(`it cannot overlap ${clash.name}, because restrict promises that they do not`);
    views.set(array.name, [home.name, BigInt(offset)]);
    lengths.set(array.name, length - offset);
  }

  const locate = (array: string, address: Word): readonly [string, Word] => {
    const view = views.get(array);
    return view ? [view[0], wrap(view[1] + address, 32)] : [array, address];
  };
  const memory = (array: string, at: Word): Word => {
    const [home, address] = locate(array, at);
    const cells = contents.get(home);
    return cells
      ? (cells[Number(address)] ?? 0n)
      : initialCell(
          program.arrays.find(({ name }) => name === home),
          address,
        );
  };
  return { scalars: new Map(scalars), memory: Object.assign(memory, { locate }), lengths };
}

/** The call that a profile describes: values as for `--inputs`, or the name of a file of them. */
export function profileOf(kernel: Kernel, profile: object | string): Call {
  return callFrom(
    kernel.program!,
    typeof profile === 'string' ? readInputs(readSource(profile), kernel) : { values: profile },
  );
}

/** Each array in the shape that it was given in. Of a seeded array, only the stored cells. */
export function callOutputs(
  program: Program,
  call: Call,
  { stored, returned }: Effects,
  inputs?: Inputs,
): Outputs {
  const cellsOf = (name: string): Map<Word, Word> | undefined =>
    stored.find(({ array }) => array === name)?.cells;
  const final = ({ name, type }: ProgramArray, at: number): unknown => {
    const [home, address] = call.memory.locate?.(name, BigInt(at)) ?? [name, BigInt(at)];
    return showScalar(cellsOf(home)?.get(address) ?? call.memory(home, address), type);
  };
  const shown = program.arrays.flatMap((array): [string, unknown][] => {
    const { name, type, kind } = array;
    if (kind === 'result') return [[name.replace(/\.out$/, ''), final(array, 0)]];
    if (kind !== 'parameter' || !(inputs || cellsOf(name))) return [];
    if (!inputs)
      return [
        [
          name,
          Object.fromEntries(
            [...cellsOf(name)!].map(([address, word]) => [
              signed(address, 32),
              showScalar(word, type),
            ]),
          ),
        ],
      ];
    const given = (inputs.values as Outputs)[name];
    let at = 0;
    const reshape = (item: unknown): unknown =>
      Array.isArray(item) ? item.map(reshape) : final(array, at++);
    return [[name, reshape(Array.isArray(given) ? given : range(call.lengths.get(name)!))]];
  });
  if (program.returns && returned !== undefined)
    shown.push(['return', showScalar(returned, program.returns)]);
  return Object.fromEntries(shown);
}
