import { counted } from '../base/wording.js';
import { GLOBAL_FILE, configureStreaming } from '../machines/streaming/configure.js';
import { streamingFabricSchema, streamingMappingSchema } from '../machines/streaming/fabric.js';
import type { StreamingFabric, StreamingMapping } from '../machines/streaming/fabric.js';
import { simulateStreaming } from '../machines/streaming/simulate.js';
import { verifyStreaming } from '../machines/streaming/verify.js';
import { blockOf, type Block } from '../problem/streaming/block.js';
import { STREAMING_SCHEDULERS, STREAMING_TECHNIQUES } from '../schedulers/streaming/index.js';
import type { Machine } from './machine.js';

export const streaming: Machine<StreamingFabric, Block, StreamingMapping> = {
  objectives: ['ii', 'cops', 'mcids'],
  fabricSchema: streamingFabricSchema,
  mappingSchema: streamingMappingSchema,
  pose: ({ kernel, fabric }) => blockOf(kernel, fabric),
  schedulers: STREAMING_SCHEDULERS,
  fast: 'sparsemap',
  outside: async () => (await import('../schedulers/streaming/outside.js')).OUTSIDE,
  techniques: STREAMING_TECHNIQUES,
  verify: ({ kernel, fabric }, mapping) => verifyStreaming(kernel, fabric, mapping),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateStreaming(kernel, fabric, configureStreaming(kernel, mapping), stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/streaming.js')).drawStreaming(kernel, fabric, mapping, title),
  describe({ kernel }, mapping) {
    const { added, scheduled } = mapping;
    const copies = added.filter(({ kind }) => kind === 'copy').length;
    const global = configureStreaming(kernel, mapping).registers[GLOBAL_FILE] ?? 0;
    return [
      `extra input buses: ${copies}; global registers: ${global}`,
      ...(scheduled
        ? [
            `before binding: II ${scheduled.ii}, ${counted(scheduled.cops, 'COP')}, ${counted(scheduled.mcids, 'MCID')}`,
          ]
        : []),
    ];
  },
  configuration: ({ kernel }, mapping) => configureStreaming(kernel, mapping),
  exports: async () => (await import('../schedulers/streaming/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/streaming/proofs.js')).PROOFS,
};
