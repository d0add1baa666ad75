// What the compiler's passes do to the least II of PolyBench/C, and to the bundled C kernels.
//   node benchmarks/passes.js FOLDER [FABRIC]  counting bounds; it reads the suite and builds nothing
//   node benchmarks/passes.js                  schedules and whole calls of the bundled kernels
import { obtain } from '../dist/src/base/lists.js';
import { PASSES } from '../dist/src/compiler/passes/names.js';
import { describeHost } from '../dist/src/experiments/row.js';
import { loadKernel, schedule, simulate } from '../dist/src/index.js';
import { prepareJob } from '../dist/src/workbench/job.js';
import { C_KERNELS, callOf } from './c-calls.js';
import { polyBenchIn } from './c-folders.js';
import { geometricMean, inTurn, printTable } from './support.js';

const ALL = Object.keys(PASSES).filter((pass) => pass !== 'no-alias');
const UNASKED = ALL.filter((pass) => pass !== 'ivdep' && pass !== 'partial-unroll');

const withAll = new Map();

async function compiled(kernel, fabric, off) {
  const { machine, job } = await prepareJob({ kernel, fabric, off });
  const names = (job.kernel.passes ?? []).map(({ pass }) => pass);
  return { ii: machine.leastInterval(machine.pose(job)), names };
}

/** A pass that had nothing to report need not be switched off, but `bounds` informs the others. */
async function leastInterval(kernel, fabric, off) {
  const known = obtain(withAll, kernel, () => new Map());
  const usual = await obtain(known, fabric, () => compiled(kernel, fabric, []));
  const matters = off.some((pass) => pass === 'bounds' || usual.names.includes(pass));
  return matters ? (await compiled(kernel, fabric, off)).ii : usual.ii;
}

async function bounds(folder, target = 'torus4x4') {
  const suite = polyBenchIn(folder);
  const [plain, apart] = await inTurn([false, true], (noAlias) =>
    inTurn(suite, ({ file, options }) => loadKernel(file, { ...options, noAlias })),
  );
  const columns = [
    [target, plain, 'As written'],
    [target, apart, 'With `--no-alias`'],
  ];
  const settings = [['None', []], ...UNASKED.map((pass) => [`\`${pass}\``, [pass]]), ['All', ALL]];
  const rows = await inTurn(settings, async ([title, off]) => [
    title,
    ...(await inTurn(columns, async ([fabric, kernels]) =>
      geometricMean(await inTurn(kernels, (kernel) => leastInterval(kernel, fabric, off))).toFixed(
        2,
      ),
    )),
  ]);
  console.log(`\nGeometric mean of the least II on ${target}, over ${suite.length} kernels.\n`);
  printTable(['Passes off', ...columns.map(([, , title]) => title)], rows);
}

/** A cell for a kernel that the passes change: the cycles of a call without them, and with them. */
async function change(name, fabric) {
  const request = { kernel: `${name}.c`, fabric, scheduler: 'fast', threads: 1 };
  const { passes = [] } = (await prepareJob(request)).job.kernel;
  if (passes.every(({ result }) => result.startsWith('not done'))) return '';
  const cycles = await inTurn([ALL, []], async (off) => {
    const result = await schedule({ ...request, off });
    return result.simulation
      ? (await simulate(result, { inputs: callOf(name, 32) })).cycles
      : 'no fit';
  });
  return cycles.join(' → ');
}

async function bundled() {
  const fabrics = ['torus4x4', 'garp', 'dyser8x8', 'redefine'];
  const rows = await inTurn(C_KERNELS, async (name) => [
    name,
    ...(await inTurn(fabrics, (fabric) => change(name, fabric))),
  ]);
  console.log('\nCycles of a call, without and with the passes.\n');
  printTable(
    ['Kernel', ...fabrics.map((fabric) => `\`${fabric}\``)],
    rows.filter(([, ...cells]) => cells.some(Boolean)),
  );
}

console.log(describeHost());
await (process.argv[2] ? bounds(...process.argv.slice(2)) : bundled());
