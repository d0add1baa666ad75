// Rebuilds the pattern dictionaries in models/patterns from seeded annealing runs.
import { packagePath, writeWhole } from '../dist/src/base/files.js';
import { formatJson } from '../dist/src/base/json.js';
import { range } from '../dist/src/base/lists.js';
import { seededRandom } from '../dist/src/base/random.js';
import { loadFabric, loadKernel } from '../dist/src/index.js';
import { circuitOf } from '../dist/src/problem/grid/circuit.js';
import { anneal } from '../dist/src/schedulers/grid/annealing.js';
import {
  DICTIONARY_FORMAT,
  interconnectOf,
  sampleOf,
} from '../dist/src/schedulers/grid/dictionary.js';
import { GRID_FABRICS, GRID_KERNELS, printTable } from './mappers.js';

const RUNS = 4;
const EFFORT = 4;

function annealed(circuit, seed) {
  let best = [];
  Array.from(anneal(circuit, seededRandom(seed), EFFORT, (layout) => (best = [layout])));
  return best;
}

const rows = [];
for (const name of GRID_FABRICS) {
  const fabric = await loadFabric(name);
  const samples = [];
  for (const kernel of GRID_KERNELS) {
    const circuit = circuitOf(await loadKernel(kernel), fabric);
    const layouts = circuit.infeasible
      ? []
      : range(RUNS).flatMap((seed) => annealed(circuit, seed));
    if (layouts.length > 0) samples.push(sampleOf(circuit, layouts));
  }
  const dictionary = { ...DICTIONARY_FORMAT, interconnect: interconnectOf(fabric), samples };
  writeWhole(packagePath('models', 'patterns', `${name}.json`), `${formatJson(dictionary)}\n`);
  const shapes = samples.flatMap(({ counts }) => Object.entries(counts));
  const arrangements = shapes.flatMap(([shape, seen]) =>
    Object.keys(seen).map((text) => `${shape} ${text}`),
  );
  rows.push([
    name,
    samples.length,
    new Set(shapes.map(([shape]) => shape)).size,
    new Set(arrangements).size,
  ]);
}
printTable(['Fabric', 'Kernels', 'Shapes', 'Arrangements, up to symmetry'], rows);
