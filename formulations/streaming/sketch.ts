// What the exact model of a streaming array may choose from: tasks, and the ends of each use.
import { range } from '../../src/base/lists.js';
import type { Block, Plan, TaskKind } from '../../src/problem/streaming/block.js';

export interface SketchTask {
  readonly name: string;
  readonly kind: TaskKind;
  readonly times: readonly number[];
  /** A routing operation that the solver may leave out. */
  readonly optional?: boolean;
}

/** One operand. It comes from one of `sources` and goes to one of `sinks`. */
export interface Use {
  readonly sources: readonly number[];
  readonly sinks: readonly number[];
}

/** Task i is node i of the kernel. An input may take several buses, so it needs no copies here. */
export interface Sketch {
  readonly ii: number;
  readonly tasks: readonly SketchTask[];
  readonly uses: readonly Use[];
  /** Tasks that take any two of the uses that may go to them. */
  readonly adders: readonly number[];
  /**
   * If set, times count modulo this multiple of the II and long waits have no order. That admits
   * every schedule of any length, and some that are none: it is a relaxation, for proofs.
   */
  readonly wrap?: number;
  readonly cops?: number;
  readonly mcids?: number;
}

export interface Question {
  readonly ii: number;
  readonly cops?: number;
  readonly mcids?: number;
  /** The cycles that a schedule may take. Without it, the relaxation is meant. */
  readonly horizon?: number;
}

/** Chains of one-cycle links seldom span more, so wrapping here loses little. */
const LEAST_WRAP = 6;

/** The relaxation offers one routing operation for each value, which covers all cases up to here. */
export const MOST_PROVABLE_COPS = 1;

/** Times, places, adder trees and up to one routing operation for each value are all open. */
export function openSketch(
  { kernel, names, producers, consumers, sums }: Block,
  question: Question,
): Sketch {
  const { ii, cops, mcids, horizon } = question;
  const wrap = horizon === undefined ? ii * Math.ceil(LEAST_WRAP / ii) : undefined;
  const times = range(horizon ?? wrap!);
  const tasks: SketchTask[] = kernel.nodes.map(({ kind }, node) => ({
    name: names[node],
    kind,
    times: wrap && node === 0 ? [0] : times,
  }));
  const uses: Use[] = [];
  const holders = kernel.nodes.map((_, node) => {
    if (cops === 0 || consumers[node].length === 0) return [node];
    const route = tasks.push({ name: `${names[node]}'`, kind: 'route', times, optional: true }) - 1;
    uses.push({ sources: [node], sinks: [route] });
    return [node, route];
  });
  const adders = sums.flatMap((sum) => sum.adders);
  producers.forEach((list, node) => {
    if (adders.includes(node)) return;
    const reaches = (source: number): boolean =>
      tasks[source].kind !== 'input' || tasks[node].kind !== 'output';
    for (const from of list) uses.push({ sources: holders[from].filter(reaches), sinks: [node] });
  });
  for (const sum of sums) {
    for (const term of sum.terms) uses.push({ sources: holders[term], sinks: sum.adders });
    // Any tree can be numbered so that each adder feeds a later one.
    sum.adders
      .slice(0, -1)
      .forEach((adder, at) =>
        uses.push({ sources: holders[adder], sinks: sum.adders.slice(at + 1) }),
      );
  }
  return { ii, tasks, uses, adders, wrap, cops, mcids };
}

/** Only places are open. */
export function fixedSketch({ names }: Block, { ii, tasks, links }: Plan): Sketch {
  const kept = range(tasks.length).filter((task) => tasks[task].of === undefined);
  const numberOf = (task: number): number => kept.indexOf(tasks[task].of ?? task);
  return {
    ii,
    tasks: kept.map((task) => ({
      name: names[task] ?? `route${task}`,
      kind: tasks[task].kind,
      times: [tasks[task].time],
    })),
    uses: links.map(({ from, to }) => ({ sources: [numberOf(from)], sinks: [numberOf(to)] })),
    adders: [],
  };
}
