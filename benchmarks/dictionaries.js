// Rebuilds the pattern dictionaries in models/patterns from seeded, repeatable runs.
import { packagePath, writeWhole } from '../dist/src/base/files.js';
import { formatJson } from '../dist/src/base/json.js';
import { range } from '../dist/src/base/lists.js';
import { seededRandom } from '../dist/src/base/random.js';
import { loadFabric, loadKernel } from '../dist/src/index.js';
import { candidateOf, circuitOf } from '../dist/src/problem/grid/circuit.js';
import { anneal } from '../dist/src/schedulers/grid/annealing.js';
import {
  DICTIONARY_FORMAT,
  interconnectOf,
  sampleOf,
} from '../dist/src/schedulers/grid/dictionary.js';
import { treeRollup } from '../dist/src/schedulers/grid/rollup.js';
import { PatternTree } from '../dist/src/schedulers/grid/tree.js';
import { GRID_FABRICS, GRID_KERNELS, printTable } from './mappers.js';

const ANNEALING_RUNS = 2;
const EFFORT = 4;
const WIDEST_BEAM = 27;
const KEPT = 3;

/** The cheapest layouts from annealing, and from rollup over listed arrangements. */
function goodLayouts(circuit) {
  const layouts = [];
  for (const seed of range(ANNEALING_RUNS)) {
    const steps = [];
    Array.from(anneal(circuit, seededRandom(seed), EFFORT, (layout) => steps.push(layout)));
    layouts.push(...steps.slice(-1));
  }
  const tree = new PatternTree(circuit, ['learning']);
  const found = (layout) => layouts.push(layout);
  Array.from(treeRollup({ tree, incumbent: () => Infinity, found }, WIDEST_BEAM));
  const costOf = (layout) => candidateOf(circuit, layout).metrics.cost;
  return layouts.sort((left, right) => costOf(left) - costOf(right)).slice(0, KEPT);
}

const rows = [];
for (const name of GRID_FABRICS) {
  const fabric = await loadFabric(name);
  const samples = [];
  for (const kernel of GRID_KERNELS) {
    const circuit = circuitOf(await loadKernel(kernel), fabric);
    const layouts = circuit.infeasible ? [] : goodLayouts(circuit);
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
