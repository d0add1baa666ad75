// Where a call's arrays lie in the board's memory: one element to a word, whatever its type.
import { InputError } from '../../base/errors.js';
import { obtain, range, sum } from '../../base/lists.js';
import { interpretProgram } from '../../kernel/program/host.js';
import type { Call, Program } from '../../kernel/program/program.js';
import { signed, wrap, type Word } from '../../kernel/words.js';
import { WORD_BYTES } from './instruction.js';
import { isWideType } from './support.js';

/** In words. Each array starts on a page, after a free one that takes the loads made ahead. */
const PAGE = 1024;
const WORDS = 2 ** 30;

export type Cell = readonly [array: string, address: Word];

export interface AddressSpace {
  /** By array: the byte address of its cell 0, and its cells from there on. */
  readonly symbols: ReadonlyMap<string, { address: number; length: number }>;
  /** By byte address: every cell of the arrays that have an end, and those in use of the rest. */
  readonly cells: ReadonlyMap<number, Cell>;
}

/** By array that is no view of another: the indices that a call may use. */
function indicesOf(program: Program, call: Call): Map<string, Set<number>> {
  const indices = new Map<string, Set<number>>();
  const locate = call.memory.locate ?? ((array, address): Cell => [array, address]);
  const homes = program.arrays.filter(
    ({ name, type }) => !isWideType(type) && locate(name, 0n)[0] === name,
  );
  for (const { name } of homes) indices.set(name, new Set(range(call.lengths.get(name) ?? 0)));
  if (homes.every(({ name }) => call.lengths.has(name))) return indices;
  const touch = (array: string, address: Word): void =>
    void indices.get(array)?.add(Number(signed(address, 32)));
  const watched = (array: string, address: Word): Word => {
    touch(array, address);
    return call.memory(array, address);
  };
  const memory = Object.assign(watched, { locate });
  for (const { array, cells } of interpretProgram(program, { ...call, memory }).stored)
    for (const address of cells.keys()) touch(array, address);
  return indices;
}

/** The first `reserved` bytes stay free. */
export function layOut(program: Program, call: Call, reserved: number): AddressSpace {
  const arrays = [...indicesOf(program, call)].map(([name, used]) => {
    const indices = [...used];
    const below = -indices.reduce((least, index) => Math.min(least, index), 0);
    const length = indices.reduce((most, index) => Math.max(most, index + 1), 0);
    return { name, indices, below, length };
  });
  // Seeded indices may lie so far apart that the arrays have to interleave.
  const sparse = sum(arrays.map(({ below, length }) => below + length + 3 * PAGE)) > WORDS / 2;
  const symbols = new Map<string, { address: number; length: number }>();
  const cells = new Map<number, Cell>();
  let free = reserved / WORD_BYTES;
  for (const { name, indices, below, length } of arrays) {
    const start = (Math.ceil((free + (sparse ? 2 ** 20 : below)) / PAGE) + 1) * PAGE;
    symbols.set(name, { address: start * WORD_BYTES, length });
    free = start + (sparse ? 0 : length);
    for (const index of indices) {
      const address = ((start + index) * WORD_BYTES) >>> 0;
      if (address < reserved || cells.has(address))
        throw new InputError(`this call uses ${name}[${index}], beyond what 32 bits can address`);
      cells.set(address, [name, wrap(BigInt(index), 32)]);
    }
  }
  for (const { name } of program.arrays.filter(({ type }) => !isWideType(type)))
    obtain(symbols, name, () => {
      const [home, offset] = call.memory.locate!(name, 0n);
      const { address, length } = symbols.get(home)!;
      return { address: address + Number(offset) * WORD_BYTES, length: length - Number(offset) };
    });
  return { symbols, cells };
}
