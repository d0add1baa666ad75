// Puts the agenda's questions to a solver, a slice of effort at a time, and uses the answers.
import { unfold } from '../../formulations/folded/unfold.js';
import type { FoldedModel } from '../../formulations/folded/index.js';
import { timedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { counted } from '../base/wording.js';
import { lengthBound } from '../problem/bounds.js';
import { keepPlacement } from '../problem/restrict.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Values } from '../solvers/model.js';
import type { Solver } from '../solvers/session.js';
import { Agenda, type AgendaSettings, type Choice, type Inquiry, type Line } from './agenda.js';
import type { Climb } from './climb.js';
import { foldedFor, questionText, sizeOf, timedFor } from './questions.js';
import type { FoldedQuestion, LadderQuestion, TimedQuestion } from './questions.js';
import { ask, isAffordable } from './solving.js';

/** How fast a model is built. */
const VARIABLES_PER_SECOND = 100_000;
/** A solver that resumes loses nothing by short slices. Another starts again, and needs far more. */
const SLICES = {
  resuming: { first: 0.3, growth: 1.4, most: 2 },
  restarting: { first: 1.5, growth: 3, most: Infinity },
};
/** A model for a longer horizon serves this many cycles below it, keeping what was learnt. */
const REUSED_CYCLES = 2;

export class Prover<Mapping> {
  readonly agenda: Agenda<Mapping>;
  /** Why a line was abandoned, if for its size. */
  refusal?: Error;
  /** The effort spent on questions that got no answer. */
  fruitless = 0;

  constructor(
    private readonly climb: Climb<Mapping>,
    settings: AgendaSettings = {},
  ) {
    this.agenda = new Agenda(climb, settings);
  }

  /** The line's inquiry into this question: the one that it has, if that can serve. */
  private inquiryFor({ line, question }: Choice, solver: Solver): Inquiry {
    const { built, question: before } = line.inquiry ?? {};
    const serves =
      question.formulation === 'timed' && before?.formulation === 'timed'
        ? built &&
          'horizon' in built &&
          question.horizon <= before.horizon &&
          built.horizon - question.horizon <= REUSED_CYCLES
        : before !== undefined;
    if (!serves) this.agenda.finish(line);
    const { first } = solver.resumes ? SLICES.resuming : SLICES.restarting;
    line.inquiry ??= { question, effort: first, spent: 0, busy: false };
    return Object.assign(line.inquiry, { question, solver });
  }

  /** Whether some question of at most this size is waiting for a solver. */
  hasWorkWithin(mostVariables: number): boolean {
    return this.agenda
      .choices()
      .some(
        ({ line, question }) =>
          !line.inquiry?.busy && sizeOf(this.climb.ladder, question) <= mostVariables,
      );
  }

  /** Gives one question a slice of the solver's effort. False when none is left for this solver. */
  async step(solver: Solver, mostVariables = Infinity): Promise<boolean> {
    const { ladder, search } = this.climb;
    const open = this.agenda
      .choices()
      .filter(
        ({ line, question }) =>
          !line.inquiry?.busy &&
          (mostVariables === Infinity || sizeOf(ladder, question) <= mostVariables),
      );
    // A question stays with the solver that has learnt about it, unless that one has others waiting.
    const theirs = open.filter(({ line }) => (line.inquiry?.solver ?? solver) !== solver);
    const choice =
      open.find((each) => !theirs.includes(each)) ??
      theirs[1] ??
      (mostVariables === Infinity ? theirs[0] : undefined);
    if (!choice) return false;
    const { line, question } = choice;
    const inquiry = this.inquiryFor(choice, solver);
    const size = sizeOf(ladder, question);
    if (!inquiry.built) {
      if (size > solver.mostVariables) this.refusal = tooLarge(size, solver);
      if (!isAffordable(search, solver, size, VARIABLES_PER_SECOND)) return (line.abandoned = true);
      inquiry.built =
        question.formulation === 'timed'
          ? { timed: timedFor(ladder, question), horizon: question.horizon }
          : { folded: foldedFor(ladder, question) };
      inquiry.spent += size / VARIABLES_PER_SECOND;
    }
    inquiry.busy = true;
    await this.pursue(line, inquiry, solver).finally(() => (inquiry.busy = false));
    return true;
  }

  private async pursue(line: Line, inquiry: Inquiry, solver: Solver): Promise<void> {
    const { ladder, search } = this.climb;
    const { question, effort } = inquiry;
    const built = inquiry.built!;
    const { model } = 'timed' in built ? built.timed : built.folded;
    if (model.variables.length > solver.mostVariables) {
      this.refusal = tooLarge(model.variables.length, solver);
      line.abandoned = true;
      return;
    }
    const given = 'timed' in built ? built.timed.within((question as TimedQuestion).horizon) : [];
    const { status, values } = await ask(search, solver, model, { effort, given, resume: true });
    if (status === 'unknown') {
      const { growth, most } = solver.resumes ? SLICES.resuming : SLICES.restarting;
      inquiry.spent += effort;
      inquiry.effort = Math.min(most, effort * growth);
      this.fruitless += effort;
    } else if (!values) {
      this.refuted(line, question, solver);
    } else if ('timed' in built) {
      const candidate = ladder.decode(ladder.problemAt(question.level), built.timed.decode(values));
      if (candidate) this.climb.offer(candidate);
      else line.abandoned = true;
    } else {
      await this.useFolded(question as FoldedQuestion, built.folded, values, solver);
      this.agenda.finish(line);
      line.reach++;
    }
  }

  private refuted(line: Line, question: LadderQuestion, solver: Solver): void {
    const { climb } = this;
    const { ladder, search } = climb;
    const { level } = question;
    const proof = `${solver.name} proved that no schedule has`;
    const reason = `${proof} ${questionText(ladder, question)}`;
    this.agenda.finish(line);
    if (question.formulation === 'folded') {
      search.refutations.push(question);
      return climb.refute(level, Infinity, reason);
    }
    const { horizon } = question;
    const always = `${proof} ${climb.levelName(level)}, trying up to ${counted(horizon, 'cycle')}, which none could need to exceed`;
    climb.refute(level, horizon, horizon >= ladder.problemAt(level).ceiling ? always : reason);
    line.spent += 0.1;
    // The first few horizons are taken one by one: a schedule found there is the shortest.
    line.reach = line.reach < 1 && line.spent < 0.7 ? 0 : Math.max(1, 2 * line.reach);
  }

  /** A solution is a schedule if its routes' lengths agree; if not, its placement may have one. */
  private async useFolded(
    { level }: FoldedQuestion,
    { decode }: FoldedModel,
    values: Values,
    solver: Solver,
  ): Promise<void> {
    const { climb } = this;
    const { ladder, search } = climb;
    const [problem, folded] = [ladder.problemAt(level), decode(values)!];
    const solution = unfold(problem, folded);
    if (solution && climb.offer(ladder.decode(problem, solution))) return;
    const placed = keepPlacement(problem, folded);
    const horizon = Math.min(problem.ceiling, lengthBound(placed).length + 2 * problem.period + 2);
    const size = estimateVariables(placed, horizon);
    if (level >= climb.level || !isAffordable(search, solver, size, VARIABLES_PER_SECOND)) return;
    const timed = timedModel(placed, horizon, 'a folded placement');
    if (timed.model.variables.length > solver.mostVariables) return;
    const answer = await ask(search, solver, timed.model, { effort: SLICES.resuming.first });
    if (answer.values) climb.offer(ladder.decode(placed, timed.decode(answer.values)));
  }

  /** Says how far each level below the incumbent's is known to be empty. */
  noteOpenLevels(): void {
    const { climb } = this;
    const { search, ladder, floor } = climb;
    if (this.refusal && search.status !== 'optimal')
      search.notes.add(`No proof was tried where ${this.refusal.message}`);
    for (let level = floor; level < Math.min(climb.level, floor + 3); level++) {
      const { length } = climb.shortest(level);
      if (length < Infinity && this.agenda.hasTried(level))
        search.notes.add(
          `${climb.levelName(level)} is undecided: it has no schedule up to ${ladder.length} ${length - 1}`,
        );
    }
  }
}
