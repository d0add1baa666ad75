// The figures in docs/openedge.md.
//   node benchmarks/openedge.js [FOLDER]
// FOLDER is sw/applications/kernel_test/kernels of esl-epfl/HEEPsilon. Without it, the bundled C kernels run.
import { join } from 'node:path';
import { schedule } from '../dist/src/index.js';
import { bundledKernels } from '../dist/src/workbench/load.js';
import { inTurn, printTable } from './support.js';

/** Cycles per iteration of the bitstreams in HEEPsilon 17169745, as measured on its RTL. */
const SHIPPED = { bitcount: 3, reversebits: 3, sqrt: 7, gsm: 7, sha: 9, sha2: 11, strsearch: 6 };

const [folder] = process.argv.slice(2);
const kernels = folder
  ? Object.keys(SHIPPED).map((name) => [name, join(folder, name, 'function.h')])
  : [...bundledKernels()].filter(([, file]) => file.endsWith('.c'));

const rows = await inTurn(kernels, async ([name, kernel]) => {
  const result = await schedule({ kernel, fabric: 'openedge4x4', threads: 1 });
  const { status, metrics, bound, host, seconds, reason } = result;
  const outcome = reason ?? (host ? 'loop' : 'whole');
  const figures = [
    metrics.cyclesPerIteration,
    bound.cyclesPerIteration,
    metrics.ii,
    metrics.overheadCycles,
    metrics.contexts,
  ];
  return [
    name,
    folder ? SHIPPED[name] : '',
    ...figures.map((each) => each ?? ''),
    status,
    seconds.toFixed(1),
    outcome,
  ];
});
printTable(
  [
    'Kernel',
    'Shipped',
    'Cycles',
    'Bound',
    'II',
    'Outside',
    'Steps',
    'Status',
    'Seconds',
    'On the array',
  ],
  rows,
);
