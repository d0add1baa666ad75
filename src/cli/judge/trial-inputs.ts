// Seeded inputs for which C defines what a function does, so that any compiler must agree on it.
import { LIMITS } from '../../base/limits.js';
import { range, sum } from '../../base/lists.js';
import { below, hashText, scramble, seededRandom } from '../../base/random.js';
import { arraysAccessed, cellsInShape, dataOf, leavesOf } from '../../kernel/program/data.js';
import { MOST_CYCLES } from '../../kernel/program/host.js';
import type { Call, Datum, Layout, Program, ScalarType } from '../../kernel/program/program.js';
import { narrowed, showScalar } from '../../kernel/program/scalars.js';
import { initialCell } from '../../kernel/program/seeded-call.js';
import { fromFloat32, fromFloat64, type Word } from '../../kernel/words.js';
import { MOST_CELLS, probe, type Probe } from './probe.js';
import type { Subject } from './subject.js';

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
const STYLES: readonly Style[] = [
  ...SCALARS.flatMap((scalars) => CELLS.map((cells) => ({ cells, scalars }))),
  // Where a difference of two cells is an index, only equal cells are safe.
  { cells: [1, 1], scalars: SCALARS[0] },
];
/** The styles are tried again, with other seeds, while no call has reached the mapped loop. */
const MOST_ROUNDS = 6;

const SHORT_CYCLES = 100_000;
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

/** In a `mixed` call each scalar has a range of its own, as a flag beside some sizes needs. */
function endlessCall(
  program: Program,
  { cells, scalars }: Style,
  seed: number,
  mixed: boolean,
): Call {
  const rangeOf = (name: string): Range =>
    mixed && scramble(seed ^ hashText(name)) % 3 === 0 ? SCALARS.at(-1)! : scalars;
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
      array.length === 1 ? rangeOf(name) : (values as Range),
    );
  };
  const sample = new Map(Object.entries(program.sample ?? {}));
  const words = program.parameters.map(({ name, type }): [string, Word] => [
    name,
    BigInt(sample.get(name) ?? drawn(scramble(seed + hashText(name)), type, rangeOf(name))),
  ]);
  return { scalars: new Map(words), memory, lengths: new Map() };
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
  // An object of fixed size is given whole, however little of it the call uses.
  const chosen = sum(sizes.filter((_, at) => !data[at].shape));
  if (chosen > MOST_CELLS || sum(sizes) > 4 * MOST_CELLS) return undefined;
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
 * Inputs for calls that end, with no undefined step on the way: short ones that go round the mapped
 * loop, or as a last `resort` others. `passedOver` gathers the calls that were not short and good.
 */
export function* trialInputs(
  subject: Subject,
  seed: number,
  resort: () => boolean,
  passedOver: Probe[],
): Generator<Record<string, unknown>> {
  const { program } = subject;
  let [spent, reached] = [0, false];
  for (let at = 0; at < MOST_ROUNDS * STYLES.length; at++) {
    if (at >= STYLES.length && (reached || spent > MOST_CYCLES)) break;
    const call = endlessCall(program, STYLES[at % STYLES.length], seed + at, at >= STYLES.length);
    const found = probe(subject, call, SHORT_CYCLES);
    spent += found.cycles;
    reached ||= !found.fault && found.iterations > 0;
    const values = found.state === 'done' && found.iterations > 1 && written(program, found);
    if (values) yield values;
    else passedOver.push(found);
  }
  const entered = ({ iterations }: Probe): number => Math.sign(iterations);
  const isLong = ({ state }: Probe): number => Number(state === 'long');
  const later = [...passedOver.entries()]
    .filter(([, { fault }]) => !fault)
    .sort(([, one], [, other]) => entered(other) - entered(one) || isLong(other) - isLong(one));
  // The long calls share one allowance of work.
  let left = MOST_CYCLES;
  for (const [at, each] of later) {
    if (!resort()) return;
    if (isLong(each) && left < SHORT_CYCLES) continue;
    const found = isLong(each) ? probe(subject, each.call, left) : each;
    left -= found.cycles;
    if (found.fault) passedOver[at] = found;
    const values = found.state === 'done' && written(program, found);
    if (values) yield values;
  }
}
