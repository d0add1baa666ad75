// PolyBench/C and MachSuite, unchanged, on a time-shared fabric. It reads them and builds nothing.
//   node benchmarks/c-suites.js FOLDER [SCHEDULER [SECONDS]]
import { describeHost } from '../dist/src/experiments/row.js';
import { InputError, loadKernel, schedule } from '../dist/src/index.js';
import { machSuiteIn, polyBenchIn } from './c-folders.js';
import { geometricMean, inTurn, printTable } from './support.js';

const [folder, scheduler = 'fast', limit = '5'] = process.argv.slice(2);
if (!folder) {
  console.log('Skipped: name a folder that holds PolyBench/C 4.2, MachSuite or both.');
  process.exit(0);
}

/** Processor time, which other load changes little. */
async function timed(work) {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return [value, (user + system) / 1e6];
}

async function measure({ name, file, options }) {
  const request = { fabric: 'torus4x4', scheduler, timeLimit: Number(limit), threads: 1 };
  try {
    const [kernel, reading] = await timed(() => loadKernel(file, options));
    const [plain, seconds] = await timed(() => schedule({ ...request, kernel }));
    const apart = await schedule({ ...request, ...options, kernel: file, noAlias: true });
    return { name, plain, apart, reading, seconds };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { name, refusal: `line ${error.place?.line}: ${error.problem}` };
  }
}

const figuresOf = ({ metrics, bound, status }) => [metrics.ii ?? status, bound.ii ?? ''];

console.log(describeHost());
for (const [title, suite] of Object.entries({
  PolyBench: polyBenchIn(folder),
  MachSuite: machSuiteIn(folder),
})) {
  const runs = await inTurn(suite, measure);
  const read = runs.filter(({ refusal }) => !refusal);
  const mapped = read.filter(({ plain, apart }) => plain.metrics.ii && apart.metrics.ii);
  const means = ['plain', 'apart'].flatMap((way) =>
    ['metrics', 'bound'].map((of) =>
      geometricMean(mapped.map((run) => run[way][of].ii)).toFixed(2),
    ),
  );
  console.log(`\n${title}: ${mapped.length} of ${runs.length} kernels are mapped.\n`);
  if (read.length > 0)
    printTable(
      [
        'Kernel',
        'Loop',
        'Operations',
        'II',
        'Bound',
        'II, `--no-alias`',
        'Bound',
        'Read, s',
        'Map, s',
      ],
      [
        ...read.map(({ name, plain, apart, reading, seconds }) => [
          name,
          plain.loops.find((loop) => loop.mapped).name,
          plain.kernel.nodes.length,
          ...figuresOf(plain),
          ...figuresOf(apart),
          reading.toFixed(2),
          seconds.toFixed(2),
        ]),
        ['Geometric mean', '', '', ...means, '', ''],
      ],
    );
  for (const { name, refusal } of runs) if (refusal) console.log(`\n${name}, ${refusal}`);
}
