// The questions that a search on a ladder puts to a solver, and the models that they stand for.
import { z } from 'zod';
import { foldedModel, foldedSize, type FoldedModel } from '../../formulations/folded/index.js';
import { timedModel, type TimedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { counted } from '../base/wording.js';
import { metricLabel } from '../machines/metrics.js';
import { usableSites } from '../problem/bounds.js';
import type { Ladder } from '../problem/ladder.js';

const level = z.int().min(0);
const timed = z.strictObject({ formulation: z.literal('timed'), level, horizon: z.int().min(0) });
const folded = z.strictObject({ formulation: z.literal('folded'), level, turns: z.int().min(1) });

export const questionSchema = z.discriminatedUnion('formulation', [timed, folded]);

/** Has this level a schedule that ends by the horizon? */
export type TimedQuestion = z.infer<typeof timed>;
/** Has it one on a circle of this many periods? */
export type FoldedQuestion = z.infer<typeof folded>;
export type LadderQuestion = TimedQuestion | FoldedQuestion;

export function levelName<Mapping>(ladder: Ladder<Mapping>, level: number): string {
  return `${metricLabel(ladder.level ?? 'level')} ${level}`;
}

/** "II 2 and latency at most 6". */
export function questionText<Mapping>(ladder: Ladder<Mapping>, question: LadderQuestion): string {
  const level = levelName(ladder, question.level);
  if (question.formulation === 'timed')
    return `${ladder.level ? `${level} and ` : ''}${ladder.length} at most ${question.horizon}`;
  const circle = question.turns * ladder.problemAt(question.level).period;
  return `${level}, with time folded onto a circle of ${counted(circle, 'cycle')}`;
}

export function sizeOf<Mapping>(ladder: Ladder<Mapping>, question: LadderQuestion): number {
  const problem = ladder.problemAt(question.level);
  return question.formulation === 'timed'
    ? estimateVariables(problem, question.horizon)
    : foldedSize(problem, question.turns);
}

export function timedFor<Mapping>(ladder: Ladder<Mapping>, question: TimedQuestion): TimedModel {
  const [problem, { horizon }] = [ladder.problemAt(question.level), question];
  // Where the windows alone are empty the model is built without them, so that the solver decides.
  const prune = usableSites(problem, horizon).every(({ length }) => length > 0);
  return timedModel(problem, horizon, questionText(ladder, question), { prune, forProof: true });
}

export function foldedFor<Mapping>(ladder: Ladder<Mapping>, question: FoldedQuestion): FoldedModel {
  const problem = ladder.problemAt(question.level);
  return foldedModel(problem, question.turns, questionText(ladder, question), true);
}
