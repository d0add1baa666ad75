// PolyBench/C and MachSuite, unchanged, on a time-shared fabric. It reads them and builds nothing.
//   node benchmarks/c-suites.js FOLDER [SCHEDULER [SECONDS]]
import { readFileSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describeHost } from '../dist/src/experiments/row.js';
import { InputError, loadKernel, schedule } from '../dist/src/index.js';
import { geometricMean, inTurn, printTable } from './support.js';

const [folder, scheduler = 'fast', limit = '5'] = process.argv.slice(2);
if (!folder) {
  console.log('Skipped: name a folder that holds PolyBench/C 4.2, MachSuite or both.');
  process.exit(0);
}

const files = readdirSync(folder, { recursive: true })
  .sort()
  .map((file) => join(folder, file));
const textOf = (file) => readFileSync(file, 'latin1');

/** The folders of a suite's shared headers, each with the files of that suite. */
const suitesWith = (...path) =>
  files
    .filter((file) => file.endsWith(join('/', ...path)))
    .map(dirname)
    .map((shared) => [shared, files.filter((file) => file.startsWith(join(dirname(shared), '/')))]);

/** Each program has a header of its own name, and one function named kernel_*. */
const polyBench = suitesWith('utilities', 'polybench.h').flatMap(([shared, own]) =>
  own
    .filter((file) => file.endsWith('.c') && own.includes(file.replace(/c$/, 'h')))
    .map((file) => ({ file, entry: /\bkernel_\w+/.exec(textOf(file))?.[0] }))
    .filter(({ file, entry }) => entry && dirname(file) !== shared)
    .map(({ file, entry }) => ({
      name: basename(file, '.c'),
      file,
      options: { function: entry, includeDirs: [shared], define: ['MINI_DATASET'] },
    })),
);

/** The makefile names the file, and the harness passes its arguments to the kernel. */
const machSuite = suitesWith('common', 'support.h').flatMap(([shared, own]) =>
  own
    .filter((file) => basename(file) === 'local_support.c')
    .map(dirname)
    .map((home) => ({
      name: `${basename(dirname(home))}/${basename(home)}`,
      file: join(home, `${/^KERN\s*=\s*(\w+)/m.exec(textOf(join(home, 'Makefile')))[1]}.c`),
      options: {
        function: /(\w+)\(\s*&?\(?args->/.exec(textOf(join(home, 'local_support.c')))[1],
        includeDirs: [shared],
      },
    })),
);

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
for (const [title, suite] of Object.entries({ PolyBench: polyBench, MachSuite: machSuite })) {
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
