// The incumbent from above, by negotiation; proofs from below, by a solver. With two threads they
// run side by side. With one they take turns by counts, not by the clock, so that runs repeat.
import { setTimeout as sleep } from 'node:timers/promises';
import { openSolver, type Solver } from '../solvers/session.js';
import type { AgendaSettings } from './agenda.js';
import type { Climb } from './climb.js';
import { Negotiator } from './negotiate.js';
import { Prover } from './prover.js';
import { Repairer } from './repair.js';

/** With one thread, the router hands over after this many failures in a row. */
const FAILURES_PER_TURN = 3;
/** With nothing left to prove, the router gives up after this many. */
const LAST_FAILURES = 200;

/**
 * With two threads, a router that has failed this often lends its thread to a second solver, for
 * questions of up to this many variables, and takes it back for this share of the time.
 */
const [LENDING_FAILURES, MOST_LENT_VARIABLES, ROUTER_SHARE] = [4, 80_000, 0.2];

export interface ExactSettings extends AgendaSettings {
  readonly threads: number;
  /** Asked once if the router finds nothing at first: it may refute the problem or find a schedule. */
  readonly checkFeasible?: () => Promise<void>;
}

export async function exact<Mapping>(
  climb: Climb<Mapping>,
  solver: Solver,
  { threads, checkFeasible, formulation }: ExactSettings,
): Promise<void> {
  const { search } = climb;
  const negotiator = new Negotiator(climb);
  const prover = new Prover(climb, { formulation });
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
    proving = (await prover.step(solver)) || prover.agenda.waiting;
  };
  const finished = (): boolean => search.over || (!proving && negotiator.stalled >= LAST_FAILURES);

  let second: Solver | undefined;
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
          if (!proving || prover.agenda.waiting) await sleep(proving ? 5 : 0);
        }
      };
      const routing = async (): Promise<void> => {
        for (let lent = 0, kept = 0; !finished();) {
          const started = search.seconds;
          const lending =
            negotiator.stalled >= LENDING_FAILURES &&
            // A mismatch is far more often removed by the router than refuted.
            !(climb.ladder.nested && climb.level > climb.floor) &&
            prover.fruitless > 0 &&
            kept >= ROUTER_SHARE * (lent + kept);
          if (
            lending &&
            prover.hasWorkWithin(MOST_LENT_VARIABLES) &&
            (await prover.step((second ??= openSolver(solver.name)), MOST_LENT_VARIABLES))
          ) {
            lent += search.seconds - started;
          } else {
            await improve();
            kept += search.seconds - started;
          }
        }
      };
      await Promise.all([solving(), routing()]);
    }
  } catch (error) {
    search.stop();
    throw error;
  } finally {
    await second?.close();
  }
  prover.noteOpenLevels();
}
