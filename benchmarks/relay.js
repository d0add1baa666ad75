// Fast data relay against the exact search. The corpus's ExPRESS graphs are added if it is there.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { range, sum } from '../dist/src/base/lists.js';
import { below, seededRandom } from '../dist/src/base/random.js';
import { loadKernel } from '../dist/src/index.js';
import { configureRelay } from '../dist/src/machines/relay/configure.js';
import { percent, printFootprint, printTable, run } from './mappers.js';
import { CORPUS } from './support.js';

const EXACT_SECONDS = 8;

/** Independent copies side by side, as unrolling gives. */
async function unrolled(name, copies) {
  const { nodes } = await loadKernel(name);
  const copy = (index) =>
    nodes.map((node) => ({
      ...node,
      name: `${node.name}_${index}`,
      operands: node.operands.map((operand) =>
        'node' in operand ? { node: operand.node + index * nodes.length } : operand,
      ),
    }));
  return { name: `${name} x${copies}`, nodes: range(copies).flatMap(copy) };
}

/** Layers in which each operation reads two random values of the layer before. */
function coupled(width, depth) {
  const random = seededRandom(1);
  const operand = (index) =>
    index < width
      ? { invariant: `k${below(random, width)}` }
      : { node: index - (index % width) - width + below(random, width) };
  const nodes = range(width * depth).map((index) => ({
    kind: 'op',
    name: `n${index}`,
    op: 'Add',
    operands: [operand(index), operand(index)],
  }));
  return {
    name: 'coupled (random)',
    nodes,
    results: range(width).map((lane) => ({
      name: `r${lane}`,
      value: { node: nodes.length - 1 - lane },
    })),
  };
}

const folder = join(CORPUS, 'express');
const express = existsSync(folder)
  ? readdirSync(folder).filter((file) => file.endsWith('.dot'))
  : [];
const kernels = await Promise.all([
  ...['idct-row', 'idct-column', 'sobel', 'gsm', 'adpcm-encode'].map((name) =>
    unrolled(`${name}-like`, 8),
  ),
  coupled(48, 8),
  ...express.map((file) => loadKernel(join(folder, file))),
]);

const runs = [];
for (const kernel of kernels) {
  const [large, small] = [
    await run(kernel, 'relay', 'fdr'),
    await run(kernel, 'relay-small', 'fdr'),
  ];
  runs.push({ kernel, large, small, plain: await run(kernel, 'relay', 'fdr', { off: ['reuse'] }) });
}
printFootprint(
  'fdr',
  runs.flatMap(({ large, small }) => [large, small]),
);

const rows = [];
for (const { kernel, large, small, plain } of runs) {
  const exact = await run(kernel, 'relay', 'exact', { timeLimit: EXACT_SECONDS });
  const { cycles, ipc, links, bypassRegisters } = large.metrics;
  const { all, nonTransient } = configureRelay(kernel, large.fabric, large).copies;
  rows.push([
    kernel.name.replace(/_dfg.*/, ''),
    kernel.nodes.length,
    `${ipc.toFixed(1)} / ${small.metrics.ipc?.toFixed(1) ?? 'none'}`,
    `${links} / ${plain.metrics.links}`,
    `${bypassRegisters} (${all ? Math.round((100 * nonTransient) / all) : 0}%)`,
    `${cycles} / ${plain.metrics.cycles}`,
    exact.metrics.cycles,
    exact.bound.cycles,
    percent(cycles / exact.bound.cycles - 1),
  ]);
}
printTable(
  [
    'Kernel',
    'Nodes',
    'IPC, 64 / 16 PEs',
    'Links, reuse on / off',
    'Peak bypass (kept)',
    'Cycles, reuse on / off',
    'Exact',
    'Bound',
    'Gap',
  ],
  rows,
);
const gain = (metric) =>
  percent(
    sum(runs.map(({ large, plain }) => large.metrics[metric] / plain.metrics[metric] - 1)) /
      runs.length,
  );
console.log(`Reuse changes IPC by ${gain('ipc')} and links by ${gain('links')} on average.`);
