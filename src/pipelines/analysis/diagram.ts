// State diagrams over sets of latencies, with or without a period.
import { range } from '../../base/lists.js';
import type { ReservationTable } from '../../machines/pipeline/table.js';

/** A set of latencies: bit i stands for latency i. */
export type Latencies = bigint;

/** State 0 is the start. The edges of state s are `first[s]` up to `first[s + 1]`, by latency. */
export interface Diagram {
  readonly states: readonly (bigint | number)[];
  readonly first: readonly number[];
  readonly latency: readonly number[];
  readonly target: readonly number[];
}

export function membersOf(set: Latencies): number[] {
  return [...set.toString(2)].reverse().flatMap((bit, index) => (bit === '1' ? [index] : []));
}

export function setOf(latencies: Iterable<number>): Latencies {
  let set = 0n;
  for (const latency of latencies) set |= 1n << BigInt(latency);
  return set;
}

/** The distances between two marks of one row. */
export function forbiddenLatencies({ stages }: ReservationTable): Latencies {
  let forbidden = 0n;
  for (const { marks } of stages) {
    const row = setOf(marks);
    for (const mark of marks) forbidden |= row >> BigInt(mark);
  }
  return forbidden & ~1n;
}

export function edgesFrom({ first }: Diagram, state: number): number[] {
  return range(first[state + 1] - first[state]).map((offset) => first[state] + offset);
}

/** Everything reachable from `start`, or undefined if that is more than `limit` states. */
export function explore<State extends bigint | number>(
  start: State,
  limit: number,
  successors: (state: State, edge: (latency: number, next: State) => void) => void,
): Diagram | undefined {
  const states = [start];
  // V8 hashes only the low bits of a bigint, so wide states would all collide.
  const keyOf = (state: State): number | string =>
    typeof state === 'number' ? state : state.toString(32);
  const indices = new Map([[keyOf(start), 0]]);
  const [first, latency, target]: number[][] = [[], [], []];
  const edge = (gap: number, next: State): void => {
    let index = indices.get(keyOf(next));
    if (index === undefined) indices.set(keyOf(next), (index = states.push(next) - 1));
    latency.push(gap);
    target.push(index);
  };
  for (const state of states) {
    first.push(latency.length);
    successors(state, edge);
    if (states.length > limit) return undefined;
  }
  first.push(latency.length);
  return { states, first, latency, target };
}

/** A state is a collision vector. One edge of weight m + 1 stands for every longer latency. */
export function collisionDiagram(forbidden: Latencies, limit: number): Diagram | undefined {
  const vector = forbidden >> 1n;
  const longest = membersOf(forbidden).at(-1) ?? 0;
  // Machine integers are several times faster than bigints, and cover most tables.
  if (longest <= 30) {
    const start = Number(vector);
    return explore<number>(start, limit, (state, edge) => {
      for (let gap = 1; gap <= longest + 1; gap++)
        if (!((state >> (gap - 1)) & 1)) edge(gap, (state >> gap) | start);
    });
  }
  return explore<bigint>(vector, limit, (state, edge) => {
    for (let gap = 1, rest = state; gap <= longest + 1; gap++, rest >>= 1n)
      if (!(rest & 1n)) edge(gap, (rest >> 1n) | vector);
  });
}
