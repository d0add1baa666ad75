// The constraint families of the timed formulation. Time only rises along a route, so it needs
// neither big-M nor a rule against loops.
import { append, groupBy } from '../../src/base/lists.js';
import { alwaysFull, matchDemands } from '../../src/problem/matching.js';
import {
  carriedCycles,
  dependencesBy,
  unitsByTask,
  type Dependence,
  type Firing,
  type Problem,
} from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import type { TimedVariables } from './variables.js';

type TimedFamily = (model: ModelBuilder, problem: Problem, variables: TimedVariables) => void;

const variablesOf = (items: readonly { variable: Variable }[] = []): Variable[] =>
  items.map(({ variable }) => variable);

/** The states from which a firing can read an edge that arrives up to `early` cycles early, latest first. */
export function readableStates(
  problem: Problem,
  edge: Dependence,
  { site, time }: Firing,
  early: number,
): number[] {
  const due = time + carriedCycles(problem, edge);
  const points = problem.network.points.length;
  return Array.from(
    { length: Math.min(early, due) + 1 },
    (_, back) => (due - back) * points + problem.sites[site].reads,
  );
}

function presences(
  problem: Problem,
  { at }: TimedVariables,
  edge: Dependence,
  firing: Firing,
  early: number,
): Variable[] {
  return readableStates(problem, edge, firing, early).flatMap(
    (state) => at[edge.from].get(state)?.variable ?? [],
  );
}

export const firing: TimedFamily = (model, problem, { on, when, fires }) => {
  const rules = model.family({
    name: 'firing',
    formula: String.raw`\sum_{t} \mathit{fire}_{v,n,t} = \mathit{on}_{v,n}, \quad \sum_{n} \mathit{fire}_{v,n,t} = \mathit{when}_{v,t}`,
    explanation: 'A node fires once, at its place, and the lanes of a port fire together.',
  });
  const unitOf = unitsByTask(problem);
  problem.tasks.forEach(({ name, starts }, task) => {
    const [bySite, byTime] = [
      groupBy(fires[task], ({ site }) => site),
      groupBy(fires[task], ({ time }) => time),
    ];
    if (!starts)
      for (const [site, there] of on[task])
        rules.exactly(name, 1, [-there, ...variablesOf(bySite.get(site))]);
    for (const [time, then] of when[unitOf[task]])
      rules.exactly(name, 1, [-then, ...variablesOf(byTime.get(time))]);
  });
  problem.units.forEach(({ name }, unit) => rules.atMost(name, 1, [...when[unit].values()]));
};

export const flow: TimedFamily = (model, { tasks }, { at }) => {
  const rules = model.family({
    name: 'flow',
    formula: String.raw`\mathit{carry}_{v,a,t} \Rightarrow \mathit{at}_{v,\mathrm{from}(a),t}, \quad \mathit{at}_{v,p,t} \Rightarrow \bigvee_{a \to p} \mathit{carry}_{v,a,t-d_a} \lor \bigvee_{n \to p} \mathit{fire}_{v,n,t-\ell_v}`,
    explanation:
      'A value is somewhere only if it was produced there or carried there, just in time.',
  });
  tasks.forEach(({ name }, task) => {
    for (const { variable, fires, carries } of at[task].values()) {
      rules.implies(name, variable, variablesOf([...fires, ...carries]));
      for (const carry of carries) {
        const start = at[task].get(carry.source)!.variable;
        if (start !== carry.variable) rules.implies(name, carry.variable, [start]);
      }
    }
  });
};

export const arrival: TimedFamily = (model, problem, variables) => {
  const rules = model.family({
    name: 'arrival',
    formula: String.raw`\mathit{fire}_{v,n,t} \Rightarrow \bigvee_{s = t-F-m}^{t} \mathit{at}_{u,n,s + k \cdot II} \quad \forall\, u \xrightarrow{k} v`,
    explanation:
      'Every operand is at the node when it fires, or has waited no longer than its FIFO and the allowed mismatch.',
  });
  for (const edge of problem.edges) {
    const { name, wait, lag } = problem.tasks[edge.to];
    for (const fire of variables.fires[edge.to])
      rules.implies(name, fire.variable, presences(problem, variables, edge, fire, wait + lag));
  }
};

