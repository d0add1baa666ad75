// The constraint families of the timed formulation. Time only rises along a route, so it needs
// neither big-M nor a rule against loops.
import {
  carriedCycles,
  dependencesBy,
  readPoint,
  unitsByTask,
  type Dependence,
  type Firing,
  type Problem,
} from '../../src/problem/problem.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';
import { variablesOf } from '../firing.js';
import type { TimedVariables } from './variables.js';

type TimedFamily = (model: ModelBuilder, problem: Problem, variables: TimedVariables) => void;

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
    (_, back) => (due - back) * points + readPoint(problem.sites[site], edge),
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
