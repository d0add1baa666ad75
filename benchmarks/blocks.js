// Generates the weight matrix of a CnKm block: n input channels, m kernels.
//   node benchmarks/blocks.js N M [NON-ZEROS [WIDE [SEED]]] > block.csv
// WIDE is how many channels have more than four weights.
import { fileURLToPath } from 'node:url';
import { range } from '../dist/src/base/lists.js';
import { below, seededRandom, shuffled } from '../dist/src/base/random.js';

const DRAWS = 100_000;

export function blockWeights(channels, kernels, nonZeros = channels * kernels, wide, seed = 1) {
  const random = seededRandom(seed);
  const possible = nonZeros >= Math.max(channels, kernels) && nonZeros <= channels * kernels;
  for (let draw = 0; possible && draw < DRAWS; draw++) {
    const kept = new Set(shuffled(random, range(channels * kernels)).slice(0, nonZeros));
    const weight = (at) => (kept.has(at) ? (1 + below(random, 9)) * (random() < 0.5 ? -1 : 1) : 0);
    const rows = range(kernels).map((row) =>
      range(channels).map((column) => weight(row * channels + column)),
    );
    const uses = range(channels).map((column) => rows.filter((row) => row[column]).length);
    const isWide = wide === undefined || uses.filter((count) => count > 4).length === wide;
    if (isWide && uses.every(Boolean) && rows.every((row) => row.some(Boolean))) return rows;
  }
  throw new RangeError('found no such block in which every channel and kernel has a weight');
}

export function blockCsv(...shape) {
  const rows = blockWeights(...shape);
  const nonZeros = rows.flat().filter(Boolean).length;
  const heading = `# A generated block of ${rows[0].length} channels and ${rows.length} kernels with ${nonZeros} weights`;
  return `${[heading, ...rows.map((row) => row.join())].join('\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const shape = process.argv.slice(2).map(Number);
  try {
    if (shape.length < 2 || !shape.every(Number.isInteger) || !(shape[0] > 0 && shape[1] > 0))
      throw new RangeError('usage: node benchmarks/blocks.js N M [NON-ZEROS [WIDE [SEED]]]');
    process.stdout.write(blockCsv(...shape));
  } catch (error) {
    console.error(error.message);
    process.exitCode = 2;
  }
}
