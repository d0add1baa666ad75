import { InputError, type Place } from './errors.js';

/** Sizes past which input is refused at once. The table in docs/formats.md repeats them. */
export const LIMITS = {
  fileBytes: 16 * 2 ** 20,
  /** Of a solver's solution file. */
  solutionBytes: 128 * 2 ** 20,
  /** Of a JSON or CSV file. */
  values: 4_000_000,
  /** Of a C or DIL file. */
  tokens: 200_000,
  nameLength: 1_000,
  /** Of a listing or a reservation table, and of a string in C or DOT. */
  lineLength: 10_000,
  nodes: 10_000,
  edges: 50_000,
  /** Of a function. Liveness takes memory for every variable in every block. */
  branches: 500,
  nesting: 100,
  lanes: 256,
  operands: 8,
  fabricSide: 32,
  fifo: 64,
  /** Of a time-shared PE. */
  registers: 256,
  contexts: 256,
  /** Of another tool's architecture file. */
  operationNames: 256,
  latency: 256,
  distance: 64,
  iterations: 1_000_000,
  streamedValues: 2_000_000,
} as const;

/** A place that takes a search of the file to find is given as a function. */
export function checkLimit(
  what: string,
  size: number,
  limit: number,
  place?: Place | (() => Place),
): void {
  if (size <= limit) return;
  const problem = `too many ${what}: the limit is ${limit}`;
  throw new InputError(problem, typeof place === 'function' ? place() : place);
}
