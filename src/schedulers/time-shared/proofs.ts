import { counted } from '../../base/wording.js';
import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import type { TimeSharedMapping } from '../../machines/time-shared/mapping.js';
import { TIME_SHARED_WITNESSES } from '../../machines/time-shared/witnesses.js';
import type { Ladder } from '../../problem/ladder.js';
import { ladderRefutation, ladderSteps } from '../ladder-proofs.js';
import { counting, type Proofs } from '../proofs.js';

export const PROOFS: Proofs<TimeSharedFabric, Ladder<TimeSharedMapping>> = {
  steps(ladder, outcome, { fabric: { contexts } }) {
    const steps = ladderSteps(ladder, outcome);
    if (outcome.status !== 'infeasible') return steps;
    const reason = `the fabric has ${counted(contexts, 'context')}`;
    return [
      ...steps,
      counting('contexts', `an II above ${contexts}`, reason, { kind: 'contexts' }),
    ];
  },
  refutation: ladderRefutation,
  witnesses: TIME_SHARED_WITNESSES,
};
