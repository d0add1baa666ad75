// What the caller of a program sees of its arrays: structs, rows and globals, by name.
import type { Datum, Layout, Program } from './program.js';

export const cellsInShape = (shape: readonly number[]): number =>
  shape.reduce((cells, size) => cells * size, 1);

/** An array of a layout, and its cells for each element. Behind a pointer that number is 0. */
export interface Leaf {
  readonly array: string;
  readonly cells: number;
}

export function leavesOf(layout: Layout, cells = 1): Leaf[] {
  if ('array' in layout) return [{ array: layout.array, cells }];
  if ('rows' in layout) return [{ array: layout.rows, cells }, ...leavesOf(layout.to, 0)];
  return layout.members.flatMap(({ shape, element }) =>
    leavesOf(element, cells * cellsInShape(shape)),
  );
}

/** Everything in memory that a call takes or gives, the plain pointer parameters included. */
export function dataOf({ arrays, data = [] }: Pick<Program, 'arrays' | 'data'>): Datum[] {
  const described = new Set(
    data.flatMap(({ element }) => leavesOf(element).map(({ array }) => array)),
  );
  const plain = arrays
    .filter(({ name, kind }) => kind === 'parameter' && !described.has(name))
    .map(({ name }): Datum => ({ name, role: 'pointer', element: { array: name } }));
  return [...plain, ...data];
}

/** The arrays that some block loads from, or stores to. */
export function arraysAccessed(
  { blocks }: Pick<Program, 'blocks'>,
  access: 'load' | 'store',
): Set<string> {
  return new Set(
    blocks.flatMap(({ nodes }) => nodes.flatMap(({ op, array }) => (op === access ? array! : []))),
  );
}
