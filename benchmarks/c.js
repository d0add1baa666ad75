// The bundled C kernels on a time-shared fabric, and the time from C to a simulated schedule.
import { spawnSync } from 'node:child_process';
import { schedule, simulate } from '../dist/src/index.js';
import { C_KERNELS, callOf } from './c-calls.js';
import { MAIN } from './support.js';

const [FABRIC, TRIPS, RUNS] = ['mesh4x4', 32, 2];

const REPORT_USAGE =
  'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.cpuUsage())))';

/** Processor time of a whole process, over all its threads, which other load changes little. */
function leastSeconds(...args) {
  const times = Array.from({ length: RUNS }, () => {
    const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...args], {
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(stderr);
    const { user, system } = JSON.parse(stderr.trim().split('\n').at(-1));
    return (user + system) / 1e6;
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
