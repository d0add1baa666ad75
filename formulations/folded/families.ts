// The constraint families of the folded formulation, besides those that it shares with the timed one.
import { append, groupBy, range } from '../../src/base/lists.js';
import { graphOf, recurrencesOf } from '../../src/kernel/graph.js';
import { travelTimes } from '../../src/problem/least-ii.js';
import {
  carriedCycles,
  readPoint,
  unitsByTask,
  type Dependence,
  type Firing,
  type Problem,
} from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { variablesOf } from '../firing.js';
import type { FoldedVariables } from './variables.js';

/** Times between the nodes of a larger recurrence are not worth their cubic cost. */
const LARGEST_RECURRENCE = 100;

export const onCircle = (time: number, circle: number): number =>
  ((time % circle) + circle) % circle;

/** The state in which a firing's result appears. */
export function sourceState(
  { network, sites }: Problem,
  { site, time }: Firing,
  circle: number,
): number {
  return ((time + sites[site].latency) % circle) * network.points.length + sites[site].writes;
}

/** The states in which a route may end for a firing of its consumer, the latest first. */
export function sinkStates(
  problem: Problem,
  edge: Dependence,
  { site, time }: Firing,
  circle: number,
): number[] {
  const { wait, lag } = problem.tasks[edge.to];
  const due = time + carriedCycles(problem, edge);
  return range(Math.min(circle, wait + lag + 1)).map(
    (early) =>
      onCircle(due - early, circle) * problem.network.points.length +
      readPoint(problem.sites[site], edge),
  );
}

/** By edge, then state: the variables of which one holds if the route ends there. */
export type Endings = readonly ReadonlyMap<number, Variable[]>[];

export function arrival(
  model: ModelBuilder,
  problem: Problem,
  { fires, passages, circle }: FoldedVariables,
): Endings {
  const rules = model.family({
    name: 'arrival',
    formula: String.raw`\mathit{fire}_{v,n,t} \Rightarrow \bigvee_{s = t-F-m}^{t} \mathit{end}_{e,n,s + d \cdot II \bmod k \cdot II} \quad \forall\, e: u \xrightarrow{d} v`,
    explanation:
      'Each route ends once, where and when its consumer reads, or no earlier than a FIFO and the allowed mismatch permit.',
  });
  return problem.edges.map((edge, index) => {
    const { name, wait, lag } = problem.tasks[edge.to];
    const readers = new Map<number, Variable[]>();
    const choices = fires[edge.to].map((fire) => {
      const states = sinkStates(problem, edge, fire, circle).filter((state) =>
        passages[index].has(state),
      );
      for (const state of states) append(readers, state, fire.variable);
      return states;
    });
    // Without a FIFO, the firing itself says where the route ends.
    const ends = new Map(
      [...readers].map(([state, firing]) => [
        state,
        wait + lag === 0 ? firing : [model.binary(`end(${index},${name},${state})`)],
      ]),
    );
    fires[edge.to].forEach(({ variable }, at) => {
      const reached = choices[at].flatMap((state) =>
        wait + lag === 0 ? [passages[index].get(state)!.variable] : ends.get(state)!,
      );
      rules.implies(name, variable, reached);
    });
    if (wait + lag === 0) return ends;
    for (const [state, [end]] of ends) rules.implies(name, end, readers.get(state)!);
    rules.atMost(name, 1, [...ends.values()].flat());
    return ends;
  });
}

export function flow(
  model: ModelBuilder,
  problem: Problem,
  { fires, passages, circle }: FoldedVariables,
  endings: Endings,
): void {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\mathit{start}_{e,p,t} + \sum_{a \to p} \mathit{step}_{e,a,t-d_a} = \mathit{pass}_{e,p,t} = \mathit{end}_{e,p,t} + \sum_{p \to a} \mathit{step}_{e,a,t}`,
    explanation:
      'A route leaves each point as often as it enters, and at most once; so a detached loop cannot stand in for it.',
  });
  problem.edges.forEach((edge, index) => {
    const { name } = problem.tasks[edge.from];
    const starts = groupBy(fires[edge.from], (fire) => sourceState(problem, fire, circle));
    for (const [state, firing] of starts)
      if (!passages[index].has(state))
        for (const { variable } of firing) rules.clause(name, [-variable]);
    for (const [state, { variable, entering, leaving }] of passages[index]) {
      rules.exactly(name, 1, [
        -variable,
        ...variablesOf(entering),
        ...variablesOf(starts.get(state)),
      ]);
      rules.exactly(name, 1, [
        -variable,
        ...variablesOf(leaving),
        ...(endings[index].get(state) ?? []),
      ]);
    }
  });
}

export function sharing(
  model: ModelBuilder,
  { tasks, edges }: Problem,
  { implied }: FoldedVariables,
): void {
  const rules = model.family({
    name: 'sharing',
    formula: String.raw`\mathit{carry}_{u,a,t} = \bigvee_{e: u \to v} \mathit{step}_{e,a,t}`,
    explanation: 'Resources count values, not edges, so the routes of one value share them.',
  });
  const pairs = implied.flatMap((list, edge) =>
    list.map(([step, use]) => ({ step, use, name: tasks[edges[edge].from].name })),
  );
  for (const [use, group] of groupBy(pairs, (pair) => pair.use)) {
    for (const { name, step } of group) rules.implies(name, step, [use]);
    rules.implies(
      group[0].name,
      use,
      group.map(({ step }) => step),
    );
  }
}

export function recurrence(
  model: ModelBuilder,
  problem: Problem,
  { when, circle }: FoldedVariables,
): void {
  const rules = model.family({
    name: 'recurrence',
    formula: String.raw`\mathit{when}_{u,t} \Rightarrow \bigvee_{\delta = L(u,v)}^{-L(v,u)} \mathit{when}_{v,\,t + \delta \bmod k \cdot II}`,
    explanation:
      'The nodes of a recurrence, through data or ordering edges, keep within the longest paths L of each other.',
  });
  const { tasks, edges, precedences } = problem;
  const [travel, unitOf] = [travelTimes(problem, true), unitsByTask(problem)];
  const links = [
    ...edges.map((edge) => ({ ...edge, gap: travel(edge.from, edge.to) })),
    ...precedences,
  ];
  for (const members of recurrencesOf(graphOf(tasks.length, links))) {
    if (members.length < 2 || members.length > LARGEST_RECURRENCE) continue;
    const longest = members.map(() => members.map(() => -Infinity));
    for (const link of links) {
      const [from, to] = [members.indexOf(link.from), members.indexOf(link.to)];
      if (from >= 0 && to >= 0)
        longest[from][to] = Math.max(longest[from][to], link.gap - carriedCycles(problem, link));
    }
    for (const via of members.keys())
      for (const row of longest)
        for (const to of members.keys()) row[to] = Math.max(row[to], row[via] + longest[via][to]);
    for (const [from, earlier] of members.entries()) {
      for (const [to, later] of members.entries()) {
        const choices = 1 - longest[to][from] - longest[from][to];
        if (from === to || choices >= circle) continue;
        for (const [time, then] of when[unitOf[earlier]]) {
          const times = range(choices).map((extra) =>
            onCircle(time + longest[from][to] + extra, circle),
          );
          rules.implies(
            tasks[later].name,
            then,
            times.flatMap((each) => when[unitOf[later]].get(each) ?? []),
          );
        }
      }
    }
  }
}