/** Returns, by task, the variable that says that this task sets the time of its unit. */
export function lastOperand(
  model: ModelBuilder,
  problem: Problem,
  variables: TimedVariables,
): Map<number, Variable> {
  const rules = model.family({
    name: 'last_operand',
    formula: String.raw`\mathit{fire}_{v,n,t} \Rightarrow \bigvee_{u \to v} \bigvee_{s = t-F}^{t} \mathit{at}_{u,n,s}`,
    explanation:
      'A node fires at its last arrival, so one operand (of a port: one lane) has no mismatch.',
  });
  const incoming = dependencesBy('to', problem, problem.edges);
  const sets = new Map<number, Variable>();
  for (const unit of problem.units) {
    const lagging = unit.tasks.filter(
      (task) => problem.tasks[task].lag > 0 && incoming[task].length > 0,
    );
    if (lagging.length > 1) {
      for (const task of lagging) sets.set(task, model.binary(`last(${problem.tasks[task].name})`));
      rules.clause(
        unit.name,
        lagging.map((task) => sets.get(task)!),
      );
    }
    for (const task of lagging) {
      const { name, wait } = problem.tasks[task];
      for (const fire of variables.fires[task]) {
        const onTime = incoming[task].flatMap((edge) =>
          presences(problem, variables, problem.edges[edge], fire, wait),
        );
        rules.implies(name, fire.variable, sets.has(task) ? [-sets.get(task)!, ...onTime] : onTime);
      }
    }
  }
  return sets;
}

export const capacity: TimedFamily = (model, { network, sites, period }, { on, fires, at }) => {
  const rules = model.family({
    name: 'capacity',
    formula: String.raw`\sum_{v} \sum_{t \equiv \tau \ (\mathrm{mod}\ II)} \Big( \sum_{a \in r} \mathit{carry}_{v,a,t} + \sum_{n \in r} \mathit{fire}_{v,n,t} \Big) \le c_r \quad \forall r, \tau`,
    explanation: 'A resource serves no more uses in a cycle of the period than it can hold.',
  });
  const count = network.resources.length;
  const uses = new Map<number, Variable[]>();
  const use = (resource: number, cycle: number, variable: Variable): void =>
    append(uses, (cycle % period) * count + resource, variable);
  fires.forEach((list, task) => {
    // With a period of one, where a node sits says all that its firing would.
    const holders =
      period === 1 ? [...on[task]].map(([site, variable]) => ({ site, time: 0, variable })) : list;
    for (const { site, time, variable } of holders) {
      for (const { resource, offset } of sites[site].claims) use(resource, time + offset, variable);
    }
    for (const { carries } of at[task].values()) {
      for (const { arc, cycle, variable } of carries)
        if (network.arcs[arc].resource >= 0) use(network.arcs[arc].resource, cycle, variable);
    }
  });
  for (const [slot, variables] of uses) {
    const resource = network.resources[slot % count];
    rules.atMost(resource.name, resource.capacity, variables);
  }
};

export const order: TimedFamily = (model, problem, { when }) => {
  const rules = model.family({
    name: 'order',
    formula: String.raw`\mathit{when}_{v,t} \Rightarrow \bigvee_{s \le t + k \cdot II - g} \mathit{when}_{u,s} \quad \forall\, u \xrightarrow{k} v`,
    explanation: 'A node fires at least a gap g after those that it must follow.',
  });
  const unitOf = unitsByTask(problem);
  for (const precedence of problem.precedences) {
    const latest = carriedCycles(problem, precedence) - precedence.gap;
    for (const [time, then] of when[unitOf[precedence.to]]) {
      const before = [...when[unitOf[precedence.from]]].filter(
        ([earlier]) => earlier <= time + latest,
      );
      rules.implies(
        problem.tasks[precedence.to].name,
        then,
        before.map(([, variable]) => variable),
      );
    }
  }
};

export const occupancy: TimedFamily = (model, { network, sites, period }, { on }) => {
  const rules = model.family({
    name: 'occupancy',
    formula: String.raw`\sum_{v} \mathit{on}_{v,n} \ge 1 \quad \text{for each } n \text{ that every matching fills}`,
    explanation:
      'Redundant: a place that counting shows cannot stay empty holds some node. Solvers are poor at counting.',
  });
  if (period !== 1) return;
  const resourceOf = (site: number): number => sites[site].claims[0].resource;
  const options = on.map((choices) => [...choices.keys()].map(resourceOf));
  const room = (resource: number): number => network.resources[resource].capacity;
  const matching = matchDemands(options, room);
  if (matching.shortage) return;
  const holders = groupBy(
    on.flatMap((choices) => [...choices]),
    ([site]) => resourceOf(site),
  );
  for (const resource of alwaysFull(options, matching, room)) {
    rules.clause(
      network.resources[resource].name,
      holders.get(resource)!.map(([, variable]) => variable),
    );
  }
};
