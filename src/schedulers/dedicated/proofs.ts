import { flowModel, flowSize } from '../../../formulations/dedicated/flow.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { DEDICATED_WITNESSES } from '../../machines/dedicated/witnesses.js';
import { countingBound } from '../../problem/bounds.js';
import type { DedicatedLadder } from '../../problem/dedicated/ladder.js';
import { checkExportSize } from '../exports.js';
import { ladderRefutation, ladderSteps } from '../ladder-proofs.js';
import type { Proofs } from '../proofs.js';

const UNROUTABLE = 'No placement can be routed, whatever the timing.';

export const PROOFS: Proofs<DedicatedFabric, DedicatedLadder> = {
  steps(ladder, outcome) {
    if (outcome.status !== 'infeasible') return ladderSteps(ladder, outcome);
    const { length, reason, witness } = countingBound(ladder, ladder.lowest);
    // Any routing runs at some mismatch, so a problem without a schedule has no routing.
    return length === Infinity
      ? [{ name: 'no-schedule', claim: `There is no schedule: ${reason}.`, witness: witness! }]
      : [{ name: 'no-routing', claim: UNROUTABLE, question: { formulation: 'flow' } }];
  },
  refutation(ladder, question) {
    if (question.formulation !== 'flow') return ladderRefutation(ladder, question);
    const problem = ladder.problemAt(0);
    checkExportSize(flowSize(problem, 'routable'));
    return { model: flowModel(problem, 'routable', UNROUTABLE).model, excludes: {} };
  },
  witnesses: DEDICATED_WITNESSES,
};
