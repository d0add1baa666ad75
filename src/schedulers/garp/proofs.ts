// The steps behind Garp's bounds. Every model leaves the choice of queues open.
import { z } from 'zod';
import { garpModel } from '../../../formulations/garp/modulo.js';
import { range } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import { GARP_WITNESSES } from '../../machines/garp/witnesses.js';
import type { Metrics } from '../../machines/metrics.js';
import { exactly, wellFormed } from '../../machines/witness.js';
import { intervalBounds, type ModuleGraph } from '../../problem/garp/graph.js';
import { checkExportSize } from '../exports.js';
import { counting, type Proofs, type Step } from '../proofs.js';

const limit = z.int().min(0).max(1_000_000).optional();
const questionSchema = z.strictObject({ ii: z.int().min(1), registers: limit, latency: limit });

function refuting(ii: number, limits: Metrics): Step {
  const capped = Object.entries(limits).map(([name, most]) => `${name} at most ${most}`);
  return {
    name: `no-${Object.entries({ ii, ...limits })
      .flat()
      .join('-')}`,
    claim: `No schedule has ${listed([`II ${ii}`, ...capped])}.`,
    question: { ii, ...limits },
  };
}

export const PROOFS: Proofs<GarpFabric, ModuleGraph> = {
  steps(graph, { bound, metrics: { ii, registers } }) {
    const { least } = intervalBounds(graph);
    return [
      ...(least.ii > 1
        ? [counting('least-ii', `II below ${least.ii}`, least.reason, least.witness)]
        : []),
      ...range(bound.ii ?? 0)
        .slice(least.ii)
        .map((each) => refuting(each, {})),
      ...(bound.registers > 0 ? [refuting(ii, { registers: bound.registers - 1 })] : []),
      ...(bound.latency > 0 ? [refuting(ii, { registers, latency: bound.latency - 1 })] : []),
    ];
  },

  refutation(graph, question) {
    const { ii, ...limits } = wellFormed(questionSchema, question);
    checkExportSize(ii * (1 + graph.vertices.filter(({ onBus }) => onBus).length));
    const capped = Object.entries(limits).map(([name, most]) => [name, [0, most]]);
    return {
      model: garpModel(graph, ii, 'registers', limits),
      excludes: { ...exactly({ ii }), ...Object.fromEntries(capped) },
    };
  },

  witnesses: GARP_WITNESSES,
};
