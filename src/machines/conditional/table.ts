// A conditional reservation table: a finished schedule of guarded operations, read from JSON.
import { z } from 'zod';
import { didYouMean, messageOf, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { checkFormat, jsonError, parseJsonWithWarnings, validate } from '../../base/json.js';
import { cellsOf, parseFormula, type Formula } from './formula.js';

export interface GuardedOperation {
  readonly name: string;
  readonly start: number;
  readonly duration: number;
  readonly processors: readonly string[];
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** Evaluated at the start, in no time. */
  readonly guard: Formula;
  readonly guardText?: string;
  /** What is known of its Boolean results. Any other result is unknown. */
  readonly computes: ReadonlyMap<string, Formula>;
}

export interface ConditionalTable {
  readonly length: number;
  readonly processors: readonly string[];
  readonly cells: readonly string[];
  readonly initial: ReadonlyMap<string, number>;
  readonly operations: readonly GuardedOperation[];
}

const FORMAT = { format: 'cgra-conditional-table', version: 1 } as const;
const names = z.array(z.string().min(1)).max(256);
const date = z.int().min(0).max(100_000);

export const conditionalTableSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(FORMAT.format),
  version: z.literal(FORMAT.version),
  description: z.string().optional(),
  length: date.min(1).optional(),
  processors: names,
  memories: z
    .array(z.strictObject({ name: z.string(), cells: names, processors: names.optional() }))
    .default([]),
  initial: z.record(z.string(), z.union([z.boolean(), z.int32()])).default({}),
  operations: z
    .array(
      z.strictObject({
        name: z.string().min(1),
        start: date,
        duration: date.min(1),
        processors: names.min(1),
        reads: names.default([]),
        writes: names.default([]),
        guard: z.string().optional(),
        computes: z.record(z.string(), z.string()).default({}),
      }),
    )
    .min(1, 'the table is empty')
    .max(256),
});

/** Checks names and dates. Whether the table is well formed takes the guard analysis. */
export function readConditionalTable(source: Source): ConditionalTable {
  const data = parseJsonWithWarnings(source);
  checkFormat(data, FORMAT.format, FORMAT.version, source);
  const file = validate(conditionalTableSchema, data, source);
  const cells = file.memories.flatMap((memory) => memory.cells);
  const length =
    file.length ?? Math.max(...file.operations.map(({ start, duration }) => start + duration));
  const check = (ok: boolean, path: readonly PropertyKey[], cause: string): void => {
    if (!ok) throw jsonError(source, path, cause);
  };
  const known = (
    what: string,
    used: readonly string[],
    among: readonly string[],
    ...path: PropertyKey[]
  ): void => {
    const stray = used.find((name) => !among.includes(name));
    if (stray !== undefined)
      check(false, path, `${quote(stray)} is not ${what}${didYouMean(stray, among)}`);
  };
  const distinct = (list: readonly string[], ...path: PropertyKey[]): void => {
    const twice = list.find((name, index) => list.indexOf(name) < index);
    if (twice !== undefined) check(false, path, `${quote(twice)} is listed twice`);
  };
  const formulaAt = (text: string, ...path: PropertyKey[]): Formula => {
    try {
      return parseFormula(text);
    } catch (error) {
      throw jsonError(source, path, messageOf(error));
    }
  };
  distinct(file.processors, 'processors');
  distinct(cells, 'memories');
  distinct(
    file.operations.map(({ name }) => name),
    'operations',
  );
  known('a cell of any memory', Object.keys(file.initial), cells, 'initial');
  file.memories.forEach(({ processors = [] }, index) =>
    known('a processor', processors, file.processors, 'memories', index, 'processors'),
  );

  const operations = file.operations.map((entry, index): GuardedOperation => {
    const path = ['operations', index];
    const guard = formulaAt(entry.guard ?? 'true', ...path, 'guard');
    const end = entry.start + entry.duration;
    check(
      end <= length,
      path,
      `${entry.name} ends at ${end}, past the table's length of ${length}`,
    );
    known('a processor', entry.processors, file.processors, ...path, 'processors');
    known('a cell of any memory', cellsOf(guard), cells, ...path, 'guard');
    for (const field of ['processors', 'reads', 'writes'] as const)
      distinct(entry[field], ...path, field);
    for (const field of ['reads', 'writes'] as const) {
      known('a cell of any memory', entry[field], cells, ...path, field);
      for (const cell of entry[field]) {
        const { name, processors = file.processors } = file.memories.find((memory) =>
          memory.cells.includes(cell),
        )!;
        const linked = entry.processors.some((processor) => processors.includes(processor));
        check(
          linked,
          [...path, field],
          `${cell} is in ${name}, which no processor of ${entry.name} is linked to`,
        );
      }
    }
    known(
      `written by ${entry.name}`,
      Object.keys(entry.computes),
      entry.writes,
      ...path,
      'computes',
    );
    const computes = Object.entries(entry.computes).map(([cell, text]) => {
      const formula = formulaAt(text, ...path, 'computes', cell);
      known(`read by ${entry.name}`, cellsOf(formula), entry.reads, ...path, 'computes', cell);
      return [cell, formula] as const;
    });
    return { ...entry, guard, guardText: entry.guard, computes: new Map(computes) };
  });
  const initial = new Map(
    Object.entries(file.initial).map(([cell, value]) => [cell, Number(value)]),
  );
  return { length, processors: file.processors, cells, initial, operations };
}

/** The cells that some guard or declared result reads as true or false. */
export function booleanCells({ operations }: ConditionalTable): string[] {
  const formulas = operations.flatMap(({ guard, computes }) => [guard, ...computes.values()]);
  return [...new Set(formulas.flatMap(cellsOf))];
}
