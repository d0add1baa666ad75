// Which questions are open on a ladder, and whose turn it is: that of the one that has had least.
// Folded questions rule out whole levels; timed ones find schedules and prove their lengths.
import { firstTurns, type FoldedModel } from '../../formulations/folded/index.js';
import type { TimedModel } from '../../formulations/timed/index.js';
import { obtain, range } from '../base/lists.js';
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import type { LadderQuestion, TimedQuestion } from './questions.js';

/** How many levels above the floor are worth a look before any schedule is known. */
const LEVELS_AHEAD = 8;
/** Longer circles rule out hardly anything that shorter ones let pass. */
const MOST_TURNS = 12;
/** A dedicated-PE array's folded model is large, and its mismatch is seldom the least for long. */
const LATE_FOLDING = 2;
/** A ceiling this close is asked about at once, since its answer settles the level. */
const NEAR_CEILING = 10;

/** A question that is being worked on. */
export interface Inquiry {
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
export interface Line {
  inquiry?: Inquiry;
  /** The effort that its finished questions took. */
  spent: number;
  /** A timed line asks this far past the proved length; a folded one, this many turns more. */
  reach: number;
  abandoned: boolean;
}

export interface Choice {
  readonly line: Line;
  readonly question: LadderQuestion;
  /** The least goes first. */
  readonly weight: number;
}

export interface AgendaSettings {
  /** With `folded`, levels below the incumbent's get no timed questions. */
  readonly formulation?: string;
}

export class Agenda<Mapping> {
  private readonly lines = new Map<string, Line>();

  constructor(
    private readonly climb: Climb<Mapping>,
    private readonly settings: AgendaSettings,
  ) {}

  /** Whether schedules at this level were looked for. */
  hasTried(level: number): boolean {
    return this.lines.has(`tight ${level}`);
  }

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
      distance + folded.reach / 6 + (climb.ladder.nested ? LATE_FOLDING : 0),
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

  /** The open questions, the most urgent first. Inquiries that they do not include are ended. */
  choices(): Choice[] {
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

  finish(line: Line): void {
    line.spent += line.inquiry?.spent ?? 0;
    line.inquiry = undefined;
  }
}
