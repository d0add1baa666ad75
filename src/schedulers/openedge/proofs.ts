// The step behind a bound: one model, with a case for each II that the cycles leave room for.
import { z } from 'zod';
import { anyOf } from '../../../formulations/any-of.js';
import { foldedSize } from '../../../formulations/folded/index.js';
import { range } from '../../base/lists.js';
import type { OpenEdgeFabric } from '../../machines/openedge/fabric.js';
import { OPENEDGE_WITNESSES } from '../../machines/openedge/witnesses.js';
import { below, demand, wellFormed } from '../../machines/witness.js';
import { MOST_II, loopStretch } from '../../problem/openedge/loop.js';
import { choicesOf, type Posed, type Version } from '../../problem/openedge/pose.js';
import { checkExportSize } from '../exports.js';
import type { Proofs } from '../proofs.js';
import { OBJECTIVE } from './descent.js';
import { foldedFor, stepsFor } from './models.js';

const count = z.int().min(1).max(64);
const questionSchema = z.strictObject({
  host: z.boolean(),
  most: z.int().min(0).max(10_000),
  /** Each II whose places and routes matter, with the turns of its circle. */
  folded: z.array(z.tuple([count, count])),
});

function versionFor({ versions }: Posed, host: unknown): Version {
  const version = versions.find(({ code }) => (code.host !== undefined) === host);
  demand(version, 'the function does not compile in that way');
  return version;
}

export const PROOFS: Proofs<OpenEdgeFabric, Posed> = {
  steps: (posed, { refutations = [] }) =>
    refutations.map((question) => ({
      name: `no-${Number(question.most)}-cycles`,
      claim: `No loop takes at most ${question.most} cycles per iteration, given these choices: ${choicesOf(versionFor(posed, question.host).code).join('; ')}.`,
      question,
    })),

  refutation(posed, question, job) {
    const { host, most, folded } = wellFormed(questionSchema, question);
    demand(
      !('host' in job) || job.host === host,
      'it is about another division between array and host',
    );
    const { code, accesses } = versionFor(posed, host);
    const turnsAt = new Map(folded);
    const cases = range(Math.max(1, Math.min(MOST_II, most - accesses))).map((index) => {
      const [stretch, turns] = [loopStretch(code, index + 1), turnsAt.get(index + 1)];
      if (!turns) return stepsFor(stretch, most);
      checkExportSize(foldedSize(stretch.problem, turns));
      return foldedFor(stretch, most, turns).model;
    });
    const model = anyOf(`at most ${most} cycles per iteration`, cases);
    return { model, excludes: below(OBJECTIVE, most + 1) };
  },

  witnesses: OPENEDGE_WITNESSES,
};
