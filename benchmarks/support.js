// What the benchmark scripts share. Run `npm run build` first; each script prints Markdown.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';
import { describeHost } from '../dist/src/experiments/row.js';
import { readSuite } from '../dist/src/experiments/suite.js';

export { mean, median, seconds } from '../dist/src/experiments/statistics.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const MAIN = join(ROOT, 'dist/src/cli/main.js');
export const CORPUS = (process.env.CGRA_CORPUS ??= join(ROOT, '../shared/data'));
export const STUDY = join(ROOT, 'benchmarks/suites/paper-study.json');

export function requireCorpus() {
  if (existsSync(CORPUS)) return;
  console.log('Skipped: this benchmark needs the corpus of real kernels; see docs/benchmarks.md.');
  process.exit(0);
}

/** The 20 kernels of the PACT 2018 paper, each with its own fabric, as file names. */
export function paperKernels() {
  requireCorpus();
  const pairs = readSuite(STUDY).flatMap(({ kernels, fabrics: [fabric] }) =>
    kernels.map((kernel) => [kernel, { kernel, fabric }]),
  );
  return [...new Map(pairs).values()];
}

/** Runs the parts named on the command line, or all of them. */
export async function runParts(parts) {
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
  const unknown = wanted.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`no part ${unknown}; choose from ${Object.keys(parts).join(', ')}`);
  console.log(describeHost());
  for (const name of wanted) {
    console.log(`\n## ${name}\n`);
    await parts[name]();
  }
}

export function printTable(header, rows) {
  for (const row of [header, header.map(() => '---'), ...rows])
    console.log(`| ${row.join(' | ')} |`);
}

export async function inTurn(items, work) {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

export const geometricMean = (values) =>
  Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);

/**
 * A .dfg of any size, shaped like unrolled signal processing: ten layers of lanes, in which each
 * operation reads its own lane and a near one, or a constant, and now and then skips a layer.
 */
export function layeredKernel(operations, seed) {
  const random = seededRandom(seed);
  const depth = Math.min(10, Math.round(Math.sqrt(operations / 2)));
  const width = Math.round(operations / depth);
  const layers = [range(width).map((lane) => `x${lane}`)];
  const lines = [`Input: x [${width}]`];
  for (const layer of range(depth)) {
    const names = range(width).map((lane) =>
      layer === depth - 1 ? `y${lane}` : `v${layer}_${lane}`,
    );
    names.forEach((name, lane) => {
      const source = layers.at(layer > 0 && random() < 0.1 ? -2 : -1);
      const near = source[Math.min(width - 1, Math.max(0, lane + pick(random, [-2, -1, 1, 2])))];
      lines.push(
        `${name} = ${pick(random, ['Add64', 'Sub64', 'FMul64'])}(${layers.at(-1)[lane]}, ${random() < 0.3 ? 2 + below(random, 7) : near})`,
      );
    });
    layers.push(names);
  }
  return { file: `layered${operations}.dfg`, text: [...lines, `Output: y [${width}]`].join('\n') };
}

function residentKilobytes(pid) {
  try {
    const own = Number(
      /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0,
    );
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
      .split(' ')
      .filter(Boolean);
    return children.reduce((total, child) => total + residentKilobytes(child), own);
  } catch {
    return 0;
  }
}

/** Runs Node. Memory is the sum of the peaks of the process and its children, from Linux's /proc. */
export async function measuredProcess(args, watchMemory = true) {
  const started = performance.now();
  const child = spawn(process.execPath, args.map(String), { stdio: ['ignore', 'pipe', 'ignore'] });
  let [stdout, peak] = ['', 0];
  child.stdout.on('data', (chunk) => (stdout += chunk));
  const sampler =
    watchMemory && setInterval(() => (peak = Math.max(peak, residentKilobytes(child.pid))), 10);
  await once(child, 'close');
  clearInterval(sampler);
  return { stdout, wall: (performance.now() - started) / 1000, megabytes: Math.round(peak / 1024) };
}
