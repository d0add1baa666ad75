// The bundled C kernels on a time-shared fabric, and the time from C to a simulated schedule.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { schedule, simulate } from '../dist/src/index.js';
import { C_KERNELS, callOf } from './c-calls.js';

const MAIN = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const [FABRIC, TRIPS, RUNS] = ['mesh4x4', 32, 3];

function leastSeconds(...args) {
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    execFileSync(process.execPath, args, { stdio: 'ignore' });
    return (performance.now() - start) / 1000;
  });
  return Math.min(...times);
}

const baseline = leastSeconds(MAIN, 'list', 'fabrics');
console.log(`\`cgra list fabrics\`, the baseline, takes ${baseline.toFixed(2)} s.\n`);
console.log(
  '| Kernel | Operations | Ordering edges | II | Cycles | Host alone | Seconds | To baseline |',
);
console.log('| --- | --: | --: | --: | --: | --: | --: | --: |');
for (const name of C_KERNELS) {
  const kernel = `${name}.c`;
  const result = await schedule({ kernel, fabric: FABRIC, scheduler: 'negotiate', threads: 1 });
  const { passed, reason, cycles, measured } = await simulate(result, {
    inputs: callOf(name, TRIPS),
  });
  if (!passed) throw new Error(`${name}: ${reason}`);
  const seconds = leastSeconds(
    MAIN,
    'schedule',
    kernel,
    '--fabric',
    FABRIC,
    '--scheduler',
    'negotiate',
  );
  const { nodes, orders = [] } = result.kernel;
  const cells = [
    name,
    nodes.length,
    orders.length,
    result.metrics.ii,
    cycles,
    measured.hostAloneCycles,
  ];
  console.log(`| ${[...cells, seconds.toFixed(2), (seconds / baseline).toFixed(1)].join(' | ')} |`);
}
