// How fast the REDEFINE simulator runs, beside the interpreter, and what memory it keeps.
// Run it as: node --expose-gc benchmarks/redefine-speed.js
import { schedule } from '../dist/src/index.js';
import { interpretProgram } from '../dist/src/kernel/program/host.js';
import { redefine } from '../dist/src/registry/redefine.js';
import { callFrom } from '../dist/src/readers/inputs/call.js';
import { callOf } from './c-calls.js';

function timed(work) {
  const before = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(before);
  return { value, seconds: (user + system) / 1e6 };
}

async function prepared(kernel, trips) {
  const result = await schedule({ kernel, fabric: 'redefine', scheduler: 'list' });
  const call = callFrom(result.kernel.program, { values: callOf(kernel, trips) });
  return {
    result,
    call,
    simulate: (probe) => redefine.simulateProgram(result, result, call, { probe }),
  };
}

console.log(
  '| Function | Cycles | Cycles a second | Time over the interpreter |\n|---|--:|--:|--:|',
);
for (const [kernel, trips] of Object.entries({
  crc32: 30_000,
  gemm: 28,
  sobel: 6000,
  stencil: 6000,
})) {
  const { result, call, simulate } = await prepared(kernel, trips);
  const { value, seconds } = timed(simulate);
  const baseline = timed(() => interpretProgram(result.kernel.program, call)).seconds;
  const rate = Number((value.cycles / seconds).toPrecision(2)).toLocaleString('en');
  console.log(
    `| ${kernel} | ${value.cycles.toLocaleString('en')} | ${rate} | ${(seconds / baseline).toFixed(0)}x |`,
  );
}

const heaps = [];
let next = 100_000;
(await prepared('crc32', 30_000)).simulate((cycle) => {
  if (cycle < next) return;
  globalThis.gc();
  heaps.push(process.memoryUsage().heapUsed);
  next *= 10;
});
console.log(
  `\nThe heap at cycle 1,000,000 of crc32 is ${(heaps[1] / heaps[0]).toFixed(2)} times that at cycle 100,000.`,
);
