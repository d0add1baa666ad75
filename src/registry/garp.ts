import { listed } from '../base/wording.js';
import { garpFabricSchema, timingsOf, type GarpFabric } from '../machines/garp/fabric.js';
import { configureGarp, garpMappingSchema, type GarpMapping } from '../machines/garp/mapping.js';
import { moduleName } from '../machines/garp/modules.js';
import { simulateGarp } from '../machines/garp/simulate.js';
import { verifyGarp } from '../machines/garp/verify.js';
import { intervalBounds, moduleGraph, type ModuleGraph } from '../problem/garp/graph.js';
import { GARP_SCHEDULERS } from '../schedulers/garp/index.js';
import type { Job } from '../schedulers/scheduler.js';
import type { Machine } from './machine.js';

function graphFor({ kernel, fabric, options }: Job<GarpFabric>): ModuleGraph {
  return moduleGraph(kernel, options.off?.includes('queues') ? { ...fabric, queues: 0 } : fabric);
}

export const garp: Machine<GarpFabric, ModuleGraph, GarpMapping> = {
  objectives: ['ii', 'registers', 'latency'],
  fabricSchema: garpFabricSchema,
  operationNames: (fabric) => [timingsOf(fabric)],
  mappingSchema: garpMappingSchema,
  pose(job) {
    const graph = graphFor(job);
    const { length } = graph.vertices;
    return length > graph.rows
      ? { infeasible: `the loop needs ${length} modules, and there are ${graph.rows} rows` }
      : graph;
  },
  schedulers: GARP_SCHEDULERS,
  fast: 'iterative',
  exitsLoops: true,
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
  describe(job, mapping) {
    const { modules } = configureGarp(job.kernel, mapping);
    const { resource, recurrence } = intervalBounds(graphFor(job));
    const queued = modules
      .filter((each) => each.queued)
      .map((each) => moduleName(job.kernel, each));
    return [
      `${modules.length} modules, RecMII ${recurrence}, ResMII ${resource}; queued: ${listed(queued) || 'nothing'}`,
    ];
  },
  configuration: ({ kernel }, mapping) => configureGarp(kernel, mapping),
  exports: async () => (await import('../schedulers/garp/exports.js')).EXPORTS,
};
