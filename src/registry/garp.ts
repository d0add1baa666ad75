import { garpModel } from '../../formulations/garp/modulo.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { listed } from '../base/lists.js';
import {
  garpFabricSchema,
  garpMappingSchema,
  moduleName,
  type GarpFabric,
  type GarpMapping,
} from '../machines/garp/fabric.js';
import { simulateGarp } from '../machines/garp/simulate.js';
import { verifyGarp } from '../machines/garp/verify.js';
import { intervalBounds } from '../problem/garp/graph.js';
import { GARP_SCHEDULERS, graphFor } from '../schedulers/garp/index.js';
import type { Machine } from './machine.js';

export const garp: Machine<GarpFabric, GarpMapping> = {
  objectives: ['ii', 'registers', 'latency'],
  fabricSchema: garpFabricSchema,
  mappingSchema: garpMappingSchema,
  schedulers: GARP_SCHEDULERS,
  exitsLoops: true,
  techniques: () => ({
    queues: 'stream consecutive accesses through memory queues',
    shrinking: 'move modules after scheduling, to save registers',
  }),
  verify: ({ kernel, fabric }, mapping) => verifyGarp(kernel, fabric, mapping),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateGarp(kernel, fabric, mapping, stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/garp.js')).drawGarp(kernel, fabric, mapping, title),
  describe(job, { modules }) {
    const { resource, recurrence } = intervalBounds(graphFor(job));
    const queued = modules
      .filter((each) => each.queued)
      .map((each) => moduleName(job.kernel, each));
    return [
      `${modules.length} modules, RecMII ${recurrence}, ResMII ${resource}; queued: ${listed(queued) || 'nothing'}`,
    ];
  },
  configuration: (_, { ii, modules }) => ({ ii, modules }),
  async model(job, limits) {
    const graph = graphFor(job);
    if (graph.vertices.length > graph.rows)
      throw new InputError(
        `there is no model to write: the loop needs more than ${graph.rows} rows`,
      );
    const { ii = intervalBounds(graph).least.ii } = limits;
    if (ii < 1 || ii > LIMITS.nodes)
      throw new InputError(`the II must be from 1 to ${LIMITS.nodes}`);
    return garpModel(graph, ii, 'registers', limits);
  },
};
