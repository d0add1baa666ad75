// The incumbent from above, by negotiation; proofs from below, by a solver. With two threads they
// run side by side. With one they take turns by counts, not by the clock, so that runs repeat.
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import { Negotiator } from './negotiate.js';
import { Prover } from './prover.js';
import { Repairer } from './repair.js';

/** With one thread, the router hands over after this many failures in a row. */
const FAILURES_PER_TURN = 3;
/** With nothing left to prove, the router gives up after this many. */
const LAST_FAILURES = 200;

export interface ExactSettings {
  readonly threads: number;
  /** Asked once if the router finds nothing at first: it may refute the problem or find a schedule. */
  readonly checkFeasible?: () => Promise<void>;
}

export async function exact<Mapping>(
  climb: Climb<Mapping>,
  solver: Solver,
  { threads, checkFeasible }: ExactSettings,
): Promise<void> {
  const { search } = climb;
  const negotiator = new Negotiator(climb);
  const prover = new Prover(climb, solver);
  const repairer = new Repairer(climb, solver);
  let turn = 0;
  const improve = (): Promise<void> => {
    const levelOpen = climb.level > climb.floor;
    const lowering =
      !search.best ||
      (levelOpen &&
        (negotiator.stalled < 2 ||
          ++turn % 4 > 0 ||
          climb.length <= climb.shortest(climb.level).length));
    return lowering ? negotiator.lowerLevel() : negotiator.shorten();
  };
  const improveUntilStalled = async (failures: number): Promise<void> => {
    for (
      let left = failures;
      !search.over && left > 0;
      left = negotiator.stalled === 0 ? failures : left - 1
    )
      await improve();
  };

  // The solver's time goes to proofs, and to repairs in step with what the proofs have wasted.
  let proving = true;
  const solve = async (): Promise<void> => {
    const owed = !proving || repairer.spent < prover.fruitless;
    const miss = owed ? negotiator.takeNearMiss() : undefined;
    if (miss && (await repairer.mend(miss))) negotiator.stalled = 0;
    if (miss && proving) return;
    proving = await prover.step();
  };
  const finished = (): boolean => search.over || (!proving && negotiator.stalled >= LAST_FAILURES);

  try {
    while (!search.over && !search.best && negotiator.stalled < 2 * FAILURES_PER_TURN)
      await improve();
    if (!search.over && !search.best) await checkFeasible?.();
    if (threads === 1) {
      // A MILP solver is poor at finding schedules, so it is given a router that has tried hard.
      await improveUntilStalled(FAILURES_PER_TURN * (solver.kind === 'milp' ? 10 : 1));
      while (!finished()) {
        await solve();
        if (!proving || prover.fruitless > 0) await improveUntilStalled(1);
      }
    } else {
      const solving = async (): Promise<void> => {
        while (!finished()) {
          await solve();
          if (!proving) await search.pause();
        }
      };
      const routing = async (): Promise<void> => {
        while (!finished()) await improve();
      };
      await Promise.all([solving(), routing()]);
    }
  } catch (error) {
    search.stop();
    throw error;
  }
  prover.noteOpenLevels();
}
