import { decodeGarp, garpModel } from '../../../formulations/garp/modulo.js';
import { LIMITS } from '../../base/limits.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import type { GarpMapping } from '../../machines/garp/mapping.js';
import { intervalBounds, moduleGraph, type ModuleGraph } from '../../problem/garp/graph.js';
import { insertRegisters } from '../../problem/garp/registers.js';
import { checkRange, type Exports } from '../exports.js';

export const EXPORTS: Exports<GarpFabric, ModuleGraph, GarpMapping> = {
  model(posed, limits, { kernel, fabric, options }) {
    const graph = options.off?.includes('queues') ? moduleGraph(kernel, fabric, []) : posed;
    const { ii = intervalBounds(graph).least.ii } = limits;
    checkRange('ii', ii, LIMITS.nodes);
    const name = `${kernel.name} on ${fabric.name}: II ${ii}`;
    return {
      model: { ...garpModel(graph, ii, 'registers', limits), name },
      claims: () => ({ ...limits, ii }),
      decode(values) {
        const found = decodeGarp(graph, values);
        return insertRegisters(found.graph, ii, found.times).mapping;
      },
    };
  },
};
