import { streamingModel, streamingModelSize } from '../../../formulations/streaming/index.js';
import { openSketch, type Question } from '../../../formulations/streaming/sketch.js';
import type { StreamingFabric, StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Model } from '../../solvers/model.js';
import { checkExportSize, checkRange, type Exports } from '../exports.js';
import { claimOf, horizonAt } from './exact.js';

export function modelFor(block: Block, question: Question, name: string): Model {
  const sketch = openSketch(block, question);
  checkExportSize(streamingModelSize(block, sketch));
  return streamingModel(block, sketch, name).model;
}

export const EXPORTS: Exports<StreamingFabric, Block, StreamingMapping> = {
  model(block, { ii = block.mii, cops, mcids }) {
    const { kernel, fabric } = block;
    checkRange('ii', ii, fabric.contexts);
    const question = { ii, cops, mcids, horizon: horizonAt(block, ii) };
    return modelFor(block, question, `${kernel.name} on ${fabric.name}: ${claimOf(question)}`);
  },
};
