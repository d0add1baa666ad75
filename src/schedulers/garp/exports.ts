import { garpModel } from '../../../formulations/garp/modulo.js';
import { LIMITS } from '../../base/limits.js';
import type { GarpFabric } from '../../machines/garp/fabric.js';
import type { GarpMapping } from '../../machines/garp/mapping.js';
import { intervalBounds, moduleGraph, type ModuleGraph } from '../../problem/garp/graph.js';
import { checkRange, type Exports } from '../exports.js';

export const EXPORTS: Exports<GarpFabric, ModuleGraph, GarpMapping> = {
  model(posed, limits, { kernel, fabric, options }) {
    const graph = options.off?.includes('queues') ? moduleGraph(kernel, fabric, []) : posed;
    const { ii = intervalBounds(graph).least.ii } = limits;
    checkRange('ii', ii, LIMITS.nodes);
    return {
      ...garpModel(graph, ii, 'registers', limits),
      name: `${kernel.name} on ${fabric.name}: II ${ii}`,
    };
  },
};
