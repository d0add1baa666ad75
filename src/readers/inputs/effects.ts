// The effects of a call of a C function, as they are shown.
import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { arraysAccessed, cellsInShape, dataOf, leavesOf } from '../../kernel/program/data.js';
import type { Call, Datum, Effects, Layout, Program } from '../../kernel/program/program.js';
import { showScalar } from '../../kernel/program/scalars.js';
import { signed, type Word } from '../../kernel/words.js';
import { hasKeyword, isObject } from './cells.js';
import type { Outputs } from './outputs.js';
import type { Inputs } from './stimulus.js';

const itemOf = (given: unknown, key: string | number): unknown =>
  (given as Record<string, unknown> | undefined)?.[key];

/** Memory after a call. `given` is always the part of the inputs whose shape is to be kept. */
class FinalMemory {
  private readonly stored: Map<string, Map<Word, Word>>;
  private readonly arrays: Map<string, Program['arrays'][number]>;

  constructor(
    program: Program,
    private readonly call: Call,
    { stored }: Effects,
  ) {
    this.stored = new Map(stored.map(({ array, cells }) => [array, cells]));
    this.arrays = new Map(program.arrays.map((array) => [array.name, array]));
  }

  /** By array and index, for arrays that have no end or are too long to show. */
  storedCells(layout: Layout): [string, unknown][] {
    return leavesOf(layout).flatMap(({ array }): [string, unknown][] => {
      const cells = [...(this.stored.get(array) ?? [])].map(([address, word]) => [
        signed(address, 32),
        showScalar(word, this.arrays.get(array)!.type),
      ]);
      return cells.length > 0 ? [[array, Object.fromEntries(cells)]] : [];
    });
  }

  sequence(layout: Layout, start: number, length: number, given: unknown): unknown {
    const counts = ['length', 'overlaps'].some((key) => hasKeyword(layout, given, key));
    if (isObject(given) && !counts && length === 1) return this.element(layout, start, given);
    if (!Array.isArray(given)) return range(length).map((at) => this.element(layout, start + at));
    let at = start;
    const reshape = (item: unknown): unknown =>
      Array.isArray(item) && !('rows' in layout)
        ? item.map(reshape)
        : this.element(layout, at++, item);
    return given.map(reshape);
  }

  /** The object numbered `index` among those of one shape. */
  shaped(layout: Layout, shape: readonly number[], index: number, given?: unknown): unknown {
    if (shape.length === 0) return this.element(layout, index, given);
    const flat = Array.isArray(given) && !given.some(Array.isArray);
    const [length, ...inner] = flat ? [cellsInShape(shape)] : shape;
    return range(length).map((at) =>
      this.shaped(layout, inner, index * length + at, itemOf(given, at)),
    );
  }

  private element(layout: Layout, index: number, given?: unknown): unknown {
    if ('array' in layout)
      return showScalar(this.wordAt(layout.array, index), this.arrays.get(layout.array)!.type);
    if ('members' in layout)
      return Object.fromEntries(
        layout.members.map(({ name, shape, element }) => [
          name,
          this.shaped(element, shape, index, itemOf(given, name)),
        ]),
      );
    // The function may have swapped its rows, or moved a pointer along one.
    const offset = Number(this.wordAt(layout.rows, index));
    const [home] = this.call.memory.locate?.(layout.rows, 0n) ?? [layout.rows];
    const rows = this.call.rows?.get(home) ?? [];
    const row =
      rows[index]?.start === offset ? rows[index] : rows.findLast(({ start }) => start <= offset);
    if (!row) return [];
    const left = Math.max(0, row.start + row.length - offset);
    return this.sequence(layout.to, offset, left, offset === row.start ? row.given : undefined);
  }

  private wordAt(array: string, at: number): Word {
    const [home, address] = this.call.memory.locate?.(array, BigInt(at)) ?? [array, BigInt(at)];
    return this.stored.get(home)?.get(address) ?? this.call.memory(home, address);
  }
}

/**
 * What each pointer parameter points at, in the shape that it was given in, each global that is
 * given or written, and the result. Of a seeded array, only the stored cells.
 */
export function callOutputs(
  program: Program,
  call: Call,
  effects: Effects,
  inputs?: Inputs,
): Outputs {
  const memory = new FinalMemory(program, call, effects);
  const written = arraysAccessed(program, 'store');
  const show = ({ name, role, shape, element }: Datum): [string, unknown][] => {
    const values = (inputs?.values ?? {}) as Outputs;
    const given = Object.hasOwn(values, name) ? values[name] : undefined;
    const leaves = leavesOf(element);
    const untouched = given === undefined && !leaves.some(({ array }) => written.has(array));
    if (role === 'copy' || (role === 'global' && untouched)) return [];
    const isScalar = shape?.length === 0 && 'array' in element;
    const isHuge = shape && cellsInShape(shape) > LIMITS.iterations;
    if (isHuge || !(inputs || isScalar || role === 'return')) return memory.storedCells(element);
    if (shape) return [[name, memory.shaped(element, shape, 0, given)]];
    const [{ array, cells }] = leaves;
    return [[name, memory.sequence(element, 0, call.lengths.get(array)! / cells, given)]];
  };
  const shown = dataOf(program).flatMap(show);
  for (const { name } of program.data ? [] : program.arrays.filter(({ kind }) => kind === 'result'))
    shown.push([name.replace(/\.out$/, ''), memory.shaped({ array: name }, [], 0)]);
  if (program.returns && effects.returned !== undefined)
    shown.push(['return', showScalar(effects.returned, program.returns)]);
  return Object.fromEntries(shown);
}
