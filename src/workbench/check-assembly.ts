// Runs a kernel that was written in assembly. It has no interpreter, so it passes unless it faults.
import { InputError } from '../base/errors.js';
import { sum } from '../base/lists.js';
import { MOST_CYCLES } from '../kernel/program/host.js';
import { HardwareFault, type Fault, type Probe } from '../machines/machine.js';
import { Execution } from '../machines/openedge/execute.js';
import { bitstreamOf, decodeAll, type Words } from '../machines/openedge/instruction.js';
import { innerLoop } from '../machines/openedge/timing.js';
import { boardInputsFrom } from '../readers/inputs/board.js';
import type { Inputs } from '../readers/inputs/stimulus.js';
import { faultText } from './check-kernel.js';
import type { SimulationReport } from './simulation-report.js';

const NO_INPUTS =
  'Assembly says nothing of its data, so it runs only with --inputs: its memory and pointers';

export function simulateAssembly(
  words: Words,
  { inputs, iterations, probe }: { inputs?: Inputs; iterations?: number; probe?: Probe },
): SimulationReport {
  if (iterations !== undefined) throw new InputError(`${NO_INPUTS}, and no number of iterations`);
  const idle = { passed: true, outputs: {}, cycles: 0, iterations: 0, measured: {} };
  if (!inputs) return { ...idle, ran: 'nothing', notes: [NO_INPUTS] };
  const { memory, ...pointers } = boardInputsFrom(inputs);
  const ram = {
    load: (address: number) => memory[address] ?? 0,
    store: (address: number, word: number) => ((memory[address] = word), true),
  };
  const execution = new Execution({ ...bitstreamOf(words), ...pointers }, ram, probe);
  let fault: Fault | undefined;
  try {
    execution.run(MOST_CYCLES / 10);
  } catch (error) {
    if (!(error instanceof HardwareFault)) throw error;
    ({ fault } = error);
  }
  const { cycles, visits } = execution;
  const signed = Object.entries(memory).map(([address, word]) => [address, word | 0]);
  return {
    passed: !fault,
    reason: fault && faultText(fault),
    ran: 'mapped',
    outputs: { memory: Object.fromEntries(signed) },
    cycles,
    iterations: visits[innerLoop(decodeAll(words))?.[0] ?? -1] ?? 0,
    measured: { steps: sum(visits) },
    fault,
    notes: [],
  };
}
