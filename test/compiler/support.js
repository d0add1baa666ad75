// Runs what the passes make of a program without scheduling it, and watches every access.
import { compileProgram } from '../../dist/src/compiler/passes/index.js';
import { unorderedAccesses } from '../../dist/src/kernel/hazards.js';
import { interpret } from '../../dist/src/kernel/interpreter.js';
import { Host } from '../../dist/src/kernel/program/host.js';
import { runLoop } from '../../dist/src/kernel/program/run-loop.js';
import { callFrom, callOutputs } from '../../dist/src/readers/inputs/call.js';

/** For a machine on which every rewriting pays, so that all are kept. */
export async function eagerly(kernel, off = []) {
  const costs = new Map();
  const costOf = ({ program }) => {
    const key = JSON.stringify(program.blocks);
    if (costs.has(key)) return [costs.get(key) + 0.5];
    costs.set(key, -costs.size);
    return [costs.get(key)];
  };
  return (await compileProgram(kernel, off, { name: 'any', runsGraph: true, costOf })).kernel;
}

export const passesThatRan = ({ passes = [] }) =>
  passes
    .filter(({ result }) => !/^(off|not done|the mapped loop stays)|no effect$/.test(result))
    .map(({ pass }) => pass);

/** The outputs of a call on the host alone, and every cell that it reads. */
export function onHost(program, values) {
  const call = callFrom(program, { values });
  const [host, cells] = [new Host(program, call), new Set()];
  host.watch = (block, read) => {
    for (const { array, op, operands } of program.blocks[block].nodes)
      if (array) cells.add(`${array}[${read(operands[Number(op === 'store')])}]`);
  };
  host.proceed(Infinity);
  return { outputs: callOutputs(program, call, host.effects, { values }), cells };
}

/** The outputs with the kernel in place of its loop, and two accesses that it fails to order. */
export function withKernel(kernel, values) {
  const call = callFrom(kernel.program, { values });
  const host = new Host(kernel.program, call);
  let unordered;
  while (host.reaches(kernel.loop.header))
    runLoop(host, kernel, (stimulus) => {
      const response = interpret(kernel, stimulus);
      // Past an exit or a branch, loads run on with values that nothing uses.
      if (kernel.loop.blocks.length === 1) unordered ??= unorderedAccesses(kernel, stimulus);
      return response;
    });
  return { outputs: callOutputs(kernel.program, call, host.effects, { values }), unordered };
}
