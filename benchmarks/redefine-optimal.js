// How close each REDEFINE scheduler comes to the proved bound on the bundled small HyperOps.
// Usage: node benchmarks/redefine-optimal.js [FABRIC [SOLVER [FORMULATION [SECONDS]]]]
import { readdirSync } from 'node:fs';
import { schedule } from '../dist/src/index.js';

const [fabric = 'redefine', solver, formulation, seconds = 30] = process.argv.slice(2);
const kernels = readdirSync(new URL('kernels/redefine/small', import.meta.url));

console.log('| Kernel | Instructions | baseline | list | hybrid | Bound | Status | Seconds |');
console.log('|---|--:|--:|--:|--:|--:|---|--:|');
for (const kernel of kernels) {
  const run = (scheduler) =>
    schedule({
      kernel,
      fabric,
      scheduler,
      solver,
      formulation,
      timeLimit: Number(seconds),
      threads: 1,
    });
  const results = [await run('baseline'), await run('list'), await run('hybrid')];
  const { placement, bound, status, seconds: taken } = results[2];
  const cycles = results.map(({ metrics }) => metrics.cycles);
  const cells = [
    kernel.replace('.dfg', ''),
    placement.length,
    ...cycles,
    bound.cycles,
    status,
    taken.toFixed(1),
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
