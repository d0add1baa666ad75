// Lays the lists and objects of `--inputs` out as the cells of a program's arrays.
import { didYouMean, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { arraysAccessed, cellsInShape, leavesOf } from '../../kernel/program/data.js';
import type { Layout, Program, Row, ScalarType } from '../../kernel/program/program.js';
import { parseScalar } from '../../kernel/program/scalars.js';
import type { Word } from '../../kernel/words.js';
import { errorIn, wordAt, type Inputs, type Path } from './stimulus.js';

type Struct = Extract<Layout, { members: unknown }>;

export const isObject = (given: unknown): given is Record<string, unknown> =>
  typeof given === 'object' && given !== null && !Array.isArray(given);

/** Whether `given` is an object with this key, and the key is not the name of a member. */
export function hasKeyword(layout: Layout, given: unknown, key: string): boolean {
  const isMember = 'members' in layout && layout.members.some(({ name }) => name === key);
  return isObject(given) && key in given && !isMember;
}

export class CellReader {
  /** Cells that are left out are zero. */
  readonly contents = new Map<string, Word[]>();
  readonly lengths = new Map<string, number>();
  readonly rows = new Map<string, Row[]>();
  readonly gaps = new Map<string, Set<number>>();
  private readonly types: Map<string, ScalarType>;
  private readonly loaded: Set<string>;

  constructor(
    program: Program,
    private readonly inputs: Inputs,
  ) {
    this.types = new Map(program.arrays.map(({ name, type }) => [name, type]));
    this.loaded = arraysAccessed(program, 'load');
  }

  /** What a pointer points at: a list, a list of rows, one struct, or `{"length": N}` zeros. */
  sequence(layout: Layout, path: Path, given: unknown): number {
    if (Array.isArray(given)) return this.list(layout, path, given);
    const counts = hasKeyword(layout, given, 'length');
    if (!counts && 'members' in layout) return (this.struct(layout, path, given), 1);
    const length = counts ? Number((given as { length: unknown }).length) : NaN;
    if (Number.isInteger(length) && length >= 0 && length <= LIMITS.iterations)
      return (this.skip(layout, length), length);
    return this.fail(
      path,
      `expected a list, {"length": N} with N up to ${LIMITS.iterations}` +
        (path.length === 1 ? ', or {"overlaps": NAME, "offset": N}' : ''),
    );
  }

  /** An object of a fixed size. As in an initialiser, what a list leaves out is zero. */
  shaped(layout: Layout, shape: readonly number[], path: Path, given: unknown): void {
    if (shape.length === 0) return this.element(layout, path, given);
    const inner = shape.slice(1);
    const inRows = inner.length > 0 && Array.isArray(given) && given.some(Array.isArray);
    const count = inRows ? given.length : this.sequence(layout, path, given);
    const room = inRows ? shape[0] : cellsInShape(shape);
    if (count > room)
      this.fail(path, `it has ${counted(room, inRows ? 'row' : 'element')}, not ${count}`);
    if (inRows) given.forEach((row, index) => this.shaped(layout, inner, [...path, index], row));
    this.skip(layout, (room - count) * (inRows ? cellsInShape(inner) : 1));
  }

  private list(layout: Layout, path: Path, given: readonly unknown[]): number {
    const widthOf = (item: unknown): number =>
      Array.isArray(item) && !('rows' in layout) ? item.length : -1;
    let count = 0;
    given.forEach((item, index) => {
      const at = [...path, index];
      if (widthOf(item) !== widthOf(given[0]))
        this.fail(at, 'the rows of an array must be equally long');
      count +=
        widthOf(item) >= 0
          ? this.list(layout, at, item as unknown[])
          : (this.element(layout, at, item), 1);
    });
    return count;
  }

  private element(layout: Layout, path: Path, given: unknown): void {
    if ('members' in layout) return this.struct(layout, path, given);
    if ('array' in layout) {
      const type = this.types.get(layout.array)!;
      return this.put(
        layout.array,
        wordAt(this.inputs, path, () => parseScalar(given, type)),
      );
    }
    const rows = obtain(this.rows, layout.rows, () => []);
    const start = rows.length > 0 ? rows.at(-1)!.start + rows.at(-1)!.length + 1 : 0;
    rows.push({ start, length: this.sequence(layout.to, path, given), given });
    this.put(layout.rows, BigInt(start));
    for (const { array, cells } of leavesOf(layout.to))
      for (let cell = 0; cell < cells; cell++)
        obtain(this.gaps, array, () => new Set()).add((this.lengths.get(array) ?? 0) + cell);
    this.skip(layout.to, 1);
  }

  /** A member that the function never reads may be left out. */
  private struct({ members }: Struct, path: Path, given: unknown): void {
    const names = members.map(({ name }) => name);
    if (!isObject(given))
      this.fail(path, `expected an object with the members ${names.join(', ')}`);
    for (const name of Object.keys(given).filter((key) => !names.includes(key)))
      this.fail([...path, name], `the struct has no such member${didYouMean(name, names)}`);
    for (const { name, shape, element } of members) {
      if (Object.hasOwn(given, name)) this.shaped(element, shape, [...path, name], given[name]);
      else if (leavesOf(element).some(({ array }) => this.loaded.has(array)))
        this.fail(path, `the member ${quote(name)} is missing`);
      else this.skip(element, cellsInShape(shape));
    }
  }

  private put(array: string, word: Word): void {
    const at = this.lengths.get(array) ?? 0;
    obtain(this.contents, array, () => [])[at] = word;
    this.lengths.set(array, at + 1);
  }

  private skip(layout: Layout, count: number): void {
    for (const { array, cells } of leavesOf(layout, count)) {
      obtain(this.contents, array, () => []);
      this.lengths.set(array, (this.lengths.get(array) ?? 0) + cells);
    }
  }

  private fail(path: Path, cause: string): never {
    throw errorIn(this.inputs, path, cause);
  }
}
