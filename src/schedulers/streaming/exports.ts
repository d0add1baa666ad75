import { streamingModel, streamingModelSize } from '../../../formulations/streaming/index.js';
import { openSketch, type Question } from '../../../formulations/streaming/sketch.js';
import { range } from '../../base/lists.js';
import type { StreamingFabric, StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Model } from '../../solvers/model.js';
import { byCounting, checkExportSize, checkRange, type Exports } from '../exports.js';
import { claimOf, horizonAt, spareAt } from './exact.js';

function modelFor(block: Block, question: Question): Model {
  const sketch = openSketch(block, question);
  checkExportSize(streamingModelSize(block, sketch));
  return streamingModel(
    block,
    sketch,
    `${block.kernel.name} on ${block.fabric.name}: ${claimOf(question)}`,
  ).model;
}

export const EXPORTS: Exports<StreamingFabric, Block, StreamingMapping> = {
  model(block, { ii = block.mii, cops, mcids }) {
    checkRange('ii', ii, block.fabric.contexts);
    return modelFor(block, { ii, cops, mcids, horizon: horizonAt(block, ii) });
  },

  lemmas(block, { bound, metrics }) {
    const questions: Question[] = [
      ...range(bound.ii ?? block.fabric.contexts + 1)
        .slice(block.mii)
        .map((ii) => ({ ii, cops: spareAt(block, ii) })),
      ...(bound.cops > 0 ? [{ ii: metrics.ii, cops: bound.cops - 1 }] : []),
      ...(bound.mcids > 0 ? [{ ii: metrics.ii, cops: metrics.cops, mcids: bound.mcids - 1 }] : []),
    ];
    const refutations = questions.map((question) => ({
      name: `no-${Object.entries(question).flat().join('-')}`,
      claim: `No schedule has ${claimOf(question)}. The model counts time on a circle, so it covers schedules of any length.`,
      model: modelFor(block, question),
    }));
    return [byCounting(`II below ${block.mii}`, block.miiReason), ...refutations];
  },
};
