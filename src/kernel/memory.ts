import { obtain } from '../base/lists.js';
import type { Instruction } from './kernel.js';
import type { Word } from './words.js';

type Access = Pick<Instruction, 'array' | 'aliasSet'>;

/** What a cell holds before anything is stored in it. */
export type MemoryImage = (array: string, address: Word) => Word;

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
  const setOf = ({ array = DEFAULT_ARRAY, aliasSet = 0 }: Access): StoredCells =>
    obtain(sets, `${aliasSet} ${array}`, () => ({ array, aliasSet, cells: new Map() }));
  return {
    load(access, address) {
      const { array, cells } = setOf(access);
      return cells.get(address) ?? image(array, address);
    },
    store: (access, address, value) => void setOf(access).cells.set(address, value),
    stored: () =>
      [...sets.keys()]
        .sort()
        .map((key) => sets.get(key)!)
        .filter(({ cells }) => cells.size > 0),
  };
}
