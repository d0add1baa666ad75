// What a name in a fabric file covers, and which of several entries decides for an operation.
import { WORDS, lineageOf } from '../kernel/operations/families.js';
import { OPERATION_NAMES, operationKey } from '../kernel/operations/index.js';
import { operationOf } from '../kernel/operations/spellings.js';
import { typedOperation } from '../kernel/operations/typed-names.js';

/** From the most specific way to name an operation to the least. */
export const RANK = {
  exact: 0,
  respelt: 1,
  variant: 2,
  family: 3,
  group: 4,
  pattern: 5,
  class: 6,
  all: 7,
} as const;

export const CLASSES = ['ALL', 'ALU', 'MEMORY'];

export interface Entry<Value> {
  readonly name: string;
  readonly value: Value;
  /** Where it stands in the fabric. */
  readonly path: readonly (string | number)[];
}

/** Entries that compete for each operation. */
export interface NameTable<Value = unknown> {
  readonly entries: readonly Entry<Value>[];
  /** Names are hardware units: `Mul`, spelt just so, is that operation and not its family. */
  readonly units?: boolean;
  /** A `*` at either end of a name stands for any text. */
  readonly patterns?: boolean;
  /** Of equally specific entries the first counts, so that they may disagree. */
  readonly ordered?: boolean;
  /** Operations on which the entries have no effect. */
  readonly exempt?: readonly string[];
  /** Names that are no misspelling, even where nothing has such an operation. */
  readonly custom?: readonly string[];
}

type Reading = Pick<NameTable, 'units' | 'patterns'>;

const OWN_NAMES = new Set(OPERATION_NAMES);

/** A stream's lane is an operation named `input` or `output`. */
export function usesMemoryPort(op: string): boolean {
  return ['load', 'store', 'input', 'output'].includes(op);
}

function fits(pattern: string, op: string): boolean {
  const text = pattern.replaceAll('*', '');
  if (!pattern.startsWith('*')) return op.startsWith(text);
  return pattern.endsWith('*') ? op.includes(text) : op.endsWith(text);
}

/** Another tool's opcode counts as our word for it: `mult` as `mul`, and `lshr` as `ushr`. */
function wordFor(name: string): string {
  const word = name.toLowerCase();
  if (WORDS.family.has(word) || WORDS.variant.has(word) || WORDS.group.has(word)) return word;
  if (typedOperation(word)) return word;
  const op = operationOf(word);
  const lineage = lineageOf(op);
  if (!lineage || (operationKey(op) === operationKey(word) && !/^[al]shr$/.test(word))) return word;
  return lineage.family === 'shr' ? `${lineage.variety}shr` : lineage.family;
}

/** How specifically `name` names `op`, or undefined if it does not. */
export function rankOf(name: string, op: string, reading: Reading = {}): number | undefined {
  if (name === op) return RANK.exact;
  if (name === 'ALL') return RANK.all;
  if (name === (usesMemoryPort(op) ? 'MEMORY' : 'ALU')) return RANK.class;
  if (reading.patterns && name.includes('*'))
    return name === '*' ? RANK.all : fits(name, op) ? RANK.pattern : undefined;
  if (reading.units && OWN_NAMES.has(name)) return undefined;
  const word = wordFor(name);
  if (WORDS.family.get(word)?.includes(op)) return RANK.family;
  if (operationKey(name) === operationKey(op)) return RANK.respelt;
  if (WORDS.variant.get(word)?.includes(op)) return RANK.variant;
  if (WORDS.group.get(word)?.includes(op)) return RANK.group;
  return operationOf(name) === op ? RANK.variant : undefined;
}

export type Match<Value> = Entry<Value> & { readonly rank: number };

/** The most specific entries for `op`, in the table's order. Several are a tie. */
export function bestMatches<Value>(table: NameTable<Value>, op: string): Match<Value>[] {
  if (table.exempt?.includes(op)) return [];
  const matches = table.entries.flatMap((entry) => {
    const rank = rankOf(entry.name, op, table);
    return rank === undefined ? [] : [{ ...entry, rank }];
  });
  const least = matches.reduce((low, { rank }) => Math.min(low, rank), Infinity);
  const best = matches.filter(({ rank }) => rank === least);
  if (least !== RANK.pattern) return best;
  // A pattern yields to one that lies within it. Of those that only overlap, the first counts.
  const within = (inner: string, outer: string): boolean =>
    fits(outer, inner) && !fits(inner, outer);
  const narrowest = best.find(({ name }) => !best.some((other) => within(other.name, name)))!;
  return best.filter(({ name }) => name === narrowest.name);
}

export function bestMatch<Value>(table: NameTable<Value>, op: string): Match<Value> | undefined {
  return bestMatches(table, op)[0];
}

type Path = Entry<unknown>['path'];

/** The entries of an object that is keyed by operation. */
export function keyedEntries<Value>(
  record: Readonly<Record<string, Value>> | undefined,
  path: Path,
): Entry<Value>[] {
  return Object.entries(record ?? {}).map(([name, value]) => ({
    name,
    value,
    path: [...path, name],
  }));
}

/** The entries of a list of operations, each true if offered and false if taken away by `-`. */
export function offerEntries(names: readonly string[], path: Path): Entry<boolean>[] {
  return names.map((written, index) => {
    const removed = written.length > 1 && written.startsWith('-');
    return { name: written.slice(Number(removed)), value: !removed, path: [...path, index] };
  });
}
