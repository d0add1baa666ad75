// Puts questions to a solver, a slice of effort at a time, and always the one that has had least.
// Folded questions rule out whole levels; timed ones find schedules and prove their lengths.
import { unfold, type Folded } from '../../formulations/folded/unfold.js';
import { firstTurns, type FoldedModel } from '../../formulations/folded/index.js';
import { timedModel, type TimedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { obtain, range } from '../base/lists.js';
import { counted } from '../base/wording.js';
import { lengthBound } from '../problem/bounds.js';
import { keepPlacement } from '../problem/restrict.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Values } from '../solvers/model.js';
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import { foldedFor, questionText, sizeOf, timedFor } from './questions.js';
import type { FoldedQuestion, LadderQuestion, TimedQuestion } from './questions.js';
import { ask, isAffordable } from './solving.js';

/** How fast a model is built. */
const VARIABLES_PER_SECOND = 100_000;
/** How many levels above the floor are worth a look before any schedule is known. */
const LEVELS_AHEAD = 8;
/** A solver that resumes loses nothing by short slices. Another starts again, and needs far more. */
const SLICES = {
  resuming: { first: 0.3, growth: 1.4, most: 2 },
  restarting: { first: 1.5, growth: 3, most: Infinity },
};
/** Longer circles rule out hardly anything that shorter ones let pass. */
const MOST_TURNS = 12;
/** A ceiling this close is asked about at once, since its answer settles the level. */
const NEAR_CEILING = 10;
/** A model for a longer horizon serves this many cycles below it, keeping what was learnt. */
const REUSED_CYCLES = 2;

/** A question that is being worked on. */
interface Inquiry {
  question: LadderQuestion;
  built?:
    { readonly timed: TimedModel; readonly horizon: number } | { readonly folded: FoldedModel };
  /** The solver that holds what has been learnt about it. */
  solver?: Solver;
  effort: number;
  spent: number;
  busy: boolean;
}

/** A line of questions about one level, each of which follows from the answer to the last. */
interface Line {
  inquiry?: Inquiry;
  /** The effort that its finished questions took. */
  spent: number;
  /** A timed line asks this far past the proved length; a folded one, this many turns more. */
  reach: number;
  abandoned: boolean;
}

interface Choice {
  readonly line: Line;
  readonly question: LadderQuestion;
  /** The least goes first. */
  readonly weight: number;
}

export interface ProverSettings {
  /** With `folded`, levels below the incumbent's get no timed questions. */
  readonly formulation?: string;
}

export class Prover<Mapping> {
  private readonly lines = new Map<string, Line>();
  /** Why a line was abandoned, if for its size. */
  refusal?: Error;
  /** The effort spent on questions that got no answer. */
  fruitless = 0;

  constructor(
    private readonly climb: Climb<Mapping>,
    private readonly settings: ProverSettings = {},
  ) {}

  /** Whether some solver is at work, whose answer may raise new questions. */
  get waiting(): boolean {
    return [...this.lines.values()].some(({ inquiry }) => inquiry?.busy);
  }

  private line(kind: string, level: number): Line {
    return obtain(this.lines, `${kind} ${level}`, () => ({ spent: 0, reach: 0, abandoned: false }));
  }

  /** A line takes its first turn once others have had `handicap`, and `cost` slows its later ones. */
  private choice(line: Line, question: LadderQuestion, handicap: number, cost = 1): Choice {
    return { line, question, weight: handicap + cost * (line.spent + (line.inquiry?.spent ?? 0)) };
  }

  private timed(level: number, horizon: number): TimedQuestion {
    const { ceiling } = this.climb.ladder.problemAt(level);
    return { formulation: 'timed', level, horizon: Math.min(ceiling, horizon) };
  }

  /** Has this level, below the incumbent's, any schedule? */
  private levelChoices(level: number): Choice[] {
    const { climb } = this;
    const [problem, { length }] = [climb.ladder.problemAt(level), climb.shortest(level)];
    if (length === Infinity) return [];
    const [tight, loose, folded] = ['tight', 'loose', 'folded'].map((kind) =>
      this.line(kind, level),
    );
    const distance = level === climb.level - 1 ? 0 : level - climb.floor;
    const turns = firstTurns(problem) + folded.reach;
    const foldable =
      problem.period < Infinity &&
      folded.reach < MOST_TURNS &&
      (level === climb.floor || !climb.ladder.nested);
    const folding = this.choice(
      folded,
      { formulation: 'folded', level, turns },
      distance + folded.reach / 6,
    );
    const timing = [
      this.choice(tight, this.timed(level, length + tight.reach), distance + 0.05, 1.5),
    ];
    // A horizon that is too tight to decide may hide one with room to spare.
    const stuck = tight.inquiry?.question as TimedQuestion | undefined;
    if (problem.ceiling <= length + NEAR_CEILING && tight.spent > 0.3)
      timing[0] = this.choice(tight, this.timed(level, problem.ceiling), distance + 0.05);
    else if (stuck)
      timing.push(
        this.choice(loose, this.timed(level, Math.max(length, stuck.horizon) + 2), distance + 2, 2),
      );
    if (!foldable) return timing;
    return this.settings.formulation === 'folded' ? [folding] : [folding, ...timing];
  }

  /** Has the incumbent's level a shorter schedule? It is asked from both ends. */
  private lengthChoices(): Choice[] {
    const { level, floor, length } = this.climb;
    const least = this.climb.shortest(level).length;
    if (least >= length) return [];
    const [handicap, cost] = level > floor ? [0.2, 3] : [0, 1];
    const rising = this.choice(
      this.line('rising', level),
      this.timed(level, least),
      handicap,
      cost,
    );
    const falling = this.choice(
      this.line('falling', level),
      this.timed(level, length - 1),
      handicap + 0.5,
      cost,
    );
    if (least < length - 1) return [rising, falling];
    const learnt = ({ line: { inquiry } }: Choice): number =>
      (inquiry?.question as TimedQuestion | undefined)?.horizon === least ? inquiry!.spent : 0;
    return [learnt(falling) > learnt(rising) ? falling : rising];
  }

  private choices(): Choice[] {
    const { floor, level, search, ladder } = this.climb;
    const abandoned = [...this.lines.values()].filter((line) => line.abandoned).length;
    const last = search.best
      ? level - 1
      : Math.min(ladder.highest, floor + LEVELS_AHEAD + abandoned);
    const choices = [
      ...range(last - floor + 1).flatMap((offset) => this.levelChoices(floor + offset)),
      ...(search.best ? this.lengthChoices() : []),
    ].filter(({ line }) => !line.abandoned);
    for (const line of this.lines.values())
      if (!line.inquiry?.busy && !choices.some((choice) => choice.line === line)) this.finish(line);
    return choices.sort((left, right) => left.weight - right.weight);
  }

  private finish(line: Line): void {
    line.spent += line.inquiry?.spent ?? 0;
    line.inquiry = undefined;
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
    if (!serves) this.finish(line);
    const { first } = solver.resumes ? SLICES.resuming : SLICES.restarting;
    line.inquiry ??= { question, effort: first, spent: 0, busy: false };
    return Object.assign(line.inquiry, { question, solver });
  }

  /** Whether some question of at most this size is waiting for a solver. */
  hasWorkWithin(mostVariables: number): boolean {
    return this.choices().some(
      ({ line, question }) =>
        !line.inquiry?.busy && sizeOf(this.climb.ladder, question) <= mostVariables,
    );
  }

  /** Gives one question a slice of the solver's effort. False when none is left for this solver. */
  async step(solver: Solver, mostVariables = Infinity): Promise<boolean> {
    const { ladder, search } = this.climb;
    const open = this.choices().filter(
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
      this.finish(line);
      line.reach++;
    }
  }

  private refuted(line: Line, question: LadderQuestion, solver: Solver): void {
    const { climb } = this;
    const { ladder, search } = climb;
    const { level } = question;
    const proof = `${solver.name} proved that no schedule has`;
    const reason = `${proof} ${questionText(ladder, question)}`;
    this.finish(line);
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

  /** A solution on the circle is a schedule if its routes' lengths agree. If not, its placement may still have one. */
  private async useFolded(
    { level }: FoldedQuestion,
    { decode }: FoldedModel,
    values: Values,
    solver: Solver,
  ): Promise<void> {
    const { climb } = this;
    const { ladder, search } = climb;
    const [problem, folded]: [ReturnType<typeof ladder.problemAt>, Folded] = [
      ladder.problemAt(level),
      decode(values)!,
    ];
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
      if (length < Infinity && this.lines.has(`tight ${level}`))
        search.notes.add(
          `${climb.levelName(level)} is undecided: it has no schedule up to ${ladder.length} ${length - 1}`,
        );
    }
  }
}
