// The arguments of a C function and the globals that it uses, as `--inputs` gives them.
import { quote } from '../../base/errors.js';
import { readSource } from '../../base/files.js';
import type { Kernel } from '../../kernel/kernel.js';
import { arraysAccessed, dataOf, leavesOf } from '../../kernel/program/data.js';
import type { Call, Datum, Program } from '../../kernel/program/program.js';
import { parseScalar } from '../../kernel/program/scalars.js';
import { initialCell } from '../../kernel/program/seeded-call.js';
import { wrap, type Word } from '../../kernel/words.js';
import { CellReader, hasKeyword } from './cells.js';
import { readInputs } from './files.js';
import { entriesOf, errorIn, wordAt, type Inputs } from './stimulus.js';

export { callOutputs } from './effects.js';

/** By array: the array that it is a view of, and where in that it starts. */
type Views = Map<string, readonly [string, Word]>;

/** Resolves `{"overlaps": NAME, "offset": N}` for each of `viewers`, and sets their lengths. */
function viewsOf(
  program: Program,
  inputs: Inputs,
  viewers: readonly Datum[],
  lengths: Map<string, number>,
): Views {
  const views: Views = new Map();
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  const written = arraysAccessed(program, 'store');
  const homes = dataOf(program).filter(
    ({ name, role }) => /^(pointer|global)$/.test(role) && !viewers.some((it) => it.name === name),
  );
  const typeOf = ({ element }: Datum): string =>
    leavesOf(element)
      .map(({ array, cells }) => [arrays.get(array)!.type, arrays.get(array)!.member, cells])
      .join();
  for (const viewer of viewers) {
    const view = (inputs.values as Record<string, Record<string, unknown>>)[viewer.name];
    const fail = (cause: string): never => {
      throw errorIn(inputs, [viewer.name], cause);
    };
    const home =
      homes.find(({ name }) => name === view.overlaps) ??
      fail('"overlaps" must name an array that is given as a list, or a global');
    const homeLeaves = leavesOf(home.element);
    const offset = Number(view.offset ?? 0);
    const length = lengths.get(homeLeaves[0].array)! / homeLeaves[0].cells;
    if (!(Number.isInteger(offset) && offset >= 0 && offset <= length))
      fail(`the offset must be from 0 to ${length}`);
    if (typeOf(home) !== typeOf(viewer))
      fail(`it cannot overlap ${home.name}, whose elements are of another type`);
    leavesOf(viewer.element).forEach(({ array, cells }, index) => {
      const shared = homeLeaves[index].array;
      if (arrays.get(shared)!.kind === 'global' && arrays.get(shared)!.restrict)
        fail(`it cannot overlap ${home.name}, since the file never takes its address`);
      const sharers = [shared, ...[...views.keys()].filter((it) => views.get(it)![0] === shared)];
      const clash = sharers.find(
        (other) =>
          [array, other].some((name) => arrays.get(name)!.restrict) &&
          [array, other].some((name) => written.has(name)),
      );
      if (clash) fail(`it cannot overlap ${clash}, because restrict promises that they do not`);
      views.set(array, [shared, BigInt(offset * cells)]);
      lengths.set(array, lengths.get(shared)! - offset * cells);
    });
  }
  return views;
}

/** Every parameter must be given. An array may be a view of another, from some offset on. */
export function callFrom(program: Program, inputs: Inputs): Call {
  const data = dataOf(program).filter(({ role }) => role !== 'return');
  const wanted: Partial<Datum>[] = [...program.parameters, ...data];
  const given = entriesOf(
    inputs,
    wanted.map(({ name }) => name!),
  );
  const missing = wanted.find(({ name, optional }) => !optional && !given.has(name!));
  if (missing) {
    const what = missing.role === 'global' ? 'global' : 'parameter';
    throw errorIn(inputs, [], `the ${what} ${quote(missing.name!)} is missing`);
  }
  const scalars = program.parameters.map(
    ({ name, type }) =>
      [name, wordAt(inputs, [name], () => parseScalar(given.get(name), type))] as const,
  );
  const viewers = data.filter(
    ({ name, shape, element }) => !shape && hasKeyword(element, given.get(name), 'overlaps'),
  );
  const reader = new CellReader(program, inputs);
  for (const datum of data.filter((each) => given.has(each.name) && !viewers.includes(each))) {
    const { name, shape, element } = datum;
    if (shape) reader.shaped(element, shape, [name], given.get(name));
    else reader.sequence(element, [name], given.get(name));
  }
  const { contents, rows, gaps } = reader;
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  const lengths = new Map(
    program.arrays
      .filter(({ kind, length }) => kind !== 'local' || length !== undefined)
      .map(({ name, length }) => [name, length ?? reader.lengths.get(name) ?? 0]),
  );
  const views = viewsOf(program, inputs, viewers, lengths);

  const locate = (array: string, address: Word): readonly [string, Word] => {
    const view = views.get(array);
    return view ? [view[0], wrap(view[1] + address, 32)] : [array, address];
  };
  const memory = (array: string, at: Word): Word => {
    const [home, address] = locate(array, at);
    const cells = contents.get(home);
    return cells ? (cells[Number(address)] ?? 0n) : initialCell(arrays.get(home), address);
  };
  return {
    scalars: new Map(scalars),
    memory: Object.assign(memory, { locate }),
    lengths,
    rows,
    gaps,
    given: true,
  };
}

/** The call that a profile describes: values as for `--inputs`, or the name of a file of them. */
export function profileOf(kernel: Kernel, profile: object | string): Call {
  return callFrom(
    kernel.program!,
    typeof profile === 'string' ? readInputs(readSource(profile), kernel) : { values: profile },
  );
}
