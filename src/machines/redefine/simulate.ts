// Runs a configuration with real values: a plain kernel iteration by iteration, or a whole call.
import { obtain } from '../../base/lists.js';
import { fixedValue, streamedValue, type Stimulus } from '../../kernel/interpreter.js';
import { portsOf, type Kernel, type LaneNode } from '../../kernel/kernel.js';
import { createMemory, type Memory } from '../../kernel/memory.js';
import { functionalUnit, type FunctionalUnit } from '../../kernel/operations/index.js';
import type { Call, Effects, Program } from '../../kernel/program/program.js';
import type { Token } from '../../kernel/words.js';
import { HardwareFault, type Fault, type Probe, type Simulation } from '../machine.js';
import {
  RETURN,
  RETURNED,
  invariantVariable,
  laneVariable,
  resultVariable,
  type Code,
} from './hyperop.js';
import type { Configuration, InstructionWord } from './configure.js';
import { Datapath, type Workload } from './engine/datapath.js';
import { STALLS } from './engine/element.js';
import { Orchestrator } from './engine/orchestrator.js';
import type { RedefineFabric } from './fabric.js';

export type Run = Omit<Simulation, 'response'>;

function run(
  fabric: RedefineFabric,
  configuration: Configuration,
  workload: Workload,
  drive: (orchestrator: Orchestrator) => void,
): Run {
  const datapath = new Datapath(fabric);
  datapath.reset(workload);
  const orchestrator = new Orchestrator(datapath, configuration);
  let fault: Fault | undefined;
  try {
    drive(orchestrator);
  } catch (error) {
    if (!(error instanceof HardwareFault)) throw error;
    fault = error.fault;
  }
  const { cycle, instructions, packets, stalls, network } = datapath;
  const { launch, execution, ...counts } = orchestrator.totals;
  const waits = [
    ...STALLS.map((name, index) => [`${name}Stalls`, stalls[index]] as const),
    ['linkStalls', network.waits.reduce((total, cycles) => total + cycles, 0)] as const,
  ];
  const measured = {
    launchCycles: launch,
    executionCycles: execution,
    betweenCycles: cycle - launch - execution,
    instructions,
    packets,
    ...Object.fromEntries([...Object.entries(counts), ...waits].filter(([, count]) => count > 0)),
  };
  return {
    cycles: cycle,
    measured,
    ...(fault && { fault }),
  };
}

/** Each instruction has its own unit, so an accumulator lasts from launch to launch. */
function evaluator(memory: Memory): Workload['evaluate'] {
  const units = new Map<InstructionWord, FunctionalUnit>();
  return (word, operands) =>
    (
      units.get(word) ??
      obtain(units, word, () => functionalUnit(word.instruction, word.operandCount, memory))
    )(operands);
}

/** One iteration of a plain kernel. No timing depends on data, so none is moved. */
export function timeIteration(fabric: RedefineFabric, configuration: Configuration): Run {
  return run(fabric, configuration, { evaluate: () => null }, (orchestrator) =>
    orchestrator.run(0),
  );
}

export function simulateKernel(
  kernel: Kernel,
  { presets }: Code,
  fabric: RedefineFabric,
  configuration: Configuration,
  stimulus: Stimulus,
  probe?: Probe,
): Simulation {
  const memory = createMemory(stimulus.memory);
  const [inputs, ports] = [
    portsOf(kernel, 'input').flatMap(({ nodes }) => nodes),
    portsOf(kernel, 'output'),
  ];
  const outputs = new Map(ports.map(({ name }) => [name, [] as Token[][]]));
  const results = new Map<string, Token>();
  const outcome = run(
    fabric,
    configuration,
    { evaluate: evaluator(memory), probe },
    (orchestrator) => {
      const { variables } = orchestrator;
      for (const [name, word] of stimulus.invariants) variables.set(invariantVariable(name), word);
      for (const { variable, value } of presets)
        variables.set(variable, fixedValue(value, stimulus));
      for (let iteration = 0; iteration < stimulus.iterations; iteration++) {
        for (const node of inputs) {
          const { name, lane } = kernel.nodes[node] as LaneNode;
          variables.set(laneVariable(node), streamedValue(stimulus, name, lane, iteration));
        }
        orchestrator.run(0);
        for (const { name, nodes } of ports)
          outputs.get(name)!.push(nodes.map((node) => orchestrator.read(laneVariable(node))));
      }
      for (const { name, value } of kernel.results ?? []) {
        const unrun = 'node' in value ? null : fixedValue(value, stimulus);
        results.set(
          name,
          stimulus.iterations > 0 ? orchestrator.read(resultVariable(name)) : unrun,
        );
      }
    },
  );
  const rate = outcome.cycles > 0 && { throughput: stimulus.iterations / outcome.cycles };
  return {
    ...outcome,
    measured: { ...rate, ...outcome.measured },
    response: { outputs, results, stored: memory.stored() },
  };
}

export function simulateCall(
  program: Program,
  fabric: RedefineFabric,
  configuration: Configuration,
  call: Call,
  { probe, mostRegions = Infinity }: { probe?: Probe; mostRegions?: number },
): Run & { effects: Effects; unrun: string[] } {
  const visited = new Set<number>();
  const memory = createMemory(call.memory);
  const evaluate = evaluator(memory);
  let returned: Effects['returned'];
  // What a squashed load feeds is never chosen, so any word can stand for its result.
  const workload: Workload = {
    evaluate: (word, operands) => evaluate(word, operands) ?? 0n,
    probe,
  };
  const outcome = run(fabric, configuration, workload, (orchestrator) => {
    for (const [name, word] of call.scalars) orchestrator.variables.set(name, word);
    for (
      let region = 0, count = 0;
      region !== RETURN && count++ < mostRegions;
      region = orchestrator.successor()
    ) {
      visited.add(region);
      orchestrator.run(region);
    }
    if (program.returns) returned = orchestrator.read(RETURNED)!;
  });
  const unrun = configuration.regions.flatMap(({ hyperOps }, region) =>
    visited.has(region) ? [] : hyperOps.map((hyperOp) => `HyperOp ${hyperOp}`),
  );
  return { ...outcome, effects: { returned, stored: memory.stored() }, unrun };
}
