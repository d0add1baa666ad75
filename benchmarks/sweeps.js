// How `cgra compare` scales. Usage: node benchmarks/sweeps.js [part ...]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAIN, inTurn, measuredProcess, printTable, runParts } from './support.js';

async function sweep(...args) {
  const folder = mkdtempSync(join(tmpdir(), 'cgra-benchmark-'));
  const measured = await measuredProcess([MAIN, 'compare', ...args, '-o', folder]);
  rmSync(folder, { recursive: true });
  return measured;
}

await runParts({
  /** These searches end by themselves, so the work is the same however many cores there are. */
  async workers() {
    const kernels = ['butterfly4', 'cmac4', 'gemm2x2'];
    const flags = '--fifo 0 --scheduler negotiate --time-limit 60'.split(' ');
    const rows = await inTurn([50, 500], async (seeds) => {
      const [one, two] = await inTurn([1, 2], (workers) =>
        sweep(...kernels, ...flags, '--seeds', seeds, '--workers', workers),
      );
      const walls = [one, two].map(({ wall }) => `${wall.toFixed(1)} s`);
      return [seeds * kernels.length, ...walls, (one.wall / two.wall).toFixed(2)];
    });
    printTable(['runs', 'one worker', 'two workers', 'speed-up'], rows);
  },

  async memory() {
    const runs = await inTurn([5, 500], (seeds) =>
      sweep(
        'axpy',
        'mac',
        'fir4',
        'sum8',
        '--scheduler',
        'negotiate',
        '--seeds',
        seeds,
        '--workers',
        2,
      ),
    );
    printTable(
      ['runs', 'seconds', 'peak memory of all processes'],
      runs.map(({ wall, megabytes }, index) => [
        [20, 2000][index],
        wall.toFixed(1),
        `${megabytes} MB`,
      ]),
    );
  },
});
