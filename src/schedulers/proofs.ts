// The steps by which a bound is proved, in a form that a stranger can check.
import type { Refusal } from '../machines/machine.js';
import type { Region, Witness, WitnessChecks } from '../machines/witness.js';
import type { Model } from '../solvers/model.js';
import type { Job } from './scheduler.js';
import type { Outcome, Question } from './search.js';

interface Named {
  /** Unique in the certificate, and fit for a file name: letters, digits and hyphens. */
  readonly name: string;
  /** The argument in words. */
  readonly claim: string;
}

/** An argument by counting, or a question that a solver answered with no. */
export type Step = Named & ({ readonly witness: Witness } | { readonly question: Question });

/** A model that every legal schedule of the region would solve. */
export interface Refutation {
  readonly model: Model;
  readonly excludes: Region;
}

/** What each machine's `proofs.ts` provides. */
export interface Proofs<Fabric, Posed> {
  /** Steps that together exclude every schedule better than the outcome's bound. */
  steps(posed: Posed, outcome: Outcome, job: Job<Fabric>): Step[];
  /** Builds a question's model. It gives the same model every time, and throws `Unsound` at nonsense. */
  refutation(posed: Posed, question: Question, job: Job<Fabric>): Refutation;
  /** From `machines/`, which cannot import the search. */
  readonly witnesses: WitnessChecks<Fabric>;
}

/** The step for a bound that needs no solver. */
export function counting(name: string, what: string, reason: string, witness: Witness): Step {
  return { name, claim: `No schedule has ${what}: ${reason}.`, witness };
}

export function refusalSteps({ infeasible, unproved, witness }: Refusal): Step[] {
  const claim = `There is no schedule: ${infeasible}.`;
  return unproved || !witness ? [] : [{ name: 'no-schedule', claim, witness }];
}
