// Asks a solver, through the timed formulation, whether a level has a schedule within a horizon.
import { timedModel } from '../../formulations/timed/index.js';
import { estimateVariables } from '../../formulations/timed/reach.js';
import { obtain, range } from '../base/lists.js';
import { counted } from '../base/wording.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import { ask, isAffordable } from './solving.js';

/** How fast the timed model is built. */
const VARIABLES_PER_SECOND = 100_000;
/** How many levels above the floor are worth a look before any schedule is known. */
const LEVELS_AHEAD = 8;

/** A question that is asked again starts from nothing, so each try gets much more than the last. */
const [FIRST_EFFORT, EFFORT_GROWTH] = [1.5, 3];

interface Front {
  /** How far past the proved length the next question reaches. */
  slack: number;
  effort: number;
  /** Effort spent so far, by which the levels take turns. */
  spent: number;
  abandoned: boolean;
}

export class Prover<Mapping> {
  private readonly fronts = new Map<number, Front>();
  /** Why the last level was abandoned, if for its size. */
  refusal?: Error;
  /** The effort spent on questions that got no answer. */
  fruitless = 0;

  /** With `mostSlack`, a level is abandoned once horizons that far past its windows are refuted. */
  constructor(
    private readonly climb: Climb<Mapping>,
    private readonly solver: Solver,
    private readonly mostSlack = Infinity,
  ) {}

  private front(level: number): Front {
    return obtain(this.fronts, level, () => ({
      slack: 0,
      effort: FIRST_EFFORT,
      spent: 0,
      abandoned: false,
    }));
  }

  /** The open level that has had least attention, counting the floor and the next step down first. */
  private nextLevel(): number | undefined {
    const { climb } = this;
    const { floor, level, search, ladder } = climb;
    const abandoned = [...this.fronts.values()].filter((front) => front.abandoned).length;
    const last = search.best ? level : Math.min(ladder.highest, floor + LEVELS_AHEAD + abandoned);
    const weight = (each: number): number => {
      const handicap = each === level ? 8 : each === level - 1 ? 0 : each - floor;
      return this.front(each).spent + handicap;
    };
    return range(last - floor + 1)
      .map((offset) => floor + offset)
      .filter(
        (each) =>
          !this.front(each).abandoned &&
          climb.shortest(each).length < (each === level ? climb.length : Infinity),
      )
      .sort((left, right) => weight(left) - weight(right))[0];
  }

  /** Puts one question to the solver. False when none is left to ask. */
  async step(): Promise<boolean> {
    const { climb, solver } = this;
    const { ladder, search } = climb;
    const level = this.nextLevel();
    if (level === undefined) return false;
    const [problem, front] = [ladder.problemAt(level), this.front(level)];
    // Tight horizons are small and quick, loose ones slow, so each level is searched upward.
    const closing = level === climb.level;
    const horizon = Math.min(
      problem.ceiling,
      climb.shortest(level).length + (closing ? 0 : front.slack),
    );
    const size = estimateVariables(problem, horizon);
    if (size > solver.mostVariables) this.refusal = tooLarge(size, solver);
    if (!isAffordable(search, solver, size, VARIABLES_PER_SECOND)) return (front.abandoned = true);

    const question = `${ladder.level ? `${climb.levelName(level)} and ` : ''}${ladder.length} at most ${horizon}`;
    const { model, decode } = timedModel(problem, horizon, question);
    if (model.variables.length > solver.mostVariables) {
      this.refusal = tooLarge(model.variables.length, solver);
      return (front.abandoned = true);
    }
    const { effort } = front;
    const answer = await ask(search, solver, model, { effort });
    if (answer.values) {
      const candidate = ladder.decode(problem, decode(answer.values));
      if (candidate) climb.offer(candidate);
      else front.abandoned = true;
    } else if (answer.status === 'infeasible') {
      const proof = `${solver.name} proved that no schedule has`;
      const always = `${proof} ${climb.levelName(level)}, trying up to ${counted(horizon, 'cycle')}, which none could need to exceed`;
      climb.refute(level, horizon, horizon >= problem.ceiling ? always : `${proof} ${question}`);
      front.spent += size / VARIABLES_PER_SECOND + 0.1;
      front.abandoned = !closing && front.slack >= this.mostSlack;
      // The first few horizons are taken one by one: a schedule found there is the shortest.
      front.slack = front.slack < 1 && front.spent < 0.5 ? 0 : Math.max(1, 2 * front.slack);
    } else {
      front.spent += front.effort;
      front.effort *= EFFORT_GROWTH;
      this.fruitless += effort;
    }
    return true;
  }

  /** Says how far each level below the incumbent's is known to be empty. */
  noteOpenLevels(): void {
    const { climb } = this;
    if (this.refusal && climb.search.status !== 'optimal')
      climb.search.notes.add(`No proof was tried where ${this.refusal.message}`);
    for (const level of this.fronts.keys()) {
      const { length } = climb.shortest(level);
      if (
        level < climb.floor ||
        level >= climb.level ||
        level > climb.floor + 2 ||
        length === Infinity
      )
        continue;
      climb.search.notes.add(
        `${climb.levelName(level)} is undecided: it has no schedule up to ${climb.ladder.length} ${length - 1}`,
      );
    }
  }
}
