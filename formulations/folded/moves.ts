// How many moves each value makes. With that a solver can dismiss a placement by distances and
// counting alone, where from the routing rules it would need a pigeonhole argument.
import { obtain, range, sum } from '../../src/base/lists.js';
import { FAR, adjacenciesOf } from '../../src/problem/adjacency.js';
import {
  carriedCycles,
  dependencesBy,
  type Dependence,
  type Problem,
} from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { cyclesNeeded, placeOf, variablesOf, type Fire } from '../firing.js';
import { onCircle } from './families.js';
import type { FoldedVariables } from './variables.js';

/** A value's moves are counted up to this many. */
const MOST_COUNTED = 3;
/** The family is left out where it would weigh more pairs of firings than this. */
const MOST_PAIRS = 3_000_000;

/** By state: the fewest moves that take a value there from a point at time 0. */
function movesFrom(
  { network }: Problem,
  costs: readonly number[],
  start: number,
  circle: number,
): Int32Array {
  const { first, next, delay, arc } = adjacenciesOf(network).forward;
  const points = network.points.length;
  const moves = new Int32Array(circle * points).fill(FAR).fill(0, start, start + 1);
  const queue = [start];
  for (const state of queue) {
    const [time, point] = [Math.floor(state / points), state % points];
    for (let entry = first[point]; entry < first[point + 1]; entry++) {
      const target = ((time + delay[entry]) % circle) * points + next[entry];
      if (moves[state] + costs[arc[entry]] >= moves[target]) continue;
      moves[target] = moves[state] + costs[arc[entry]];
      queue.push(target);
    }
  }
  return moves;
}

/** Gives the fewest moves on an edge between two firings; FAR if no route joins them. */
function moveCounter(
  problem: Problem,
  isMove: readonly boolean[],
  circle: number,
): (edge: Dependence, source: Fire, sink: Fire) => number {
  const { sites, network } = problem;
  const known = new Map<Dependence['arcs'], { costs: number[]; tables: Map<number, Int32Array> }>();
  return (edge, source, sink) => {
    const { costs, tables } = obtain(known, edge.arcs, () => {
      const open = new Set(edge.arcs ?? isMove.keys());
      return {
        costs: isMove.map((move, arc) => (open.has(arc) ? Number(move) : FAR)),
        tables: new Map(),
      };
    });
    const { writes, latency } = sites[source.site];
    const gap = onCircle(sink.time + carriedCycles(problem, edge) - source.time - latency, circle);
    const table = obtain(tables, writes, () => movesFrom(problem, costs, writes, circle));
    return table[gap * network.points.length + sites[sink.site].reads];
  };
}

export function moves(
  model: ModelBuilder,
  problem: Problem,
  { fires, uses, circle }: FoldedVariables,
): void {
  const { network, sites, tasks, edges, period } = problem;
  const rules = model.family({
    name: 'moves',
    formula: String.raw`\mathit{fire}_{u,n,t} \land \mathit{fire}_{v,n',t'} \Rightarrow \mathit{moves}_u \ge D(n, n', t'-t), \quad \sum_u \mathit{moves}_u \le \text{spare cycles}`,
    explanation:
      'Redundant: a value makes as many moves as the way to each reader needs, and all moves share the cycles that the operations leave.',
  });
  const pairs = sum(edges.map(({ from, to }) => fires[from].length * fires[to].length));
  if (pairs > MOST_PAIRS || tasks.some(({ wait, lag }) => wait + lag > 0)) return;
  const places = new Set(sites.map(placeOf));
  const isMove = network.arcs.map(({ resource }) => places.has(resource));
  const spare = period * places.size - sum(tasks.map((task) => cyclesNeeded(problem, task)));
  const depth = Math.min(MOST_COUNTED, spare + 1);
  /** By task: its value makes at least 1, 2, ... moves. */
  const atLeast = dependencesBy('from', problem, edges).map(({ length }, task) =>
    range(length > 0 ? depth : 0).map((count) =>
      model.binary(`moves(${tasks[task].name},${count + 1})`),
    ),
  );
  atLeast.forEach((counts, task) => {
    const { name } = tasks[task];
    counts.slice(1).forEach((more, fewer) => rules.implies(name, more, [counts[fewer]]));
    for (const { arc, variable } of uses[task])
      if (isMove[arc]) rules.implies(name, variable, counts.slice(0, 1));
  });
  rules.atMost('the array', spare, atLeast.flat());

  const between = moveCounter(problem, isMove, circle);
  for (const edge of edges.filter(({ from, to }) => from !== to)) {
    const support = (
      task: number,
      premise: Variable,
      others: readonly Fire[],
      needed: readonly number[],
    ): void => {
      for (const count of range(depth + 1)) {
        const near = others.filter((_, at) => needed[at] <= (count < depth ? count : FAR - 1));
        if (near.length === others.length) return;
        rules.implies(tasks[task].name, premise, [
          ...variablesOf(near),
          ...atLeast[edge.from].slice(count, count + 1),
        ]);
      }
    };
    const [sources, sinks] = [fires[edge.from], fires[edge.to]];
    const table = sources.map((source) => sinks.map((sink) => between(edge, source, sink)));
    sources.forEach(({ variable }, at) => support(edge.from, variable, sinks, table[at]));
    sinks.forEach(({ variable }, at) =>
      support(
        edge.to,
        variable,
        sources,
        table.map((row) => row[at]),
      ),
    );
  }
}
