// Seeded inputs for which C defines what a function does, so that any compiler must agree on it.
import { LIMITS } from '../../base/limits.js';
import { range, sum } from '../../base/lists.js';
import { below, hashText, scramble, seededRandom } from '../../base/random.js';
import { arraysAccessed, cellsInShape, dataOf, leavesOf } from '../../kernel/program/data.js';
import { Host, MOST_CYCLES, type Read } from '../../kernel/program/host.js';
import { addressOf } from '../../kernel/program/operands.js';
import type { Call, Datum, Layout, Program, ScalarType } from '../../kernel/program/program.js';
import { narrowed, showScalar } from '../../kernel/program/scalars.js';
import { initialCell } from '../../kernel/program/seeded-call.js';
import type { OpNode } from '../../kernel/kernel.js';
import { fromFloat32, fromFloat64, toFloat32, toFloat64, type Word } from '../../kernel/words.js';

type Range = readonly [least: number, span: number];

/** Values for data and for sizes. `rising` cells can serve as the starts of rows. */
interface Style {
  readonly cells: Range | 'rising';
  readonly scalars: Range;
}

const SCALARS: readonly Range[] = [
  [9, 5],
  [2, 5],
  [1, 1],
  [0, 1],
];
const CELLS: readonly Style['cells'][] = [[-100, 200], [0, 24], 'rising', [1, 3], [0, 2]];
const STYLES = SCALARS.flatMap((scalars) => CELLS.map((cells) => ({ cells, scalars })));

const SHORT_CYCLES = 100_000;
/** How many calls too long for that are followed to their end, in search of one. */
const MOST_LONG_TRIES = 3;
/** How many elements apart the rows of a `T **` begin. */
const ROW = 2 ** 14;
/** Elements past the last that a call uses, in which a stray store would show. */
const MARGIN = 2;

function drawn(seed: number, type: ScalarType, [least, span]: Range): Word {
  const random = seededRandom(seed);
  if (type[0] !== 'f') return narrowed(BigInt(least + below(random, span)), type);
  const value = least < 0 ? 8 * random() - 4 : (0.1 + random()) / (span < 4 ? span : 0.25);
  return type === 'f32' ? fromFloat32(value) : fromFloat64(value);
}

/** What a call reads and a caller can set. An initialised global stays as it is. */
function inputsOf(program: Program): Datum[] {
  const loaded = arraysAccessed(program, 'load');
  return dataOf(program).filter(({ role, optional, owner, element }) => {
    if (role === 'return' || owner !== undefined) return false;
    const arrays = leavesOf(element).map(({ array }) => array);
    const own = program.arrays.filter(({ name }) => arrays.includes(name));
    const isSmall = own.every(({ length = 0 }) => length <= LIMITS.iterations);
    const isBlank = own.every(({ cells }) => !cells);
    return !optional || (isBlank && isSmall && arrays.some((array) => loaded.has(array)));
  });
}

function endlessCall(program: Program, { cells, scalars }: Style, seed: number): Call {
  const open = inputsOf(program).flatMap(({ element }) => leavesOf(element).map((it) => it.array));
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  const seeds = new Map(open.map((name) => [name, scramble(seed + hashText(name))]));
  const memory = (name: string, address: Word): Word => {
    const [array, at] = [arrays.get(name)!, Number(address)];
    if (!seeds.has(name)) return initialCell(array, address);
    if (array.pointers) return BigInt(at * ROW);
    const values = cells !== 'rising' ? cells : array.type[0] === 'f' ? [0, 2] : [at, 2];
    return drawn(
      seeds.get(name)! + at,
      array.type,
      array.length === 1 ? scalars : (values as Range),
    );
  };
  const sample = new Map(Object.entries(program.sample ?? {}));
  const words = program.parameters.map(({ name, type }): [string, Word] => [
    name,
    BigInt(sample.get(name) ?? drawn(scramble(seed + hashText(name)), type, scalars)),
  ]);
  return { scalars: new Map(words), memory, lengths: new Map() };
}

/** A division by zero, or a float that its integer type cannot hold. */
function isUndefined({ op, operands }: OpNode, read: Read): boolean {
  if (/^i\d+\.(div|rem)/.test(op)) return read(operands[1]) === 0n;
  const [, bits, from, sign] = /^i(\d+)\.trunc\w*_f(\d+)_([su])/.exec(op) ?? [];
  if (!bits) return false;
  const value = (from === '32' ? toFloat32 : toFloat64)(read(operands[0]));
  const top = 2 ** (Number(bits) - Number(sign === 's'));
  return !(value < top && value > (sign === 's' ? -top - 1 : -1));
}

interface Probe {
  readonly call: Call;
  readonly state: 'done' | 'long' | 'undefined';
  readonly iterations: number;
  /** By array: the addresses that were used. */
  readonly used: ReadonlyMap<string, ReadonlySet<number>>;
}

