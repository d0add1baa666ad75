// What the compiler's passes do to the least II of PolyBench/C, and to the bundled C kernels.
//   node benchmarks/passes.js FOLDER    counting bounds; it reads the suite and builds nothing
//   node benchmarks/passes.js           schedules and whole calls of the bundled kernels
import { PASSES } from '../dist/src/compiler/passes/names.js';
import { describeHost } from '../dist/src/experiments/row.js';
import { loadKernel, schedule, simulate } from '../dist/src/index.js';
import { prepareJob } from '../dist/src/workbench/job.js';
import { C_KERNELS, callOf } from './c-calls.js';
import { polyBenchIn } from './c-folders.js';
import { geometricMean, inTurn, printTable } from './support.js';

const ALL = Object.keys(PASSES).filter((pass) => pass !== 'no-alias');
const UNASKED = ALL.filter((pass) => pass !== 'ivdep' && pass !== 'partial-unroll');

async function leastInterval(kernel, fabric, off) {
  const { machine, job } = await prepareJob({ kernel, fabric, off });
  return machine.leastInterval(machine.pose(job));
}

async function bounds(folder) {
  const suite = polyBenchIn(folder);
  const [plain, apart] = await inTurn([false, true], (noAlias) =>
    inTurn(suite, ({ file, options }) => loadKernel(file, { ...options, noAlias })),
  );
  const columns = ['torus4x4', 'mesh4x4'].flatMap((fabric) => [
    [fabric, plain, `\`${fabric}\``],
    [fabric, apart, 'with `--no-alias`'],
  ]);
  const settings = [['None', []], ...UNASKED.map((pass) => [`\`${pass}\``, [pass]]), ['All', ALL]];
  const rows = await inTurn(settings, async ([title, off]) => [
    title,
    ...(await inTurn(columns, async ([fabric, kernels]) =>
      geometricMean(await inTurn(kernels, (kernel) => leastInterval(kernel, fabric, off))).toFixed(
        2,
      ),
    )),
  ]);
  console.log(`\nGeometric mean of the least II, over ${suite.length} kernels.\n`);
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
await (process.argv[2] ? bounds(process.argv[2]) : bundled());
