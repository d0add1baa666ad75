// Any phase in the paper's own formulation: one model, minimised by the solver.
import { flowModel, flowSize, type FlowScope } from '../../../formulations/dedicated/flow.js';
import type { Routing } from '../../problem/dedicated/timing.js';
import { evaluate, type Constraint } from '../../solvers/model.js';
import { ask } from '../solving.js';
import { GAP, checkSize, type Run, type Schedule } from './phase-run.js';
import type { Phase } from './plans.js';

export async function flowPhase(
  { climb, ladder, solver }: Run,
  phase: Phase,
  guess?: Schedule,
): Promise<Routing | undefined> {
  const problem = ladder.problemAt(0);
  const scope: FlowScope = phase.includes('T')
    ? 'timing'
    : phase.includes('R')
      ? 'routing'
      : 'mapping';
  checkSize(flowSize(problem, scope), solver);
  const { model, target, decode, encode } = flowModel(problem, scope, phase);
  // The initial guess is a starting solution for solvers that take one, and a cut-off for all.
  const start = guess?.solution && encode(guess.solution);
  const cutOff: Constraint | undefined = start && {
    kind: 'linear',
    family: 'objective',
    subject: '',
    terms: model.objective!,
    sense: '<=',
    bound: evaluate(model.objective!, start),
  };
  const answer = await ask(
    climb.search,
    solver,
    { ...model, constraints: cutOff ? [...model.constraints, cutOff] : model.constraints },
    { start, ...(scope === 'timing' ? { target } : { gap: GAP }) },
  );
  const values = answer.values ?? start;
  const decided = values && decode(values);
  if (decided && scope !== 'mapping') climb.offer(ladder.decode(problem, decided));
  return decided;
}
