// How `cgra compare` scales. Usage: node benchmarks/sweeps.js [part ...]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAIN, inTurn, measuredProcess, printTable, runParts } from './support.js';

async function sweep(args, watchMemory) {
  const folder = mkdtempSync(join(tmpdir(), 'cgra-benchmark-'));
  const measured = await measuredProcess([MAIN, 'compare', ...args, '-o', folder], watchMemory);
  rmSync(folder, { recursive: true });
  return measured;
}

await runParts({
  /** Two shards at once share nothing, so they show what this machine's second core is worth. */
  async workers() {
    const kernels = ['butterfly4', 'cmac4', 'gemm2x2', '--fifo', 0];
    const sweeps = [
      ['600 runs that end by themselves', '--scheduler negotiate --seeds 200 --time-limit 60'],
      ['30 runs that use their 1 s limit', '--scheduler H --seeds 10 --time-limit 1'],
    ];
    const rows = await inTurn(sweeps, async ([name, flags]) => {
      const timed = async (...processes) => {
        const runs = await Promise.all(
          processes.map((more) => sweep([...kernels, ...`${flags} ${more}`.split(' ')], false)),
        );
        return Math.max(...runs.map(({ wall }) => wall));
      };
      const one = await timed('--workers 1');
      const two = await timed('--workers 2');
      const apart = await timed('--workers 1 --shard 1/2', '--workers 1 --shard 2/2');
      const faster = (wall) => `${wall.toFixed(1)} s, ${(one / wall).toFixed(2)}x`;
      return [name, `${one.toFixed(1)} s`, faster(two), faster(apart)];
    });
    printTable(['sweep', 'one worker', 'two workers', 'two separate shards'], rows);
  },

  async memory() {
    const flags = 'axpy mac fir4 sum8 --scheduler negotiate --workers 2 --seeds'.split(' ');
    const runs = await inTurn([5, 500], (seeds) => sweep([...flags, seeds], true));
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
