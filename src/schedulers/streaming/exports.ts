import { streamingModel, streamingModelSize } from '../../../formulations/streaming/index.js';
import { openSketch, type Question } from '../../../formulations/streaming/sketch.js';
import type { StreamingFabric, StreamingMapping } from '../../machines/streaming/fabric.js';
import { candidateOf, type Block } from '../../problem/streaming/block.js';
import { checkExportSize, checkRange, type Exports } from '../exports.js';
import { claimOf, horizonAt } from './exact.js';

export function modelFor(
  block: Block,
  question: Question,
  name: string,
): ReturnType<typeof streamingModel> {
  const sketch = openSketch(block, question);
  checkExportSize(streamingModelSize(block, sketch));
  return streamingModel(block, sketch, name);
}

export const EXPORTS: Exports<StreamingFabric, Block, StreamingMapping> = {
  model(block, { ii = block.mii, cops, mcids }) {
    const { kernel, fabric } = block;
    checkRange('ii', ii, fabric.contexts);
    const question = { ii, cops, mcids, horizon: horizonAt(block, ii) };
    const name = `${kernel.name} on ${fabric.name}: ${claimOf(question)}`;
    const { model, decode } = modelFor(block, question, name);
    return {
      model,
      claims: () => ({ ii, cops: cops ?? Infinity, mcids: mcids ?? Infinity }),
      decode: (values) => candidateOf(block, ...decode(values)).mapping,
    };
  },
};