function probe(program: Program, header: number, call: Call, cycles: number): Probe {
  const host = new Host(program, call);
  const used = new Map(program.arrays.map(({ name }) => [name, new Set<number>()]));
  const ends = new Map(program.arrays.map(({ name, length }) => [name, length ?? 2 ** 31]));
  const watched = program.blocks.map(({ nodes }) =>
    nodes.filter(({ op, array }) => array || /\.(div_|rem|trunc_)/.test(op)),
  );
  let [iterations, sound] = [0, true];
  host.watch = (block, read) => {
    const { end } = program.blocks[block];
    iterations += Number(block === header);
    if (end.kind === 'return' && end.stop) sound = false;
    for (const node of watched[block]) {
      const address = node.array === undefined ? undefined : Number(read(addressOf(node)));
      if (address === undefined ? isUndefined(node, read) : address >= ends.get(node.array!)!)
        sound = false;
      else if (address !== undefined) used.get(node.array!)!.add(address);
    }
  };
  while (sound && host.at !== undefined && host.cycles <= cycles) host.step();
  const state = !sound ? 'undefined' : host.at === undefined ? 'done' : 'long';
  return { call, state, iterations, used };
}

/** The call as `--inputs` would give it, with arrays just long enough, unless that is too long. */
function written(program: Program, { call, used }: Probe): Record<string, unknown> | undefined {
  const types = new Map(program.arrays.map(({ name, type }) => [name, type]));
  const counts = new Map<Layout, number>();
  /** Finds how many elements each pointer needs, and returns the cells of one such element. */
  const measure = (layout: Layout, wrapAt?: number): number => {
    let last = -1;
    for (const { array, cells } of wrapAt ? leavesOf(layout).filter((it) => it.cells > 0) : [])
      for (const address of used.get(array)!)
        last = Math.max(last, Math.floor(address / cells) % wrapAt!);
    const count = wrapAt ? last + 1 + MARGIN : 1;
    if (wrapAt) counts.set(layout, count);
    // An index below a row's start looks like one near the end of the row before.
    if (wrapAt && count > wrapAt / 2) return Infinity;
    if ('array' in layout) return count;
    if ('rows' in layout) return count * measure(layout.to, ROW);
    return count * sum(layout.members.map((it) => cellsInShape(it.shape) * measure(it.element)));
  };
  const sequence = (layout: Layout, start: number, count: number): unknown[] =>
    range(count).map((at) => element(layout, start + at));
  const shaped = (layout: Layout, shape: readonly number[], index: number): unknown => {
    const cells = cellsInShape(shape);
    return shape.length === 0 ? element(layout, index) : sequence(layout, index * cells, cells);
  };
  const element = (layout: Layout, index: number): unknown => {
    if ('array' in layout)
      return showScalar(call.memory(layout.array, BigInt(index)), types.get(layout.array)!);
    if ('rows' in layout) return sequence(layout.to, index * ROW, counts.get(layout.to)!);
    return Object.fromEntries(
      layout.members.map((it) => [it.name, shaped(it.element, it.shape, index)]),
    );
  };
  const data = inputsOf(program);
  const sizes = data.map(({ shape, element: layout }) =>
    shape ? cellsInShape(shape) * measure(layout) : measure(layout, 2 ** 32),
  );
  if (sum(sizes) > LIMITS.values) return undefined;
  return Object.fromEntries([
    ...program.parameters.map(({ name, type }) => [
      name,
      showScalar(call.scalars.get(name)!, type),
    ]),
    ...data.map(({ name, shape, element: layout }) => [
      name,
      shape ? shaped(layout, shape, 0) : sequence(layout, 0, counts.get(layout)!),
    ]),
  ]);
}

/**
 * Inputs for calls that end, with no undefined step on the way: short ones that go round the loop
 * at `header`, or as a last `resort` others.
 */
export function* trialInputs(
  program: Program,
  header: number,
  seed: number,
  resort: () => boolean,
): Generator<Record<string, unknown>> {
  const later: Probe[] = [];
  for (const [at, style] of STYLES.entries()) {
    const found = probe(program, header, endlessCall(program, style, seed + at), SHORT_CYCLES);
    const values = found.state === 'done' && found.iterations > 1 && written(program, found);
    if (values) yield values;
    else if (found.state !== 'undefined') later.push(found);
  }
  const long = later.filter(({ state }) => state === 'long').slice(0, MOST_LONG_TRIES);
  const idle = later.filter(({ state }) => state === 'done');
  for (const each of [...long, ...idle.sort((one, other) => other.iterations - one.iterations)]) {
    if (!resort()) return;
    const found = each.state === 'long' ? probe(program, header, each.call, MOST_CYCLES) : each;
    const values = found.state === 'done' && written(program, found);
    if (values) yield values;
  }
}
