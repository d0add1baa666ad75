import { garpModel } from '../../../formulations/garp/modulo.js';
import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import type { GarpMapping } from '../../machines/garp/mapping.js';
import type { Metrics } from '../../machines/metrics.js';
import { intervalBounds, type ModuleGraph } from '../../problem/garp/graph.js';
import { byCounting, checkRange, type Exports, type Lemma } from '../exports.js';

function refutation(graph: ModuleGraph, ii: number, limits: Metrics): Lemma {
  const named = Object.entries({ ii, ...limits });
  const capped = named.slice(1).map(([name, most]) => `${name} at most ${most}`);
  return {
    name: `no-${named.flat().join('-')}`,
    claim: `No schedule of these modules has ${listed([`II ${ii}`, ...capped])}.`,
    model: { ...garpModel(graph, ii, 'registers', limits), objective: undefined },
  };
}

export const EXPORTS: Exports<GarpFabric, ModuleGraph, GarpMapping> = {
  model(graph, limits, { kernel, fabric }) {
    const { ii = intervalBounds(graph).least.ii } = limits;
    checkRange('ii', ii, LIMITS.nodes);
    return {
      ...garpModel(graph, ii, 'registers', limits),
      name: `${kernel.name} on ${fabric.name}: II ${ii}`,
    };
  },

  lemmas(graph, { bound, metrics: { ii, registers } }) {
    const { least } = intervalBounds(graph);
    return [
      byCounting(`II below ${least.ii}`, least.reason),
      ...range(bound.ii)
        .slice(least.ii)
        .map((each) => refutation(graph, each, {})),
      ...(bound.registers > 0 ? [refutation(graph, ii, { registers: bound.registers - 1 })] : []),
      ...(bound.latency > 0
        ? [refutation(graph, ii, { registers, latency: bound.latency - 1 })]
        : []),
    ];
  },
};
