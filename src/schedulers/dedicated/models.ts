// The dedicated-PE models that leave the program: exports and certificates.
import { flowModel } from '../../../formulations/dedicated/flow.js';
import { InputError } from '../../base/errors.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { DedicatedMapping } from '../../machines/dedicated/mapping.js';
import type { Metrics } from '../../machines/machine.js';
import { dedicatedLadder } from '../../problem/dedicated/ladder.js';
import { ladderLemmas, type Lemma } from '../certificate.js';
import { openFlow, openTimed, type OpenModel } from '../open-model.js';
import type { Job } from '../scheduler.js';
import type { Outcome } from '../search.js';

export function dedicatedModel(
  { kernel, fabric, options }: Job<DedicatedFabric>,
  limits: Metrics): OpenModel<DedicatedMapping> {
  const ladder = dedicatedLadder(kernel, fabric, options);
  if ('infeasible' in ladder)
    throw new InputError(`there is no model to write, since ${ladder.infeasible}`);
  const name = `${kernel.name} on ${fabric.name}, FIFO ${fabric.fifo}`;
  return (options.formulation === 'flow' ? openFlow : openTimed)(ladder, name, limits);
}

export function dedicatedLemmas(
  { kernel, fabric, options }: Job<DedicatedFabric>,
  { status, bound, metrics }: Outcome,
): Lemma[] {
  const ladder = dedicatedLadder(kernel, fabric, options);
  if ('infeasible' in ladder)
    return [{ name: 'counting', claim: `No schedule exists: ${ladder.infeasible}.` }];
  if (status !== 'infeasible') return ladderLemmas(ladder, bound, metrics);
  const claim = 'No placement can be routed, whatever the timing.';
  return [
    { name: 'no-routing', claim, model: flowModel(ladder.problemAt(0), 'routable', claim).model },
  ];
}
