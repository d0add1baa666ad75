import { range } from '../../base/lists.js';
import { gridPoints, peName } from '../../machines/layout.js';
import type { StreamingFabric, StreamingMapping } from '../../machines/streaming/fabric.js';
import type { Block } from '../../problem/streaming/block.js';
import type { Outside } from '../outside.js';
import { Standing } from './standing.js';

export const OUTSIDE: Outside<StreamingFabric, Block, StreamingMapping> = {
  count: (block, search) => new Standing(block, search),

  survey({ kernel, fabric: { width, height } }) {
    const pes = gridPoints(width, height);
    const places = {
      input: range(width).map((x) => ({ resource: `column:${x}`, latency: 0 })),
      op: pes.map((pe) => ({ resource: peName(pe), latency: 1 })),
      output: range(height).map((y) => ({ resource: `row:${y}`, latency: 0 })),
    };
    return {
      places: kernel.nodes.map(({ kind }) => places[kind]),
      links: pes.flatMap(([x, y]) => [
        { from: `column:${x}`, to: peName([x, y]) },
        { from: peName([x, y]), to: `row:${y}` },
        ...pes
          .filter(([toX, toY]) => (toX === x) !== (toY === y))
          .map((to) => ({ from: peName([x, y]), to: peName(to) })),
      ]),
    };
  },
};
