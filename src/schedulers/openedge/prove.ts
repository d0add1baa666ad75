// Closes the gap with a solver: each open II is refuted, or gives a faster loop.
import { foldedSize } from '../../../formulations/folded/index.js';
import { estimateVariables } from '../../../formulations/timed/reach.js';
import { obtain } from '../../base/lists.js';
import type { Solver } from '../../solvers/session.js';
import { ask, isAffordable } from '../solving.js';
import type { Descent } from './descent.js';
import { foldedFor, stepsFor, timedFor } from './models.js';
import { leastSpan } from './route.js';

const VARIABLES_PER_SECOND = 50_000;
const [FIRST_EFFORT, EFFORT_GROWTH] = [0.5, 2];
/** A gap that so many rounds leave open is given up. */
const ROUNDS = 10;
const MOST_TURNS = 4;

export class Prover {
  /** By II: the turns of the folded model that refuted it, where times alone did not. */
  readonly folded = new Map<number, number>();
  /** By II: how far the next questions reach. */
  private readonly fronts = new Map<number, { turns: number; slack: number }>();

  constructor(
    private readonly descent: Descent,
    private readonly solver: Solver,
  ) {}

  async run(): Promise<void> {
    const { descent } = this;
    const { search } = descent;
    const isOpen = (ii: number): boolean => !search.over && descent.open.includes(ii);
    for (const ii of descent.open) while (isOpen(ii) && (await this.refutesTimes(ii)));
    for (let round = 0; round < ROUNDS && descent.open.some(isOpen); round++) {
      const effort = FIRST_EFFORT * EFFORT_GROWTH ** round;
      for (const ii of descent.open.toReversed()) {
        if (isOpen(ii)) await this.seek(ii, effort);
        if (isOpen(ii)) await this.refuteRoutes(ii, effort);
        await descent.lower(2, round);
      }
    }
  }

  private front(ii: number): { turns: number; slack: number } {
    return obtain(this.fronts, ii, () => ({ turns: 1, slack: 1 }));
  }

  private async refutesTimes(ii: number): Promise<boolean> {
    const { descent, solver } = this;
    const most = descent.leastAt(ii);
    const model = stepsFor(descent.stretch(ii), most);
    const { status } = await ask(descent.search, solver, model, { effort: FIRST_EFFORT });
    if (status === 'infeasible') descent.refute(ii, most);
    return status === 'infeasible';
  }

  private async seek(ii: number, effort: number): Promise<void> {
    const { descent, solver } = this;
    const [stretch, front] = [descent.stretch(ii), this.front(ii)];
    const horizon = Math.min(stretch.problem.ceiling, leastSpan(stretch.problem) + front.slack);
    const size = estimateVariables(stretch.problem, horizon);
    if (!isAffordable(descent.search, solver, size, VARIABLES_PER_SECOND)) return;
    const { model, decode } = timedFor(stretch, descent.cycles - 1, horizon);
    const { status, values } = await ask(descent.search, solver, model, { effort });
    if (values) await descent.complete(ii, decode(values));
    else if (status === 'infeasible') front.slack *= 2;
  }

  private async refuteRoutes(ii: number, effort: number): Promise<void> {
    const { descent, solver } = this;
    const [stretch, front, most] = [descent.stretch(ii), this.front(ii), descent.cycles - 1];
    const size = foldedSize(stretch.problem, front.turns);
    if (
      front.turns > MOST_TURNS ||
      !isAffordable(descent.search, solver, size, VARIABLES_PER_SECOND)
    )
      return;
    const { model } = foldedFor(stretch, most, front.turns);
    const { status, values } = await ask(descent.search, solver, model, { effort });
    if (values) front.turns++;
    if (status !== 'infeasible') return;
    descent.refute(ii, most);
    this.folded.set(ii, front.turns);
  }
}
