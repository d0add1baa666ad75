import { obtain } from '../base/lists.js';
import type { Instruction } from './node.js';
import type { Word } from './words.js';

type Access = Pick<Instruction, 'array' | 'aliasSet'>;

/** What a cell holds before anything is stored in it. */
export interface MemoryImage {
  (array: string, address: Word): Word;
  /** Where arrays overlap: the one array and address under which a cell is stored. */
  readonly locate?: (array: string, address: Word) => readonly [string, Word];
}

/** The cells that one alias set of one array has stored. */
export interface StoredCells {
  readonly array: string;
  readonly aliasSet: number;
  readonly cells: Map<Word, Word>;
}

export interface Memory {
  load(access: Access, address: Word): Word;
  store(access: Access, address: Word, value: Word): void;
  stored(): StoredCells[];
}

export const DEFAULT_ARRAY = 'memory';

/** Word-addressed arrays over an initial image. An alias set sees only its own stores. */
export function createMemory(image: MemoryImage): Memory {
  const sets = new Map<string, StoredCells>();
  const cellOf = (
    { array: named = DEFAULT_ARRAY, aliasSet = 0 }: Access,
    at: Word,
  ): [StoredCells, Word] => {
    const [array, address] = image.locate?.(named, at) ?? [named, at];
    const empty = (): StoredCells => ({ array, aliasSet, cells: new Map() });
    return [obtain(sets, `${aliasSet} ${array}`, empty), address];
  };
  return {
    load(access, at) {
      const [{ array, cells }, address] = cellOf(access, at);
      return cells.get(address) ?? image(array, address);
    },
    store(access, at, value) {
      const [{ cells }, address] = cellOf(access, at);
      cells.set(address, value);
    },
    stored: () =>
      [...sets.keys()]
        .sort()
        .map((key) => sets.get(key)!)
        .filter(({ cells }) => cells.size > 0),
  };
}
