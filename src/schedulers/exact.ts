// The incumbent from above, by negotiation; proofs from below, by a solver. With two threads they
// run side by side. With one they take turns by counts, not by the clock, so that runs repeat.
import type { Solver } from '../solvers/session.js';
import type { Climb } from './climb.js';
import { Negotiator } from './negotiate.js';
import { Prover } from './prover.js';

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

  try {
    while (!search.over && !search.best && negotiator.stalled < 2 * FAILURES_PER_TURN)
      await improve();
    if (!search.over && !search.best) await checkFeasible?.();
    let proving = true;
    if (threads === 1) {
      for (let turns = 0; !search.over && proving; turns++) {
        // A solver that cannot find schedules is given a router that has tried hard.
        await improveUntilStalled(FAILURES_PER_TURN * (solver.kind === 'milp' ? 10 : 1));
        proving = !search.over && (await prover.step());
      }
    } else {
      const prove = async (): Promise<void> => {
        try {
          while (!search.over && (await prover.step()));
        } finally {
          proving = false;
        }
      };
      const route = async (): Promise<void> => {
        while (!search.over && proving) await improve();
      };
      await Promise.all([prove(), route()]);
    }
    while (!search.over && negotiator.stalled < LAST_FAILURES) {
      await improve();
      if (negotiator.stalled === 0) while (!search.over && (await prover.step()));
    }
  } catch (error) {
    search.stop();
    throw error;
  }
  prover.noteOpenLevels();
}
