// Runs a configuration cycle by cycle: a register per hop, a buffer per input, no flow control.
import { fixedValue, streamedValue, type Stimulus } from '../../kernel/interpreter.js';
import { createMemory } from '../../kernel/memory.js';
import { functionalUnit } from '../../kernel/operations/index.js';
import type { Token } from '../../kernel/words.js';
import type { Fault, Simulation, SimulatorOptions } from '../machine.js';
import type { Configuration, PeSetting, PortSetting, Tap } from './configure.js';
import { admits, tapsOf, throttlesOf } from './firing.js';

/** What each link holds in one cycle. A link that is absent holds a bubble. */
type Wires = Map<string, Token>;

interface Buffer extends Tap {
  readonly entries: { token: Token; ready: number }[];
}

/** Something that waits for a value on each of its inputs: a PE or an output port. */
interface Consumer {
  readonly buffers: readonly Buffer[];
  /** Takes the waiting values if it can, and drives its link. */
  step(cycle: number, wires: Wires, entering: ReadonlySet<number>): void;
}

const bufferFor = (tap: Tap): Buffer => ({ ...tap, entries: [] });

function takeAll(buffers: readonly Buffer[], cycle: number): Token[] | undefined {
  const ready = buffers.every(({ entries }) => entries.length > 0 && entries[0].ready <= cycle);
  return ready ? buffers.map(({ entries }) => entries.shift()!.token) : undefined;
}

function processingElement(pe: PeSetting, stimulus: Stimulus): Consumer {
  const taps = [...new Set(tapsOf(pe))];
  const buffers = taps.map(bufferFor);
  const unit = functionalUnit(pe.instruction, pe.operands.length, createMemory(stimulus.memory));
  const pipeline: { token: Token; due: number }[] = [];
  let freeAt = 0;
  return {
    buffers,
    step(cycle, wires, entering) {
      // With only constants to wait for, a PE fires whenever its group does.
      const may = taps.length > 0 ? cycle >= freeAt : entering.has(pe.group);
      const tokens = may && takeAll(buffers, cycle);
      if (tokens) {
        const operands = pe.operands.map((operand) =>
          'link' in operand ? tokens[taps.indexOf(operand)] : fixedValue(operand, stimulus),
        );
        pipeline.push({ token: unit(operands), due: cycle + pe.latency });
        freeAt = cycle + pe.interval;
      }
      if (pipeline[0]?.due !== cycle) return;
      const { token } = pipeline.shift()!;
      if (pe.drives) wires.set(pe.drives, token);
    },
  };
}

function outputPort(port: PortSetting): Consumer & { firings: Token[][]; cycles: number[] } {
  const buffers = port.links.map((link) => bufferFor({ link: link!, delay: 0 }));
  const [firings, cycles]: [Token[][], number[]] = [[], []];
  return {
    buffers,
    firings,
    cycles,
    step(cycle) {
      const tokens = takeAll(buffers, cycle);
      if (!tokens) return;
      firings.push(tokens);
      cycles.push(cycle);
    },
  };
}

/** Results per cycle, over whole bursts so that a short run measures the steady rate. */
function rateOf(cycles: readonly number[], burst: number): number | undefined {
  const count = Math.floor((cycles.length - 1) / burst) * burst;
  return count > 0 ? count / (cycles[count] - cycles[0]) : undefined;
}

export function simulateConfiguration(
  configuration: Configuration,
  stimulus: Stimulus,
  { probe, throttle = true }: SimulatorOptions = {},
): Simulation {
  const slots = Math.max(configuration.fifo, 1);
  const groups = [...throttlesOf(configuration)].map(([group, limits]) => ({
    group,
    limits,
    entered: [] as number[],
  }));
  const ports = configuration.outputs.map(outputPort);
  const consumers = [...configuration.pes.map((pe) => processingElement(pe, stimulus)), ...ports];
  // No value waits longer than this anywhere, so a longer silence means that nothing more will come.
  const patience = Math.max(
    ...groups.map(({ limits }) => limits.window + limits.gap),
    ...configuration.pes.map((pe) => pe.latency + slots + 1),
  );

  let previous: Wires = new Map();
  let fault: Fault | undefined;
  let lastActive = 0;
  for (let cycle = 0; !fault && cycle <= lastActive + patience; cycle++) {
    const wires: Wires = new Map();
    for (const [link, source] of configuration.switches) {
      if (previous.has(source)) wires.set(link, previous.get(source)!);
    }
    const entering = new Set<number>();
    for (const { group, limits, entered } of groups) {
      if (entered.length === stimulus.iterations || (throttle && !admits(limits, entered, cycle)))
        continue;
      for (const port of configuration.inputs.filter((input) => input.group === group)) {
        port.links.forEach(
          (link, lane) =>
            link && wires.set(link, streamedValue(stimulus, port.name, lane, entered.length)),
        );
      }
      entered.push(cycle);
      entering.add(group);
    }
    for (const consumer of consumers) {
      for (const { link, delay, entries } of consumer.buffers) {
        if (wires.has(link)) entries.push({ token: wires.get(link)!, ready: cycle + delay });
      }
      consumer.step(cycle, wires, entering);
      for (const { link, entries } of consumer.buffers) {
        if (entries.length > 0) probe?.(cycle, `fifo ${link}`, BigInt(entries.length));
        if (entries.length <= slots) continue;
        const [from, resource] = link.split('>');
        fault ??= {
          cycle,
          resource,
          message: `the buffer of ${resource} fed by ${from} overflows its ${slots} slots`,
        };
      }
    }
    if (probe) for (const [link, token] of wires) if (token !== null) probe(cycle, link, token);
    if (wires.size > 0 || entering.size > 0) lastActive = cycle;
    previous = wires;
  }

  const rates = ports.flatMap(({ cycles }) => rateOf(cycles, slots) ?? []);
  const outputs = new Map(
    configuration.outputs.map(({ name }, index) => [name, ports[index].firings]),
  );
  return {
    response: { outputs, results: new Map(), stored: [] },
    cycles: Math.max(0, ...ports.map(({ cycles }) => (cycles.at(-1) ?? -1) + 1)),
    measured: rates.length > 0 ? { throughput: Math.min(...rates) } : {},
    fault,
  };
}
