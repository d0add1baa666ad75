// The models of a loop at one II and at most so many cycles per iteration.
import { foldedModel, type FoldedModel } from '../../../formulations/folded/index.js';
import { withStalls } from '../../../formulations/openedge/stalls.js';
import { stepsModel } from '../../../formulations/openedge/steps.js';
import { timedModel, type TimedModel } from '../../../formulations/timed/index.js';
import { isAccess, isMultiply } from '../../machines/openedge/instruction.js';
import type { Stretch } from '../../problem/openedge/draft.js';
import { cornered, endingAt, type LoopStretch } from '../../problem/openedge/loop.js';
import type { Model } from '../../solvers/model.js';

const titleOf = ({ problem }: Stretch, most: number): string =>
  `II ${problem.period} and at most ${most} cycles per iteration`;

/** The cycles that are left for stalls. */
const spareOf = ({ problem, jobs }: Stretch, most: number): number =>
  most - problem.period - jobs.filter(({ value }) => value && isAccess(value.op)).length;

/** Times alone. */
export function stepsFor(stretch: Stretch, most: number): Model {
  const { model, when } = stepsModel(stretch, titleOf(stretch, most));
  return withStalls(model, stretch, when, spareOf(stretch, most));
}

/** Places and routes for iterations of any length. A solution need not be a schedule. */
export function foldedFor(stretch: LoopStretch, most: number, turns: number): FoldedModel {
  // The rule on symmetry would take a multiplication for the twin of any other operation.
  const alike = !stretch.jobs.some(({ value }) => value && isMultiply(value.op));
  const folded = foldedModel(cornered(stretch), turns, titleOf(stretch, most), alike);
  const model = withStalls(folded.model, stretch, folded.variables.when, spareOf(stretch, most));
  return { ...folded, model };
}

/** Exactly the loops whose iterations end by the horizon. */
export function timedFor(stretch: LoopStretch, most: number, horizon: number): TimedModel {
  const timed = timedModel(cornered(endingAt(stretch, horizon)), horizon, titleOf(stretch, most));
  const model = withStalls(timed.model, stretch, timed.variables.when, spareOf(stretch, most));
  return { ...timed, model };
}
