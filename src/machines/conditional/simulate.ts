// Runs a conditional table on real processors and memory copies, with iterations overlapping or not.
import { range } from '../../base/lists.js';
import { below, hashText, scramble, seededRandom } from '../../base/random.js';
import { holds } from './formula.js';
import { booleanCells, type ConditionalTable, type GuardedOperation } from './table.js';

/** One operation of one iteration whose guard held. */
export interface Execution {
  readonly operation: number;
  readonly iteration: number;
  readonly start: number;
  readonly inputs: readonly number[];
}

interface Copy {
  /** The iteration that wrote it; negative for the initial value and for nothing yet. */
  iteration: number;
  value: number;
  writtenUntil: number;
  readUntil: number;
}

export interface Run {
  readonly executions: readonly Execution[];
  readonly fault?: string;
}

export interface Scenario {
  readonly initial: ReadonlyMap<string, number>;
  /** Decides the results that the table does not declare. */
  readonly seed: number;
}

function resultOf(
  operation: GuardedOperation,
  cell: string,
  inputs: readonly number[],
  salt: number,
): number {
  const formula = operation.computes.get(cell);
  if (formula !== undefined)
    return Number(holds(formula, (name) => (inputs[operation.reads.indexOf(name)] & 1) === 1));
  return inputs.reduce(
    (hash, value) => scramble(hash + value),
    scramble(salt + hashText(operation.name + cell)),
  );
}

/**
 * Starts iteration n at `starts[n]`. A read takes the newest copy written by an iteration no later
 * than its own. A write takes its iteration's copy or, if there is none yet, the oldest.
 */
export function runTable(
  table: ConditionalTable,
  starts: readonly number[],
  copies: ReadonlyMap<string, number>,
  { initial, seed }: Scenario,
): Run {
  const memory = new Map(
    table.cells.map((cell) => [
      cell,
      range(copies.get(cell) ?? 1).map((copy): Copy => ({
        iteration: -1 - copy,
        value: copy === 0 ? (initial.get(cell) ?? 0) : NaN,
        writtenUntil: 0,
        readUntil: 0,
      })),
    ]),
  );
  const busyUntil = new Map<string, number>();
  const executions: Execution[] = [];
  let fault: string | undefined;
  const current = (cell: string, iteration: number, now: number): Copy => {
    const older = memory.get(cell)!.filter((copy) => copy.iteration <= iteration);
    const copy = older.sort((left, right) => right.iteration - left.iteration)[0];
    if (!copy || copy.writtenUntil > now)
      fault ??= `at ${now}, iteration ${iteration} finds ${cell} overwritten or being written`;
    return copy ?? memory.get(cell)![0];
  };
  const events = starts
    .flatMap((base, iteration) =>
      table.operations.map(({ start }, operation) => ({
        operation,
        iteration,
        start: base + start,
      })),
    )
    .sort((left, right) => left.start - right.start);
  for (let next = 0; next < events.length && !fault;) {
    const now = events[next].start;
    const due: typeof events = [];
    while (events[next]?.start === now) due.push(events[next++]);
    // Every guard of one date is evaluated before any operation of that date takes a cell.
    const running = due.filter(({ operation, iteration }) =>
      holds(
        table.operations[operation].guard,
        (cell) => (current(cell, iteration, now).value & 1) === 1,
      ),
    );
    for (const event of running) {
      const { iteration } = event;
      const operation = table.operations[event.operation];
      const end = now + operation.duration;
      for (const processor of operation.processors) {
        if ((busyUntil.get(processor) ?? 0) > now)
          fault ??= `at ${now}, ${operation.name} finds ${processor} busy`;
        busyUntil.set(processor, end);
      }
      const sources = operation.reads.map((cell) => current(cell, iteration, now));
      const inputs = sources.map(({ value }) => value);
      for (const cell of operation.writes) {
        const all = memory.get(cell)!.sort((left, right) => left.iteration - right.iteration);
        const copy = all.find((each) => each.iteration === iteration) ?? all[0];
        if (Math.max(copy.readUntil, copy.writtenUntil) > now)
          fault ??= `at ${now}, ${operation.name} finds its copy of ${cell} in use`;
        const value = resultOf(operation, cell, inputs, scramble(seed) + iteration);
        Object.assign(copy, { iteration, value, writtenUntil: end });
      }
      for (const copy of sources) copy.readUntil = Math.max(copy.readUntil, end);
      executions.push({ ...event, inputs });
    }
  }
  return { executions, fault };
}

/** Up to this many Boolean cells, every valuation is tried; beyond, as many at random. */
const ENUMERATED_CELLS = 10;
const FEWEST_RUNS = 16;

export interface Comparison {
  readonly passed: boolean;
  readonly reason?: string;
  readonly valuations: number;
  readonly exhaustive: boolean;
  readonly iterations: number;
}

/** Compares the folded table with the original. `sporadic` also starts iterations late at random. */
export function compareFolded(
  table: ConditionalTable,
  period: number,
  copies: ReadonlyMap<string, number>,
  sporadic: boolean,
): Comparison {
  const flags = booleanCells(table);
  const valuations = 2 ** Math.min(flags.length, ENUMERATED_CELLS);
  const iterations = Math.ceil(table.length / period) + 8;
  const summary = { valuations, exhaustive: flags.length <= ENUMERATED_CELLS, iterations };
  const random = seededRandom(1);
  const traceOf = ({ executions }: Run): string[] =>
    executions
      .map(
        ({ operation, iteration, inputs }) =>
          `${table.operations[operation].name} of iteration ${iteration} on (${inputs})`,
      )
      .sort();
  for (const seed of range(Math.max(FEWEST_RUNS, valuations * (sporadic ? 2 : 1)))) {
    const initial = new Map(table.initial);
    flags.forEach((cell, bit) =>
      initial.set(cell, summary.exhaustive ? (seed >> bit) & 1 : below(random, 2)),
    );
    let late = 0;
    const gaps = sporadic && Math.floor(seed / valuations) % 2 === 1 ? period + 1 : 1;
    const starts = range(iterations).map((nth) => nth * period + (late += below(random, gaps)));
    const folded = runTable(table, starts, copies, { initial, seed });
    const plain = runTable(
      table,
      range(iterations).map((nth) => nth * table.length),
      new Map(),
      { initial, seed },
    );
    const [found, expected] = [traceOf(folded), traceOf(plain)];
    const differing =
      found.find((line, index) => line !== expected[index]) ?? expected[found.length];
    const reason = plain.fault ?? folded.fault ?? (differing && `the runs differ at ${differing}`);
    if (reason) return { passed: false, reason, ...summary };
  }
  return { passed: true, ...summary };
}
