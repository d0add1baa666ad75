import { Caller } from '../machines/openedge/call.js';
import { openEdgeFabricSchema, type OpenEdgeFabric } from '../machines/openedge/fabric.js';
import { bitstreamOf } from '../machines/openedge/instruction.js';
import { openEdgeMappingSchema, type OpenEdgeMapping } from '../machines/openedge/mapping.js';
import { verifyOpenEdge } from '../machines/openedge/verify.js';
import { BRANCH_COMPARE, pose, type Posed } from '../problem/openedge/pose.js';
import { OBJECTIVE } from '../schedulers/openedge/descent.js';
import { OPENEDGE_SCHEDULERS } from '../schedulers/openedge/index.js';
import type { Machine } from './machine.js';

export const openEdge: Machine<OpenEdgeFabric, Posed, OpenEdgeMapping> = {
  objectives: [OBJECTIVE],
  fabricSchema: openEdgeFabricSchema,
  mappingSchema: openEdgeMappingSchema,
  pose: ({ kernel, options }) => pose(kernel, options.off),
  schedulers: OPENEDGE_SCHEDULERS,
  fast: 'negotiate',
  outside: async () => (await import('../schedulers/openedge/outside.js')).OUTSIDE,
  leastInterval: ({ versions }) => versions[0].cycles,
  techniques: {
    [BRANCH_COMPARE]: 'compare by a branch to the next step, where that makes the loop faster',
  },
  verify: ({ kernel }, mapping) => verifyOpenEdge(kernel, mapping),
  simulateProgram({ kernel }, mapping, call, { probe }) {
    const { iterations, ...run } = new Caller(kernel, mapping, call).run(probe);
    const throughput = iterations / (run.measured.fabricCycles || 1);
    return {
      ...run,
      measured: { ...run.measured, throughput },
      unrun: iterations === 0 ? ['the loop'] : [],
    };
  },
  mapsOneLoop: true,
  picture: async (_, mapping, title) =>
    (await import('../render/openedge/picture.js')).drawOpenEdge(mapping, title),
  board: async () => (await import('./openedge-board.js')).BOARD,
  configuration: (_, { words, host, reads, writes }) => ({
    ...bitstreamOf(words),
    host,
    reads,
    writes,
  }),
  exports: async () => (await import('../schedulers/openedge/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/openedge/proofs.js')).PROOFS,
};
