// The steps behind a bound on a ladder: no lower level has a schedule, and this level no shorter one.
import { range } from '../base/lists.js';
import { metricLabel } from '../machines/metrics.js';
import { below, demand, wellFormed, type Region } from '../machines/witness.js';
import { countingBound } from '../problem/bounds.js';
import type { Ladder } from '../problem/ladder.js';
import { checkExportSize } from './exports.js';
import { counting, type Refutation, type Step } from './proofs.js';
import {
  foldedFor,
  levelName,
  questionSchema,
  questionText,
  sizeOf,
  timedFor,
} from './questions.js';
import type { Outcome, Question } from './search.js';

/** A model's size is overestimated by up to this factor. */
const ESTIMATE_MARGIN = 4;

function emptyLevel<Mapping>(
  ladder: Ladder<Mapping>,
  level: number,
  { refutations = [] }: Outcome,
): Step {
  const [name, what] = [`no-${ladder.level ?? 'level'}-${level}`, levelName(ladder, level)];
  const { length, reason, witness } = countingBound(ladder, level);
  if (length === Infinity) return counting(name, what, reason, witness!);
  const folded = refutations
    .map((each) => questionSchema.safeParse(each).data)
    .find((each) => each?.formulation === 'folded' && each.level === level);
  if (folded) {
    const claim = `No schedule has ${questionText(ladder, folded)}, and every schedule folds onto one.`;
    return { name, claim, question: folded };
  }
  const { ceiling: horizon } = ladder.problemAt(level);
  const claim = `No schedule has ${what}. The model allows ${horizon} cycles, which no schedule needs to exceed.`;
  return { name, claim, question: { formulation: 'timed', level, horizon } };
}

function nothingShorter<Mapping>(ladder: Ladder<Mapping>, level: number, bound: number): Step {
  const question = { formulation: 'timed', level, horizon: bound - 1 } as const;
  const [name, what] = [`no-${ladder.length}-${bound - 1}`, questionText(ladder, question)];
  const { length, reason, witness } = countingBound(ladder, level);
  return length >= bound
    ? counting(name, what, reason, witness!)
    : { name, claim: `No schedule has ${what}.`, question };
}

export function ladderSteps<Mapping>(ladder: Ladder<Mapping>, outcome: Outcome): Step[] {
  const { level: objective, lowest, highest, lowestReason, lowestWitness, nested } = ladder;
  const { status, bound, metrics } = outcome;
  const claimed = (objective ? bound[objective] : undefined) ?? lowest;
  const floor = Math.min(highest + 1, status === 'infeasible' ? Infinity : claimed);
  const level = (objective ? metrics[objective] : undefined) ?? floor;
  const low = `${metricLabel(objective ?? '')} below ${lowest}`;
  const empty = range(floor - lowest).map((offset) => lowest + offset);
  return [
    ...(lowestWitness
      ? [counting(`no-${objective}-below-${lowest}`, low, lowestReason!, lowestWitness)]
      : []),
    ...empty.slice(nested ? -1 : 0).map((each) => emptyLevel(ladder, each, outcome)),
    ...(bound[ladder.length] > 0 && level <= highest
      ? [nothingShorter(ladder, level, bound[ladder.length])]
      : []),
  ];
}

export function ladderRefutation<Mapping>(ladder: Ladder<Mapping>, given: Question): Refutation {
  const question = wellFormed(questionSchema, given);
  const { level } = question;
  demand(
    level >= ladder.lowest && level <= ladder.highest,
    `there is no ${levelName(ladder, level)} to ask about`,
  );
  const { ceiling, period } = ladder.problemAt(level);
  const most = ladder.nested && level === ladder.highest ? Infinity : level;
  const levels: Region = ladder.level ? { [ladder.level]: [ladder.nested ? 0 : level, most] } : {};
  demand(
    question.formulation === 'timed' ? question.horizon <= ceiling : period < Infinity,
    'this machine has no such model',
  );
  checkExportSize(sizeOf(ladder, question) / ESTIMATE_MARGIN);
  if (question.formulation === 'folded')
    return { model: foldedFor(ladder, question).model, excludes: levels };
  const lengths = question.horizon < ceiling ? below(ladder.length, question.horizon + 1) : {};
  return { model: timedFor(ladder, question).model, excludes: { ...levels, ...lengths } };
}
