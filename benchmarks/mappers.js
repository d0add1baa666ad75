// What the benchmarks of the relay, grid and streaming machines share.
import { schedule } from '../dist/src/index.js';

export const GRID_FABRICS = ['grid-4way', 'grid-8way', 'grid-4way1hop', 'grid-4way2hop'];
export const GRID_KERNELS = [
  'four-squares',
  ...['sobel', 'laplace', 'gsm', 'adpcm-decode', 'adpcm-encode', 'idct-row', 'idct-column'].map(
    (name) => `${name}-like`,
  ),
];

export function printTable(heads, rows) {
  const lines = [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`${lines.join('\n')}\n`);
}

export function run(kernel, fabric, scheduler, more = {}) {
  return schedule({ kernel, fabric, scheduler, threads: 1, ...more });
}

/** When the first schedule was found; Infinity if none was. */
export function firstAnswer({ history }) {
  return history.find(({ best }) => best)?.seconds ?? Infinity;
}

export function percent(ratio) {
  return `${ratio > 0 ? '+' : ''}${Math.round(100 * ratio)}%`;
}

export function printFootprint(what, results) {
  const slowest = Math.max(...results.map(firstAnswer).filter(Number.isFinite));
  const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(
    `${what}: first schedule within ${slowest.toFixed(2)} s; peak memory ${megabytes} MB.\n`,
  );
}
