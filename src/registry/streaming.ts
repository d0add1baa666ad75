import { InputError } from '../base/errors.js';
import { counted, range } from '../base/lists.js';
import { GLOBAL_FILE, configureStreaming } from '../machines/streaming/configure.js';
import { streamingFabricSchema, streamingMappingSchema } from '../machines/streaming/fabric.js';
import type { StreamingFabric, StreamingMapping } from '../machines/streaming/fabric.js';
import { simulateStreaming } from '../machines/streaming/simulate.js';
import { verifyStreaming } from '../machines/streaming/verify.js';
import { blockOf, type Block } from '../problem/streaming/block.js';
import { STREAMING_SCHEDULERS, STREAMING_TECHNIQUES } from '../schedulers/streaming/index.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Model } from '../solvers/model.js';
import type { Question } from '../../formulations/streaming/sketch.js';
import type { Machine } from './machine.js';

const loadExact = (): Promise<typeof import('../schedulers/streaming/exact.js')> =>
  import('../schedulers/streaming/exact.js');

async function modelFor(block: Block, question: Question): Promise<Model> {
  const [{ streamingModel, streamingModelSize }, { openSketch }, { EXPORT_LIMIT }, { claimOf }] =
    await Promise.all([
      import('../../formulations/streaming/index.js'),
      import('../../formulations/streaming/sketch.js'),
      import('../schedulers/open-model.js'),
      loadExact(),
    ]);
  const sketch = openSketch(block, question);
  const size = streamingModelSize(block, sketch);
  if (size > EXPORT_LIMIT.mostVariables) throw tooLarge(size, EXPORT_LIMIT);
  return streamingModel(block, sketch, `${block.kernel.name}: ${claimOf(question)}`).model;
}

export const streaming: Machine<StreamingFabric, StreamingMapping> = {
  objectives: ['ii', 'cops', 'mcids'],
  fabricSchema: streamingFabricSchema,
  mappingSchema: streamingMappingSchema,
  schedulers: STREAMING_SCHEDULERS,
  techniques: () => STREAMING_TECHNIQUES,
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
  async model({ kernel, fabric }, limits) {
    const block = blockOf(kernel, fabric);
    if ('infeasible' in block) throw new InputError(`there is no model: ${block.infeasible}`);
    const { ii = block.mii, cops, mcids } = limits;
    if (ii < 1 || ii > fabric.contexts)
      throw new InputError(`the II on ${fabric.name} must be from 1 to ${fabric.contexts}`);
    return modelFor(block, { ii, cops, mcids, horizon: (await loadExact()).horizonAt(block, ii) });
  },
  async lemmas({ kernel, fabric }, { bound, metrics }) {
    const block = blockOf(kernel, fabric);
    if ('infeasible' in block) return [{ name: 'counting', claim: `${block.infeasible}.` }];
    const { claimOf, spareAt } = await loadExact();
    const questions: Question[] = [
      ...range(bound.ii ?? fabric.contexts + 1)
        .slice(block.mii)
        .map((ii) => ({ ii, cops: spareAt(block, ii) })),
      ...(bound.cops > 0 ? [{ ii: metrics.ii, cops: bound.cops - 1 }] : []),
      ...(bound.mcids > 0 ? [{ ii: metrics.ii, cops: metrics.cops, mcids: bound.mcids - 1 }] : []),
    ];
    const refutations = questions.map(async (question) => ({
      name: `no-${Object.entries(question).flat().join('-')}`,
      claim: `No schedule has ${claimOf(question)}. The model counts time on a circle, so it covers schedules of any length.`,
      model: await modelFor(block, question),
    }));
    const counting = {
      name: 'counting',
      claim: `No schedule has an II below ${block.mii}: ${block.miiReason}.`,
    };
    return [counting, ...(await Promise.all(refutations))];
  },
};
