import { z } from 'zod';
import { MOST_PROVABLE_COPS, type Question } from '../../../formulations/streaming/sketch.js';
import { range } from '../../base/lists.js';
import { counted } from '../../base/wording.js';
import type { StreamingFabric } from '../../machines/streaming/fabric.js';
import { STREAMING_WITNESSES } from '../../machines/streaming/witnesses.js';
import { demand, exactly, wellFormed } from '../../machines/witness.js';
import type { Block } from '../../problem/streaming/block.js';
import { counting, type Proofs, type Step } from '../proofs.js';
import { claimOf, spareAt } from './exact.js';
import { modelFor } from './exports.js';

/** With more COPs, or with a horizon, the model would leave out some legal schedules. */
const questionSchema = z.strictObject({
  ii: z.int().min(1),
  cops: z.int().min(0).max(MOST_PROVABLE_COPS),
  mcids: z.int().min(0).optional(),
});

function refuted(question: Question): Step {
  return {
    name: `no-${Object.entries(question).flat().join('-')}`,
    claim: `No schedule has ${claimOf(question)}. The model counts time on a circle, so it covers schedules of any length.`,
    question: { ...question },
  };
}

/** Every II below `floor` is empty. */
function iiSteps(block: Block, floor: number): Step[] {
  const { mii, miiReason, scarcest } = block;
  const slots = counting('slots', `II below ${mii}`, miiReason, { kind: 'slots', of: scarcest });
  const beyondCounting = range(floor)
    .slice(mii)
    .flatMap((ii) => {
      const cops = spareAt(block, ii);
      const what = `II ${ii} with more than ${counted(cops, 'COP')}`;
      const reason = `the operations leave ${counted(cops, 'slot')} on the PEs`;
      return [counting(`spare-${ii}`, what, reason, { kind: 'spare', ii }), refuted({ ii, cops })];
    });
  return [...(mii > 1 ? [slots] : []), ...beyondCounting];
}

function copSteps({ passes, passesReason }: Block, ii: number, floor: number): Step[] {
  if (floor > passes) return [refuted({ ii, cops: floor - 1 })];
  const what = `fewer than ${counted(passes, 'COP')}`;
  return floor > 0 ? [counting('passes', what, passesReason, { kind: 'passes' })] : [];
}

export const PROOFS: Proofs<StreamingFabric, Block> = {
  steps(block, { status, bound, metrics: { ii, cops } }) {
    if (status === 'infeasible') {
      const { name, contexts } = block.fabric;
      const reason = `${name} has ${counted(contexts, 'context')}`;
      const limit = counting('contexts', `II above ${contexts}`, reason, { kind: 'contexts' });
      return [limit, ...iiSteps(block, contexts + 1)];
    }
    return [
      ...iiSteps(block, bound.ii),
      ...copSteps(block, ii, bound.cops),
      ...(bound.mcids > 0 ? [refuted({ ii, cops, mcids: bound.mcids - 1 })] : []),
    ];
  },

  refutation(block, given) {
    const question = wellFormed(questionSchema, given);
    const { ii, cops, mcids = Infinity } = question;
    demand(ii <= block.fabric.contexts, `${block.fabric.name} has no contexts for II ${ii}`);
    return {
      model: modelFor(block, question, claimOf(question)).model,
      excludes: { ...exactly({ ii }), cops: [0, cops], mcids: [0, mcids] },
    };
  },

  witnesses: STREAMING_WITNESSES,
};
