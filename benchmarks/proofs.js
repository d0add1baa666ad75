// How many real loops `exact` proves optimal on the usual 4x4 arrays, for docs/benchmarks.md.
// Usage: node benchmarks/proofs.js [part ...]. CGRA_BASELINE names another built checkout to run
// beside this one, with BASELINE_LIMIT seconds a run; CGRA_LOOPS names a folder of other kernels.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadKernel, schedule } from '../dist/src/index.js';
import { checkCertificate } from '../dist/src/workbench/certificates/check.js';
import { writeCertificate } from '../dist/src/workbench/certificates/write.js';
import { kernelFilesIn } from '../dist/src/workbench/load.js';
import {
  CORPUS,
  ROOT,
  inTurn,
  median,
  paperKernels,
  printTable,
  requireCorpus,
  runParts,
  seconds,
} from './support.js';

requireCorpus();
const { CGRA_BASELINE, CGRA_LOOPS, LIMIT = 60, BASELINE_LIMIT = LIMIT } = process.env;
const baseline =
  CGRA_BASELINE && (await import(pathToFileURL(join(CGRA_BASELINE, 'dist/src/index.js'))));
const FABRICS = ['mesh4x4', 'torus4x4'];
const SIZES = [
  [1, 20],
  [21, 35],
];
const folders = CGRA_LOOPS
  ? [CGRA_LOOPS]
  : [
      ...['express', 'cgrame-style', 'genmap', 'morpher'].map((name) => join(CORPUS, name)),
      ...['loops', 'c'].map((name) => join(ROOT, 'benchmarks/kernels', name)),
    ];

const files = folders
  .flatMap((folder) => kernelFilesIn(folder))
  .filter((file) => !file.endsWith('.json'));
const loops = await inTurn(files, async (file) => ({
  file,
  nodes: (await loadKernel(file)).nodes.length,
}));
const small = loops.filter(({ nodes }) => nodes <= SIZES.at(-1)[1]);
const isProved = ({ status }) => status === 'optimal';
const exact = (run, kernel, fabric, limit) =>
  run({ kernel, fabric, scheduler: 'exact', timeLimit: Number(limit) });

let made;
/** Every loop on every fabric, run once however many parts ask. */
const runs = () =>
  (made ??= inTurn(
    FABRICS.flatMap((fabric) => small.map((loop) => ({ ...loop, fabric }))),
    async (run) => ({ ...run, own: await exact(schedule, run.file, run.fabric, LIMIT) }),
  ));

function tally(all, resultOf) {
  const rows = FABRICS.flatMap((fabric) =>
    SIZES.map(([least, most]) => {
      const results = all
        .filter((run) => run.fabric === fabric && run.nodes >= least && run.nodes <= most)
        .map(resultOf);
      const proved = results.filter(isProved);
      return [
        `\`${fabric}\``,
        `${least} to ${most}`,
        `${proved.length} of ${results.length}`,
        results.filter(({ metrics, bound }) => metrics.ii === bound.ii).length,
        `${seconds(median(results.map((result) => result.seconds)))} s`,
        `${seconds(Math.max(0, ...proved.map((result) => result.seconds)))} s`,
      ];
    }),
  );
  printTable(['fabric', 'nodes', '`optimal`', 'II proved', 'median', 'slowest proof'], rows);
}

const span = ({ bound, metrics }, name) =>
  bound[name] === metrics[name] ? metrics[name] : `${bound[name]} to ${metrics[name]}`;

await runParts({
  async loops() {
    tally(await runs(), ({ own }) => own);
    const notable = (await runs()).filter(
      ({ own }) => own.refutations || !isProved(own) || own.seconds > 3,
    );
    console.log('\nThose whose II a solver raised, that took over 3 s, or that stay open:\n');
    printTable(
      ['loop', 'nodes', 'fabric', 'II', 'latency', 'folded out', 'time'],
      notable.map(({ file, nodes, fabric, own }) => [
        basename(file),
        nodes,
        `\`${fabric}\``,
        span(own, 'ii'),
        span(own, 'latency'),
        (own.refutations ?? []).map(({ level }) => `II ${level}`).join(', '),
        `${seconds(own.seconds)} s`,
      ]),
    );
  },

  async certificates() {
    const checks = await inTurn(
      (await runs()).filter(({ own }) => isProved(own)),
      async ({ own }) => {
        const folder = mkdtempSync(join(tmpdir(), 'cgra-'));
        await writeCertificate(own, folder);
        const started = performance.now();
        const verdict = await checkCertificate(own, folder, { timeLimit: Number(LIMIT) });
        rmSync(folder, { recursive: true });
        return { ...verdict, taken: (performance.now() - started) / 1000 };
      },
    );
    const by = [...new Set(checks.flatMap(({ steps }) => steps.map(({ checkedBy }) => checkedBy)))];
    const times = checks.map(({ taken }) => taken);
    console.log(
      `${checks.filter(({ violations }) => violations.length === 0).length} of ${checks.length} pass, checked by ${by.join(' and ')}: median ${seconds(median(times))} s, worst ${seconds(Math.max(...times))} s.`,
    );
  },

  async baseline() {
    if (!baseline) return console.log('Skipped: CGRA_BASELINE names no checkout.');
    const theirs = await inTurn(await runs(), async (run) => ({
      ...run,
      other: await exact(baseline.schedule, run.file, run.fabric, BASELINE_LIMIT),
    }));
    tally(theirs, ({ other }) => other);
  },

  async stencil2d() {
    const request = paperKernels().find(({ kernel }) => kernel.endsWith('stencil2d.dfg'));
    const result = await schedule({
      ...request,
      fifo: 0,
      scheduler: 'exact',
      timeLimit: Number(LIMIT),
    });
    console.log(
      `FIFO 0: ${result.status} in ${seconds(result.seconds)} s, mismatch ${span(result, 'mismatch')}, latency ${span(result, 'latency')}.`,
    );
    for (const line of [result.reasons.mismatch ?? [], result.notes].flat()) console.log(line);
  },
});
