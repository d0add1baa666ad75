// The constraint families of the flow formulation (Nowatzki et al., PACT 2018, Table 1).
import { append, obtain } from '../../src/base/lists.js';
import { adjacenciesOf } from '../../src/problem/adjacency.js';
import { dependencesBy, type Problem } from '../../src/problem/problem.js';
import { times, type ModelBuilder, type Term, type Variable } from '../../src/solvers/model.js';
import type { PlacementVariables } from '../placement.js';
import { edgeName, type RoutingVariables, type TimeVariables } from './flow-variables.js';

export function flow(
  model: ModelBuilder,
  problem: Problem,
  { on, takesArc, usesArc }: RoutingVariables,
): void {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\sum_{l \to p} X_{e,l} + \sum_{n \to p} \mathit{on}_{\mathrm{src}(e),n} = \sum_{p \to l} X_{e,l} + \sum_{p \to n} \mathit{on}_{\mathrm{dst}(e),n}, \quad \sum_{l \to p} Y_{v,l} + \sum_{n \to p} \mathit{on}_{v,n} \le 1`,
    explanation:
      'Each edge is one unit of flow from its producer to its consumer, and a value enters a switch at most once.',
  });
  const {
    network: { arcs },
    sites,
    tasks,
  } = problem;
  problem.edges.forEach(({ from, to }, edge) => {
    const balance = new Map<number, Term[]>();
    for (const [site, there] of on[from]) append(balance, sites[site].writes, [1, there]);
    for (const [site, there] of on[to]) append(balance, sites[site].reads, [-1, there]);
    for (const [arc, taken] of takesArc[edge]) {
      append(balance, arcs[arc].to, [1, taken]);
      append(balance, arcs[arc].from, [-1, taken]);
    }
    for (const terms of balance.values()) rules.linear(tasks[to].name, terms, '=', 0);
  });
  usesArc.forEach((used, task) => {
    if (used.size === 0) return;
    const entries = new Map<number, Variable[]>();
    for (const [site, there] of on[task]) append(entries, sites[site].writes, there);
    for (const [arc, variable] of used) append(entries, arcs[arc].to, variable);
    for (const variables of entries.values()) rules.atMost(tasks[task].name, 1, variables);
  });
}

export function capacity(
  model: ModelBuilder,
  problem: Problem,
  { on, takesArc, usesArc }: RoutingVariables,
): void {
  const rules = model.family({
    name: 'capacity',
    formula: String.raw`X_{e,l} \le Y_{\mathrm{src}(e),l}, \quad \sum_{v} \sum_{l \in r} Y_{v,l} + \sum_{v} \mathit{on}_{v,r} \le 1 \quad \forall r`,
    explanation:
      'A link carries one value, and a PE holds one operation or one passthrough with one delay.',
  });
  const { network, sites, tasks } = problem;
  problem.edges.forEach(({ from }, edge) => {
    for (const [arc, taken] of takesArc[edge]) {
      const used = usesArc[from].get(arc)!;
      if (used !== taken) rules.implies(tasks[from].name, taken, [used]);
    }
  });
  const users = new Map<number, Variable[]>();
  tasks.forEach((_, task) => {
    for (const [site, there] of on[task]) append(users, sites[site].claims[0].resource, there);
    for (const [arc, used] of usesArc[task]) append(users, network.arcs[arc].resource, used);
  });
  for (const [resource, variables] of users)
    if (resource >= 0) rules.atMost(network.resources[resource].name, 1, variables);
}

export function noLoops(
  model: ModelBuilder,
  { network, tasks }: Problem,
  { usesArc }: RoutingVariables,
): Map<number, Variable>[] {
  const rules = model.family({
    name: 'no_loops',
    formula: String.raw`Y_{v,l} = 1 \Rightarrow O_{v,\mathrm{to}(l)} \ge O_{v,\mathrm{from}(l)} + 1`,
    explanation:
      'An order rises along each route; otherwise a detached cycle of links could fake delay.',
  });
  return usesArc.map((used, task) => {
    const orders = new Map<number, Variable>();
    const orderAt = (point: number): Variable =>
      obtain(orders, point, () =>
        model.integer(`O(${tasks[task].name},${network.points[point]})`, 0, network.points.length),
      );
    for (const [arc, variable] of used) {
      const { from, to } = network.arcs[arc];
      rules.linear(
        tasks[task].name,
        [
          [1, orderAt(to)],
          [-1, orderAt(from)],
        ],
        '>=',
        1,
        [variable],
      );
    }
    return orders;
  });
}

/** D, by edge: the delay at its sink. A passthrough's delay is in the choice of its arc. */
export function sinkDelays(model: ModelBuilder, problem: Problem): Variable[] {
  const { edges, tasks } = problem;
  const longest = Math.max(...tasks.map(({ wait }) => wait));
  return edges.map((_, edge) => model.integer(`D(${edgeName(problem, edge)})`, 0, longest));
}

export function fifo(
  model: ModelBuilder,
  { edges, tasks }: Problem,
  delays: readonly Variable[],
): void {
  const rules = model.family({
    name: 'fifo',
    formula: String.raw`D_e \le F \text{ at a PE}, \quad D_e = 0 \text{ at an output}`,
    explanation:
      'A sink delays an operand by at most its FIFO length. Each passthrough has its own delay of 0 to F, chosen with its link.',
  });
  edges.forEach(({ to }, edge) =>
    rules.linear(tasks[to].name, [[1, delays[edge]]], '<=', tasks[to].wait),
  );
}

export function arrival(
  model: ModelBuilder,
  problem: Problem,
  { takesArc }: RoutingVariables,
  clock: TimeVariables,
  delays?: readonly Variable[],
): void {
  const rules = model.family({
    name: 'arrival',
    formula: String.raw`A_e = T_{\mathrm{src}(e)} + \ell_{\mathrm{src}(e)} + \sum_{l} d_l X_{e,l} + D_e \le T_{\mathrm{dst}(e)}, \quad T_{o} \le \mathit{latency}`,
    explanation:
      'An operand arrives after its producer, its links and its delays; a node fires no earlier.',
  });
  const { network, sites, tasks } = problem;
  problem.edges.forEach(({ from, to }, edge) => {
    const hops = [...takesArc[edge]].map(([arc, taken]): Term => [-network.arcs[arc].delay, taken]);
    const waited = times(-1, delays ? [delays[edge]] : []);
    const { latency } = sites[tasks[from].sites[0]];
    rules.linear(
      tasks[to].name,
      [[1, clock.arrival[edge]], [-1, clock.time[from]], ...hops, ...waited],
      '=',
      latency,
    );
    rules.linear(
      tasks[to].name,
      [
        [1, clock.time[to]],
        [-1, clock.arrival[edge]],
      ],
      '>=',
      0,
    );
  });
  tasks.forEach(
    ({ name, ends }, task) =>
      ends &&
      rules.linear(
        name,
        [
          [1, clock.latency],
          [-1, clock.time[task]],
        ],
        '>=',
        0,
      ),
  );
}

/** Returns, by edge, the variable that says that it arrives last. */
export function lastOperand(
  model: ModelBuilder,
  problem: Problem,
  clock: TimeVariables,
): Variable[] {
  const rules = model.family({
    name: 'last_operand',
    formula: String.raw`\sum_{e \to v} \mathit{last}_e = 1, \quad \mathit{last}_e = 1 \Rightarrow A_e \ge T_v`,
    explanation: 'A node fires exactly when its last operand arrives; it cannot choose to wait.',
  });
  const lasts = problem.edges.map((_, edge) => model.binary(`last(${edgeName(problem, edge)})`));
  dependencesBy('to', problem, problem.edges).forEach((operands, task) => {
    const { name } = problem.tasks[task];
    if (operands.length > 0)
      rules.exactly(
        name,
        1,
        operands.map((edge) => lasts[edge]),
      );
    for (const edge of operands)
      rules.linear(
        name,
        [
          [1, clock.arrival[edge]],
          [-1, clock.time[task]],
        ],
        '>=',
        0,
        [lasts[edge]],
      );
  });
  return lasts;
}

/** Returns the mismatch variable. */
export function mismatch(
  model: ModelBuilder,
  problem: Problem,
  clock: TimeVariables,
  most: number,
): Variable {
  const rules = model.family({
    name: 'mismatch',
    formula: String.raw`\mathit{mismatch} \ge T_{\mathrm{dst}(e)} - A_e, \quad \mathit{mismatch} \ge T_o - T_{o'} \text{ for lanes } o, o' \text{ of one port}`,
    explanation:
      'The mismatch is the widest spread of arrivals at one PE or across one output port.',
  });
  const worst = model.integer('mismatch()', 0, Math.min(most, clock.horizon));
  const covers = (subject: string, late: Variable, early: Variable): void =>
    rules.linear(
      subject,
      [
        [1, worst],
        [-1, late],
        [1, early],
      ],
      '>=',
      0,
    );
  problem.edges.forEach(({ to }, edge) =>
    covers(problem.tasks[to].name, clock.time[to], clock.arrival[edge]),
  );
  for (const { name, tasks } of problem.units) {
    if (!problem.tasks[tasks[0]].ends) continue;
    for (const late of tasks)
      for (const early of tasks)
        if (late !== early) covers(name, clock.time[late], clock.time[early]);
  }
  return worst;
}

/** Returns, by edge, the distance between its ends on an empty fabric. */
export function distance(
  model: ModelBuilder,
  problem: Problem,
  { on }: PlacementVariables,
): Variable[] {
  const rules = model.family({
    name: 'distance',
    formula: String.raw`\mathit{dist}_e \ge \sum_{n} \delta(p, n)\, \mathit{on}_{\mathrm{dst}(e),n} - \sum_{n} \delta(p, n)\, \mathit{on}_{\mathrm{src}(e),n} \quad \forall p`,
    explanation:
      'An edge is as long as the shortest path between its ends: the triangle inequality at every point p, which is tight at the source.',
  });
  const { network, sites, tasks } = problem;
  const { forward } = adjacenciesOf(network);
  const longest = network.points.length;
  return problem.edges.map(({ from, to }, edge) => {
    const length = model.integer(`dist(${edgeName(problem, edge)})`, 0, longest);
    for (const landmark of new Set([...on[from].keys()].map((site) => sites[site].writes))) {
      const away = (point: number): number => Math.min(forward.distances(landmark)[point], longest);
      const sinks = [...on[to]].map(([site, there]): Term => [-away(sites[site].reads), there]);
      const sources = [...on[from]].map(([site, there]): Term => [away(sites[site].writes), there]);
      rules.linear(tasks[to].name, [[1, length], ...sinks, ...sources], '>=', 0);
    }
    return length;
  });
}
