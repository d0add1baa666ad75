// Garp's pipelined against unpipelined loops, on the bundled C kernels.
import { sum } from '../dist/src/base/lists.js';
import { schedule, simulate } from '../dist/src/index.js';
import { C_KERNELS, callOf } from './c-calls.js';

const TRIPS = 64;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const speedups = [[], []];

row('Kernel', 'SL', 'II', 'Rows', 'Speedup on the host', 'Registers: iterative / exact', 'Status');
row('---', '--:', '--:', '--:', '--:', '--:', '---');
for (const name of C_KERNELS) {
  const run = (scheduler) =>
    schedule({ kernel: `${name}.c`, fabric: 'garp64', scheduler, timeLimit: 15 });
  const [plain, heuristic, exact] = [
    await run('unpipelined'),
    await run('iterative'),
    await run('exact'),
  ];
  for (const [index, result] of [plain, exact].entries()) {
    const { cycles, measured, reason } = await simulate(result, {
      inputs: callOf(name, name === 'gemm' ? TRIPS / 4 : TRIPS),
    });
    if (reason) throw new Error(`${name}: ${reason}`);
    speedups[index].push(measured.hostAloneCycles / cycles);
  }
  const both = (metric) => `${plain.metrics[metric]} / ${exact.metrics[metric]}`;
  const slower = heuristic.metrics.ii > exact.metrics.ii ? ` (II ${heuristic.metrics.ii})` : '';
  const status =
    exact.status === 'optimal' || exact.bound.ii < exact.metrics.ii ? exact.status : 'II proved';
  row(
    name,
    both('latency'),
    both('ii'),
    both('rows'),
    speedups.map((all) => all.at(-1).toFixed(2)).join(' / '),
    `${heuristic.metrics.registers}${slower} / ${exact.metrics.registers}`,
    status,
  );
}
const mean = (all) => Math.exp(sum(all.map(Math.log)) / all.length).toFixed(2);
row('geometric mean', '', '', '', speedups.map(mean).join(' / '), '', '');
