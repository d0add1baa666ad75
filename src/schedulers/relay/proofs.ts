import type { RelayFabric, RelayMapping } from '../../machines/relay/fabric.js';
import { RELAY_WITNESSES } from '../../machines/relay/witnesses.js';
import type { Ladder } from '../../problem/ladder.js';
import { ladderRefutation, ladderSteps } from '../ladder-proofs.js';
import type { Proofs } from '../proofs.js';

export const PROOFS: Proofs<RelayFabric, Ladder<RelayMapping>> = {
  steps: ladderSteps,
  refutation: ladderRefutation,
  witnesses: RELAY_WITNESSES,
};
