// The dedicated-PE figures of docs/benchmarks.md. Usage: node benchmarks/dedicated.js [part ...]
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { groupBy, range } from '../dist/src/base/lists.js';
import { loadKernel, schedule, simulate } from '../dist/src/index.js';
import {
  CORPUS,
  MAIN,
  inTurn,
  layeredKernel,
  mean,
  measuredProcess,
  median,
  paperKernels,
  printTable,
  runParts,
  seconds,
} from './support.js';
import { LARGE_KERNELS } from './large-kernels.js';

const SEEDS = range(Number(process.env.SEEDS ?? 5)).map((seed) => seed + 1);
const folder = mkdtempSync(join(tmpdir(), 'cgra-benchmark-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

/** An outside checker, if there is one: run as CHECKER KERNEL FABRIC FIFO SCHEDULE. */
const CHECKER = process.env.CGRA_CHECKER ?? join(CORPUS, '../tools/check-dedicated.mjs');
let checked = 0;

async function run(files, request) {
  const result = await schedule({ ...files, ...request });
  if (result.simulation && existsSync(CHECKER)) {
    writeFileSync(join(folder, 'result.json'), JSON.stringify(result));
    const { status, stderr } = spawnSync(process.execPath, [
      CHECKER,
      files.kernel,
      files.fabric,
      request.fifo,
      join(folder, 'result.json'),
    ]);
    if (status !== 0)
      throw new Error(`the outside checker rejects ${result.kernel.name}: ${stderr}`);
    checked++;
  }
  return result;
}

/** Stops at the first schedule without mismatch. */
function untilMatched(files, request) {
  const matched = new AbortController();
  return run(files, {
    ...request,
    signal: matched.signal,
    onProgress: ({ best }) => best?.mismatch === 0 && matched.abort(),
  });
}

const everyRun = (seeds, work) =>
  inTurn(
    seeds.flatMap((seed) => paperKernels().map((files) => [files, seed])),
    ([files, seed]) => work(files, seed),
  );
const tally = (results, holds) => `${results.filter(holds).length} of ${results.length}`;
const isMatched = ({ metrics }) => metrics.mismatch === 0;
const isProved = ({ status }) => status === 'optimal';
const times = (results) =>
  [median, (all) => Math.max(...all)].map(
    (figure) => `${seconds(figure(results.map((result) => result.seconds)))} s`,
  );
const missed = (results, holds) =>
  [...new Set(results.filter((result) => !holds(result)).map(({ kernel }) => kernel.name))].join(
    ', ',
  );

function scheduleCommand({ kernel, fabric }, fifo, ...more) {
  return [MAIN, 'schedule', kernel, '--fabric', fabric, '--fifo', `${fifo}`, '--json', ...more];
}

await runParts({
  async heuristics() {
    const rows = await inTurn(
      [
        ['negotiate', SEEDS, 10],
        ['H', [1], 2],
        ['list', [1], 2],
        ['H.RT', [1], 10],
      ],
      async ([scheduler, seeds, timeLimit]) => {
        const results = await everyRun(seeds, (files, seed) =>
          run(files, { fifo: 2, scheduler, seed, timeLimit, threads: 1 }),
        );
        return [
          scheduler,
          `${timeLimit} s`,
          tally(results, isMatched),
          mean(results.map(({ metrics }) => metrics.throughput ?? 0)).toFixed(2),
          ...times(results),
        ];
      },
    );
    printTable(['FIFO 2', 'limit', 'zero mismatch', 'mean throughput', 'median', 'worst'], rows);
  },

  async cold() {
    const rows = await inTurn(['negotiate', 'list'], async (scheduler) => {
      const runs = await inTurn(paperKernels(), (files) =>
        measuredProcess(scheduleCommand(files, 2, '--scheduler', scheduler)),
      );
      const results = runs.map(({ stdout }) => JSON.parse(stdout));
      return [
        scheduler,
        tally(results, isMatched),
        ...times(results),
        `${seconds(median(runs.map(({ wall }) => wall)))} s`,
      ];
    });
    printTable(
      ['FIFO 2, a new process each', 'zero mismatch', 'median', 'worst', 'median, whole process'],
      rows,
    );
  },

  async fifos() {
    const lengths = (process.env.FIFOS ?? '15,7,3,2,1,0').split(',').map(Number);
    const rows = await inTurn(lengths, async (fifo) => {
      // A kernel that one seed misses counts as missed by the later ones too, to save their minutes.
      const misses = new Map();
      const results = await everyRun(SEEDS, async (files, seed) => {
        const result =
          misses.get(files.kernel) ??
          (await untilMatched(files, { fifo, seed, timeLimit: fifo < 2 ? 60 : 30 }));
        if (!isMatched(result)) misses.set(files.kernel, result);
        return result;
      });
      return [
        fifo,
        tally(results, isMatched),
        ...times(results.filter(isMatched)),
        missed(results, isMatched),
      ];
    });
    printTable(['FIFO', '`auto`: zero mismatch', 'median', 'worst', 'missed'], rows);
  },

  async proofs() {
    const results = await everyRun(SEEDS, (files, seed) =>
      run(files, { fifo: 2, scheduler: 'exact', seed, timeLimit: 120 }),
    );
    const row = (name, latency, runs) => [name, latency, tally(runs, isProved), ...times(runs)];
    const byKernel = [...groupBy(results, ({ kernel }) => kernel.name)];
    const latencies = (runs) => [...new Set(runs.map(({ metrics }) => metrics.latency))].join(', ');
    printTable(
      ['kernel', 'latency', 'proved', 'median', 'worst'],
      [
        ...byKernel.map(([name, runs]) => row(name, latencies(runs), runs)),
        row('all', '', results),
      ],
    );
  },

  async solvers() {
    const timeLimit = Number(process.env.LIMIT ?? 10);
    const rows = await inTurn(
      (process.env.SOLVERS ?? 'glpk,highs,z3').split(','),
      async (solver) => {
        const results = await everyRun([1], (files) =>
          run(files, { fifo: 2, scheduler: 'exact', solver, timeLimit }),
        );
        return [`exact, ${solver}, ${timeLimit} s`, tally(results, isProved), ...times(results)];
      },
    );
    const small = paperKernels().filter(({ kernel }) => basename(kernel).startsWith('spmv'));
    const joint = await inTurn(small, (files) =>
      run(files, { fifo: 2, scheduler: 'MRT', solver: 'glpk' }),
    );
    printTable(
      ['FIFO 2', 'proved', 'median', 'worst'],
      [...rows, ['MRT, glpk, the two SpMV kernels', tally(joint, isProved), ...times(joint)]],
    );
  },

  async simulation() {
    const rows = await inTurn([0, 1, 2, 3], async (fifo) => {
      const results = await inTurn(['H', 'negotiate'], (scheduler) =>
        everyRun([1], (files) => run(files, { fifo, scheduler, timeLimit: 0.2 })),
      );
      const found = results.flat().filter(({ simulation }) => simulation);
      const atRate = ({ metrics, simulation }) =>
        Math.abs(metrics.throughput - simulation.throughput) < 1e-9;
      const unthrottled = await inTurn(found.filter(isMatched), (result) =>
        simulate(result, { throttle: false }),
      );
      return [
        fifo,
        tally(
          found.filter((result) => !isMatched(result)),
          atRate,
        ),
        tally(unthrottled, ({ passed, measured }) => passed && measured.throughput === 1),
      ];
    });
    printTable(
      ['FIFO', 'with mismatch: at the predicted rate', 'without: full rate, throttle off'],
      rows,
    );
  },

  async process() {
    const command = (...args) => inTurn(range(7), () => measuredProcess(args));
    const row = (name, runs) => [
      name,
      `${seconds(median(runs.map(({ wall }) => wall)))} s`,
      `${Math.max(...runs.map(({ megabytes }) => megabytes))} MB`,
    ];
    printTable(
      ['whole process', 'median', 'peak memory'],
      [
        row('an empty Node program', await command('-e', '')),
        row(
          '`cgra schedule fir4 --scheduler negotiate`',
          await command(MAIN, 'schedule', 'fir4', '--scheduler', 'negotiate'),
        ),
      ],
    );
  },

  async limits() {
    const hard = paperKernels().find((files) => files.kernel.endsWith('fft.0.dfg'));
    const args = (...more) => scheduleCommand(hard, 0, ...more);
    const rows = await inTurn(
      [
        'exact cadical-wasm timed',
        'exact z3 timed',
        'exact glpk timed',
        'exact cadical timed',
        'MRT highs flow',
        'MRT cbc flow',
        'MR.RT z3 flow',
      ],
      async (setting) => {
        const [scheduler, solver, formulation] = setting.split(' ');
        const { wall, megabytes } = await measuredProcess(
          args(
            '--scheduler',
            scheduler,
            '--solver',
            solver,
            '--formulation',
            formulation,
            '--time-limit',
            '4',
          ),
        );
        return [setting, `${wall.toFixed(2)} s`, `${megabytes} MB`];
      },
    );
    printTable(['limit 4 s', 'whole process', 'peak memory'], rows);
    const child = spawn(
      process.execPath,
      args('--scheduler', 'exact', '--solver', 'z3', '-o', join(folder, 'stopped.json')),
      { stdio: 'ignore' },
    );
    const ended = once(child, 'close');
    await new Promise((resolve) => setTimeout(resolve, 4000));
    const interrupted = performance.now();
    child.kill('SIGINT');
    await ended;
    console.log(
      `\nCtrl-C: ${JSON.parse(readFileSync(join(folder, 'stopped.json'))).status} after ${seconds((performance.now() - interrupted) / 1000)} s`,
    );
  },

  async shapes() {
    const rows = await inTurn(LARGE_KERNELS, async (source) => {
      const kernel = await loadKernel(source);
      const request = { kernel, fabric: 'dedicated:20x20', timeLimit: 30 };
      const results = await inTurn([1, 2, 3], (seed) =>
        schedule({ ...request, scheduler: 'negotiate', seed }),
      );
      const baseline = await schedule({ ...request, scheduler: 'H', timeLimit: 10 });
      return [
        kernel.name,
        kernel.nodes.filter(({ kind }) => kind === 'op').length,
        tally(results, isMatched),
        ...times(results),
        results.map(({ metrics }) => metrics.mismatch ?? 'none').join(', '),
        baseline.metrics.mismatch ?? 'none',
      ];
    });
    printTable(
      ['kernel', 'operations', 'zero mismatch', 'median', 'worst', 'mismatch by seed', 'H in 10 s'],
      rows,
    );
  },

  async scale() {
    const rows = await inTurn(
      [
        [25, 7],
        [50, 10],
        [100, 14],
        [200, 20],
        [400, 28],
      ],
      async ([operations, side]) => {
        const runs = await inTurn(operations > 200 ? [1, 2, 3] : SEEDS, (seed) => {
          const { file, text } = layeredKernel(operations, seed);
          writeFileSync(join(folder, file), text);
          return measuredProcess([
            MAIN,
            'schedule',
            join(folder, file),
            '--fabric',
            `dedicated:${side}x${side}`,
            '--scheduler',
            'negotiate',
            '--time-limit',
            '30',
            '--json',
          ]);
        });
        const results = runs.map(({ stdout }) => JSON.parse(stdout));
        return [
          operations,
          `${side}x${side}`,
          tally(results, isMatched),
          ...times(results),
          `${Math.max(...runs.map(({ megabytes }) => megabytes))} MB`,
        ];
      },
    );
    printTable(['operations', 'fabric', 'zero mismatch', 'median', 'worst', 'peak memory'], rows);
  },
});
console.log(checked > 0 ? `\nThe outside checker accepted all ${checked} schedules.` : '');
