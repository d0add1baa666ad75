import { listed } from '../base/wording.js';
import { garpFabricSchema, timingsOf, type GarpFabric } from '../machines/garp/fabric.js';
import { configureGarp, garpMappingSchema, type GarpMapping } from '../machines/garp/mapping.js';
import { moduleName } from '../machines/garp/modules.js';
import { simulateGarp } from '../machines/garp/simulate.js';
import { verifyGarp } from '../machines/garp/verify.js';
import {
  fewestModules,
  intervalBounds,
  moduleGraph,
  type ModuleGraph,
} from '../problem/garp/graph.js';
import { GARP_SCHEDULERS } from '../schedulers/garp/index.js';
import type { Machine } from './machine.js';

export const garp: Machine<GarpFabric, ModuleGraph, GarpMapping> = {
  objectives: ['ii', 'registers', 'latency'],
  fabricSchema: garpFabricSchema,
  operationNames: (fabric) => [timingsOf(fabric)],
  mappingSchema: garpMappingSchema,
  pose({ kernel, fabric }) {
    const graph = moduleGraph(kernel, fabric);
    const modules = fewestModules(graph);
    if (modules <= fabric.rows) return graph;
    return {
      infeasible: `the loop needs ${modules} modules, and there are ${fabric.rows} rows`,
      witness: { kind: 'modules' },
    };
  },
  schedulers: GARP_SCHEDULERS,
  fast: 'iterative',
  outside: async () => (await import('../schedulers/garp/outside.js')).OUTSIDE,
  exitsLoops: true,
  leastInterval: (graph) => intervalBounds(graph).least.ii,
  techniques: {
    queues: 'stream consecutive accesses through memory queues',
    shrinking: 'move modules after scheduling, to save registers',
  },
  verify: ({ kernel, fabric }, mapping) => verifyGarp(kernel, fabric, mapping),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateGarp(kernel, fabric, configureGarp(kernel, mapping), stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/garp.js')).drawGarp(
      kernel,
      fabric,
      configureGarp(kernel, mapping),
      title,
    ),
  describe({ kernel, fabric }, mapping) {
    const { modules } = configureGarp(kernel, mapping);
    const streams = modules.filter((each) => each.queued);
    const chosen = streams.map(({ node }) => node as number);
    const { resource, recurrence } = intervalBounds(moduleGraph(kernel, fabric, chosen));
    const queued = streams.map((each) => moduleName(kernel, each));
    return [
      `${modules.length} modules, RecMII ${recurrence}, ResMII ${resource}; queued: ${listed(queued) || 'nothing'}`,
    ];
  },
  configuration: ({ kernel }, mapping) => configureGarp(kernel, mapping),
  exports: async () => (await import('../schedulers/garp/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/garp/proofs.js')).PROOFS,
};
