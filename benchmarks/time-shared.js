// The time-shared figures of docs/benchmarks.md. Usage: node benchmarks/time-shared.js [part ...]
import { join } from 'node:path';
import { loadKernel, schedule } from '../dist/src/index.js';
import { kernelFilesIn } from '../dist/src/workbench/load.js';
import { CORPUS, MAIN, geometricMean, inTurn, measuredProcess, printTable, requireCorpus, runParts, seconds } from './support.js';

requireCorpus();
const files = ['express', 'cgrame-style', 'genmap', 'morpher'].flatMap((folder) => kernelFilesIn(join(CORPUS, folder))).filter((file) => !file.endsWith('.json'));
const kernels = (await inTurn(files, loadKernel)).sort((left, right) => left.nodes.length - right.nodes.length);
const classic = kernels.filter(({ name }) => /^(hal|horner|arf|motion|ewf|fir[12]|cosine)/.test(name));
const nameOf = ({ name }) => name.replace(/(_surf)?_dfg__\d+/, '');
const cell = ({ metrics, seconds: taken, status }) => (metrics.ii ? `${metrics.ii} in ${seconds(taken)} s` : status);

/** `auto` for 30 s, or until its II meets the bound. */
function leastInterval(kernel) {
  const reached = new AbortController();
  return schedule({ kernel, fabric: 'torus4x4', timeLimit: 30, signal: reached.signal, onProgress: ({ best, bound }) => best?.ii === bound.ii && reached.abort() });
}

await runParts({
  async schedulers() {
    const runs = await inTurn(classic, async (kernel) => [
      await leastInterval(kernel),
      ...(await inTurn(['negotiate', 'hybrid', 'anneal'], (scheduler) => schedule({ kernel, fabric: 'torus4x4', scheduler, threads: 1 }))),
    ]);
    printTable(['`torus4x4`', 'nodes', 'least II by counting', 'auto', 'negotiate', 'hybrid', 'anneal'], runs.map((row) => [nameOf(row[0].kernel), row[0].kernel.nodes.length, row[0].bound.ii, ...row.map(cell)]));
    const ratio = geometricMean(runs.map(([, fast, , slow]) => slow.seconds / fast.seconds));
    console.log(`\nAnnealing takes ${ratio.toFixed(0)} times as long as negotiate (geometric mean); negotiate's II is worse on ${runs.filter(([, fast, , slow]) => fast.metrics.ii > slow.metrics.ii).length}.`);
  },

  async corpus() {
    const results = await inTurn(kernels.filter((kernel) => !classic.includes(kernel)), (kernel) => schedule({ kernel, fabric: 'torus4x4', scheduler: 'negotiate' }));
    printTable(['`torus4x4`', 'nodes', 'least II by counting', 'negotiate', 'simulated'], results.map((result) => [nameOf(result.kernel), result.kernel.nodes.length, result.bound.ii, cell(result), result.simulation ? 'yes' : result.reason]));
  },

  async size() {
    const largest = files.find((file) => file.includes(kernels.at(-1).name));
    const { stdout, wall, megabytes } = await measuredProcess([MAIN, 'schedule', largest, '--fabric', 'torus:8x8', '--scheduler', 'negotiate', '--json']);
    console.log(`${kernels.at(-1).nodes.length} nodes on torus:8x8: II ${cell(JSON.parse(stdout))}; the whole process ${wall.toFixed(1)} s and ${megabytes} MB.\n`);
    const sizes = ['4x4', '8x8', '16x16'];
    const rows = await inTurn(classic.slice(0, 5), async (kernel) => [nameOf(kernel), ...(await inTurn(sizes, async (size) => cell(await schedule({ kernel, fabric: `mesh:${size}`, scheduler: 'negotiate' }))))]);
    printTable(['negotiate', ...sizes.map((size) => `mesh:${size}`)], rows);
  },
});
