// Asks a solver for better schedules within a horizon, and for proofs on the relaxation without one.
import { streamingModel, streamingModelSize } from '../../../formulations/streaming/index.js';
import {
  MOST_PROVABLE_COPS,
  fixedSketch,
  openSketch,
} from '../../../formulations/streaming/sketch.js';
import type { Question } from '../../../formulations/streaming/sketch.js';
import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import { candidateOf, type Block } from '../../problem/streaming/block.js';
import type { Solver } from '../../solvers/session.js';
import { ask, isAffordable } from '../solving.js';
import type { Binder } from './heuristics.js';
import { heightsOf } from './operations.js';
import type { Objective, Standing } from './standing.js';

/** How fast the joint model is built. */
const VARIABLES_PER_SECOND = 10_000;
const FIRST_EFFORT = 0.25;
const BINDING_EFFORT = 3;

/** A step that could raise a bound, or, if its question has a horizon, improve the schedule. */
interface Step {
  readonly objective: Objective;
  readonly question: Question;
}

export function horizonAt(block: Block, ii: number): number {
  return Math.max(...heightsOf(block)) + ii + 2;
}

export function claimOf({ ii, cops, mcids, horizon }: Question): string {
  const limits = [
    ...(cops === undefined ? [] : [`at most ${counted(cops, 'COP')}`]),
    ...(mcids === undefined ? [] : [`at most ${counted(mcids, 'MCID')}`]),
    ...(horizon === undefined ? [] : [`at most ${counted(horizon, 'cycle')}`]),
  ];
  return `II ${ii}${limits.length > 0 ? ` with ${limits.join(' and ')}` : ''}`;
}

/** The PE slots that are left for routing operations. */
export function spareAt({ fabric, operations }: Block, ii: number): number {
  return ii * fabric.height * fabric.width - operations;
}

function stepsOf(standing: Standing): Step[] {
  const { block, search } = standing;
  const floor = standing.floor('ii');
  const {
    ii = Math.min(floor + 4, block.fabric.contexts + 1),
    cops,
    mcids,
  } = search.best?.metrics ?? {};
  const find = (objective: Objective, question: Question): Step => ({
    objective,
    question: { ...question, horizon: horizonAt(block, question.ii) },
  });
  const steps = range(Math.min(2, ii - floor)).flatMap((below) => [
    find('ii', { ii: ii - 1 - below, cops: block.passes }),
    find('ii', { ii: ii - 1 - below }),
  ]);
  if (ii > floor)
    steps.push({ objective: 'ii', question: { ii: floor, cops: spareAt(block, floor) } });
  if (!search.best) return steps.concat(find('ii', { ii: floor }));
  const [leastCops, leastMcids] = [standing.floor('cops'), standing.floor('mcids')];
  if (cops > leastCops) {
    steps.push(find('cops', { ii, cops: leastCops }), find('cops', { ii, cops: cops - 1 }));
    steps.push({ objective: 'cops', question: { ii, cops: leastCops } });
  }
  if (mcids > leastMcids) {
    steps.push(
      find('mcids', { ii, cops, mcids: (leastMcids + mcids) >> 1 }),
      find('mcids', { ii, cops, mcids: mcids - 1 }),
    );
    steps.push({ objective: 'mcids', question: { ii, cops, mcids: leastMcids } });
  }
  return steps;
}

/** Runs until the search is over or every question has its answer. */
export async function solveStreaming(standing: Standing, solver: Solver): Promise<void> {
  const { block, search } = standing;
  const efforts = new Map<string, number>();
  const effortOf = ({ question }: Step): number => efforts.get(claimOf(question)) ?? FIRST_EFFORT;
  const turnOf = (step: Step): number =>
    effortOf(step) * { ii: 1, cops: 2, mcids: 4 }[step.objective];
  while (!search.over) {
    const [step] = stepsOf(standing)
      .filter(
        ({ question }) => question.horizon !== undefined || question.cops! <= MOST_PROVABLE_COPS,
      )
      .sort((left, right) => Math.min(turnOf(left), 1e9) - Math.min(turnOf(right), 1e9));
    if (!step || effortOf(step) === Infinity) return;
    const { objective, question } = step;
    const [claim, effort, sketch] = [
      claimOf(question),
      effortOf(step),
      openSketch(block, question),
    ];
    efforts.set(claim, Infinity);
    if (!isAffordable(search, solver, streamingModelSize(block, sketch), VARIABLES_PER_SECOND))
      continue;
    const { model, decode } = streamingModel(block, sketch, claim);
    const answer = await ask(search, solver, model, { effort });
    if (answer.status === 'unknown') efforts.set(claim, 2 * effort);
    else if (answer.values && !sketch.wrap)
      standing.offer(candidateOf(block, ...decode(answer.values)));
    else if (!answer.values && sketch.wrap)
      standing.raise(
        objective,
        question[objective]! + 1,
        `${solver.name} proved that no schedule has ${claim}`,
      );
  }
}

/** Binds a plan exactly, keeping its times. A failure concerns that plan alone. */
export function solverBinder({ block, search }: Standing, solver: Solver): Binder {
  return async (table) => {
    const { model, decode } = streamingModel(
      block,
      fixedSketch(block, table),
      `binding at II ${table.ii}`,
    );
    const { values } = await ask(search, solver, model, { effort: BINDING_EFFORT });
    return values && decode(values);
  };
}
