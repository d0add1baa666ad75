// Phases T, RT and MRT: the least mismatch, by questions about one mismatch and one horizon.
import { conservedModel } from '../../../formulations/dedicated/conserved.js';
import type { PhaseModel } from '../../../formulations/dedicated/phase-model.js';
import { timedModel } from '../../../formulations/timed/index.js';
import { estimateVariables } from '../../../formulations/timed/reach.js';
import { counted } from '../../base/wording.js';
import { tooLarge } from '../../solvers/catalog.js';
import { isAffordable } from '../solving.js';
import { EFFORT_GROWTH, FIRST_EFFORT, decide, type Run } from './phase-run.js';

/** How far past the least latency a mismatch is looked for, unless a proof is to be had. */
const MOST_SLACK = 8;
/** How fast a model is built, and how large a one is worth a unit of effort. */
const VARIABLES_PER_SECOND = 100_000;
const VARIABLES_PER_EFFORT = { sat: 50_000, smt: 12_000, milp: 8_000 };

type Outcome = 'found' | 'infeasible' | 'unknown' | 'too large';

export class Timer {
  private mostSlack = MOST_SLACK;
  /** Whether another pass could tell more. */
  private open = false;
  /** Why a model was not built, if for its size. */
  refusal?: Error;
  private readonly unanswered = new Map<string, PhaseModel>();
  private effort: number;
  private readonly least: number;

  /** With `whole`, the run is of the whole problem, so refutations are proofs worth going on for. */
  constructor(
    private readonly run: Run,
    private readonly whole: boolean,
    { least = 0, effort = FIRST_EFFORT } = {},
  ) {
    this.effort = effort;
    this.least = Math.max(least, run.climb.shortest(0).length);
  }

  private async question(level: number, horizon: number): Promise<Outcome> {
    const { climb, ladder, solver } = this.run;
    const problem = ladder.problemAt(level);
    // The estimate does not know of fixed paths, which leave a value next to no choice.
    const size = problem.edges.some(({ arcs }) => arcs) ? 0 : estimateVariables(problem, horizon);
    if (size > solver.mostVariables) this.refusal = tooLarge(size, solver);
    if (!isAffordable(climb.search, solver, size, VARIABLES_PER_SECOND)) return 'too large';
    const worthwhile = this.effort * VARIABLES_PER_EFFORT[solver.kind];
    if (size > 4 * worthwhile) return 'unknown';
    const name = `${climb.levelName(level)} and latency at most ${horizon}`;
    const build = solver.kind === 'milp' ? conservedModel : timedModel;
    const built = this.unanswered.get(name) ?? build(problem, horizon, name);
    const { length } = built.model.variables;
    if (length > solver.mostVariables) {
      this.refusal = tooLarge(length, solver);
      return 'too large';
    }
    if (length > worthwhile) return 'unknown';
    // The hard questions about the lowest mismatch come back, so the solver keeps what it learns.
    const resume = solver.resumes && level === climb.floor && this.effort > FIRST_EFFORT;
    // With that gap any solution will do, whatever its objective.
    const verdict = await decide(this.run, built, {
      effort: this.effort,
      gap: 1,
      resume,
      hopeful: !this.whole || level < climb.level,
    });
    if (resume && verdict === 'unknown') this.unanswered.set(name, built);
    else this.unanswered.delete(name);
    if (typeof verdict !== 'string') {
      climb.offer(ladder.decode(problem, verdict));
      return 'found';
    }
    const proof = `${solver.name} proved that no schedule has`;
    const always = `${proof} ${climb.levelName(level)}, trying up to ${counted(horizon, 'cycle')}, which none could need to exceed`;
    if (verdict === 'infeasible')
      climb.refute(level, horizon, horizon >= problem.ceiling ? always : `${proof} ${name}`);
    return verdict;
  }

  /** Tight horizons are small and quick, loose ones slow, so a level is searched upward. */
  async reach(level: number, tries = 1): Promise<Outcome> {
    const { climb, ladder } = this.run;
    const { ceiling } = ladder.problemAt(level);
    for (let slack = 0; slack <= this.mostSlack; slack = Math.max(1, 2 * slack)) {
      const horizon = Math.min(ceiling, this.least + slack);
      if (horizon < climb.shortest(level).length) continue;
      const outcome = climb.search.over ? 'too large' : await this.question(level, horizon);
      if (outcome === 'unknown') this.open = true;
      if (outcome === 'infeasible' || (outcome === 'unknown' && --tries > 0)) continue;
      return outcome;
    }
    this.open ||= this.whole && this.least + this.mostSlack < ceiling;
    return 'infeasible';
  }

  /** The lowest mismatch first; then halves the way to the incumbent's, or doubles without one. */
  private async lowerMismatch(): Promise<void> {
    const { climb, ladder } = this.run;
    const { search } = climb;
    for (let [low, level] = [climb.floor, climb.floor]; low < climb.level && !search.over;) {
      const outcome = await this.reach(level, level === climb.floor ? 2 : 1);
      if (outcome !== 'found') low = level + 1;
      // More mismatch makes a larger model, and seldom an easier one.
      if (!search.best && outcome !== 'infeasible' && level > climb.floor) return;
      level = search.best ? (low + climb.level) >> 1 : Math.min(ladder.highest, 2 * low);
    }
  }

  private async lowerLatency(): Promise<void> {
    const { climb } = this.run;
    while (!climb.search.over && climb.search.best) {
      const { length } = climb.shortest(climb.level);
      const outcome = length < climb.length && (await this.question(climb.level, length));
      if (outcome === 'unknown') this.open = true;
      if (outcome !== 'found' && outcome !== 'infeasible') return;
    }
  }

  /** Asks every open question once, and says whether a pass with more effort could tell more. */
  async pass(): Promise<boolean> {
    const { climb } = this.run;
    this.open = false;
    await this.lowerMismatch();
    // Only the joint phase can prove anything, so only it goes on past zero mismatch.
    if (this.whole) {
      await this.lowerLatency();
      this.mostSlack *= 4;
    }
    this.effort *= EFFORT_GROWTH;
    return this.open && !climb.search.over && (this.whole || climb.level > climb.floor);
  }
}
