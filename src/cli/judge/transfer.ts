// The values that go to a driver and come back from it, as words of text.
import { range } from '../../base/lists.js';
import type { StoredCells } from '../../kernel/memory.js';
import { cellsInShape, leavesOf } from '../../kernel/program/data.js';
import type { Call, Effects, Layout, Program, ScalarType } from '../../kernel/program/program.js';
import { narrowed } from '../../kernel/program/scalars.js';
import { fromFloat32, fromFloat64, signed, toFloat32, toFloat64 } from '../../kernel/words.js';
import type { Word } from '../../kernel/words.js';
import { isAllocated, poolsOf, type Pool } from './driver.js';

/** The compiled function did something that the simulation cannot have done. */
export class Disagreement extends Error {}

function valueOf(word: Word, type: ScalarType): number | bigint {
  if (type[0] === 'f') return type === 'f32' ? toFloat32(word) : toFloat64(word);
  return type[0] === 'u' ? word : signed(word, type === 'i64' ? 64 : 32);
}

function textOf(word: Word, type: ScalarType): string {
  const value = valueOf(word, type);
  return Object.is(value, -0) ? '-0' : String(value);
}

function wordOf(text: string, type: ScalarType, what: string): Word {
  const isFloat = text[0] === 'f';
  const value = isFloat ? Number(text.slice(1).replace('inf', 'Infinity')) : BigInt(text);
  if (isFloat === (type[0] === 'f')) {
    const fromFloat = type === 'f32' ? fromFloat32 : fromFloat64;
    const word = typeof value === 'bigint' ? narrowed(value, type) : fromFloat(value);
    if (Object.is(valueOf(word, type), value)) return word;
  }
  throw new Disagreement(`${what} the value ${value}, though it was read as of the type ${type}`);
}

function countOf(pool: Pool, call: Call): number {
  if (!isAllocated(pool)) return cellsInShape(pool.datum.shape!);
  const [leaf] = leavesOf(pool.layout);
  return leaf ? (call.lengths.get(leaf.array) ?? 0) / leaf.cells : 0;
}

type Visit = (array: string, address: Word) => void;

function eachCell(pool: Pool, call: Call, visit: Visit): void {
  const element = (layout: Layout, index: number): void => {
    if (!('members' in layout))
      return visit('array' in layout ? layout.array : layout.rows, BigInt(index));
    for (const member of layout.members) {
      const cells = cellsInShape(member.shape);
      for (let cell = 0; cell < cells; cell++) element(member.element, index * cells + cell);
    }
  };
  for (const index of range(countOf(pool, call))) element(pool.layout, index);
}

const typesOf = ({ arrays }: Program): Map<string, ScalarType> =>
  new Map(arrays.map(({ name, type }) => [name, type]));

/** Globals that are not `given` keep what the compiler initialises them with. */
export function encodeCall(program: Program, call: Call, given: readonly string[]): string {
  const [pools, types] = [poolsOf(program), typesOf(program)];
  const inputs = pools.filter(({ datum }) => datum.role !== 'return');
  const words: (string | number)[] = [
    ...program.parameters.map(({ name, type }) => textOf(call.scalars.get(name)!, type)),
    ...inputs.filter(isAllocated).map((pool) => countOf(pool, call)),
  ];
  for (const pool of inputs.filter((each) => isAllocated(each) && !each.rows)) {
    const [leaf] = leavesOf(pool.layout);
    const [array, offset] = (leaf && call.memory.locate?.(leaf.array, 0n)) ?? [];
    const home = pools.find(({ layout, rows }) => !rows && leavesOf(layout)[0]?.array === array);
    words.push(pools.indexOf(home ?? pool), offset ? Number(offset) / leaf.cells : 0);
  }
  for (const pool of inputs) {
    const fills = given.includes(pool.datum.name);
    words.push(Number(fills));
    if (fills)
      eachCell(pool, call, (array, address) =>
        words.push(textOf(call.memory(array, address), types.get(array)!)),
      );
  }
  return words.join(' ');
}

/** Every cell that the driver saw after a call. `next` gives its words in turn. */
export function decodeEffects(program: Program, call: Call, next: () => string): Effects {
  const types = typesOf(program);
  const returned = program.returns && wordOf(next(), program.returns, 'returns');
  const stored = new Map(
    program.arrays.map(({ name }): [string, StoredCells] => [
      name,
      { array: name, aliasSet: 0, cells: new Map() },
    ]),
  );
  for (const pool of poolsOf(program))
    eachCell(pool, call, (array, address) => {
      const word = wordOf(next(), types.get(array)!, `leaves in ${array}`);
      const [home, cell] = call.memory.locate?.(array, address) ?? [array, address];
      if (word !== call.memory(home, cell)) stored.get(home)!.cells.set(cell, word);
    });
  return { returned, stored: [...stored.values()].filter(({ cells }) => cells.size > 0) };
}
