// Runs a configuration cycle by cycle, through prologue, steady state and epilogue.
import { append, obtain } from '../../base/lists.js';
import { fixedValue, streamedValue, type Stimulus } from '../../kernel/interpreter.js';
import type { Fixed } from '../../kernel/kernel.js';
import { createMemory } from '../../kernel/memory.js';
import { functionalUnit, type FunctionalUnit } from '../../kernel/operations/index.js';
import type { Token } from '../../kernel/words.js';
import type { Fault, Simulation, SimulatorOptions } from '../machine.js';
import type { Configuration, Context, Read, Word } from './configure.js';
import type { TimeSharedFabric } from './fabric.js';
import { outputRegister, parseLocation, type Location } from './mapping.js';
import { pesOf, type Pe } from './pes.js';

/** Output registers and rotating files. What was never written reads as invalid. */
function registerBank(
  fabric: TimeSharedFabric,
  pes: ReadonlyMap<string, Pe>,
): {
  get(name: string, pass: number): Token;
  set(name: string, pass: number, token: Token): void;
} {
  const cells = new Map<string, Token>();
  const locations = new Map<string, Location>();
  const cellOf = (name: string, pass: number): string => {
    const { pe, register } = obtain(locations, name, () => parseLocation(name)!);
    if (register === undefined) return name;
    const size = pe ? pes.get(pe)!.registers : fabric.sharedRegisters!.count;
    return `${pe} ${(((register - pass) % size) + size) % size}`;
  };
  return {
    get: (name, pass) => cells.get(cellOf(name, pass)) ?? null,
    set: (name, pass, token) => void cells.set(cellOf(name, pass), token),
  };
}

/** Where a configuration asks for a PE or a link that the fabric lacks. */
function* absences(contexts: readonly Context[], pes: ReadonlyMap<string, Pe>): Generator<Fault> {
  for (const [cycle, context] of contexts.entries()) {
    const crossed = Object.keys(context.links).map((link) => parseLocation(link)!);
    for (const [pe, { operands }] of Object.entries(context.pes)) {
      if (!pes.has(pe)) yield { cycle, resource: pe, message: `there is no ${pe}` };
      for (const operand of operands) {
        const source = 'from' in operand ? parseLocation(operand.from) : undefined;
        if (source?.pe && source.pe !== pe) crossed.push({ kind: 'link', from: source.pe, pe });
      }
    }
    for (const { from, pe } of crossed)
      if (!pes.get(pe!)?.neighbours.includes(from!))
        yield { cycle, resource: pe!, message: `there is no link from ${from} to ${pe}` };
  }
}

export function simulateConfiguration(
  { ii, contexts, results }: Configuration,
  fabric: TimeSharedFabric,
  stimulus: Stimulus,
  { probe }: SimulatorOptions = {},
): Simulation {
  const { iterations } = stimulus;
  const present = pesOf(fabric);
  const [registers, memory] = [registerBank(fabric, present), createMemory(stimulus.memory)];
  // Loads see memory as it was when the cycle began, so stores go last.
  const issue = contexts.map(({ pes }) =>
    Object.entries(pes).sort(
      ([, left], [, right]) => Number(left.op === 'store') - Number(right.op === 'store'),
    ),
  );
  const units = new Map<Word, FunctionalUnit>();
  const outputs = new Map<string, Token[][]>();
  for (const [, { op, stream }] of issue.flat()) if (op === 'output') outputs.set(stream!.port, []);
  const taken = new Map<string, Token>();
  for (const { name, value } of results) {
    const initial =
      'pe' in value
        ? iterations > 0
          ? fixedValue(value.init?.[iterations - 1], stimulus)
          : null
        : fixedValue(value, stimulus);
    taken.set(name, initial);
  }

  const read = (
    operand: Read | Fixed,
    { links }: Context,
    pass: number,
    iteration: number,
  ): Token => {
    if (!('from' in operand)) return fixedValue(operand, stimulus);
    if (iteration < (operand.distance ?? 0)) return fixedValue(operand.init?.[iteration], stimulus);
    let source = operand.from;
    while (Object.hasOwn(links, source)) source = links[source];
    return registers.get(source, pass);
  };
  const execute = (word: Word, tokens: Token[], iteration: number): Token => {
    if (!word.stream)
      return obtain(units, word, () => functionalUnit(word, tokens.length, memory))(tokens);
    const { port, lane } = word.stream;
    if (word.op === 'input') return streamedValue(stimulus, port, lane, iteration);
    return ((outputs.get(port)![iteration] ??= [])[lane] = tokens[0]);
  };

  let firstDone = 0;
  const landing = new Map<number, { register: string; token: Token }[]>();
  const passes =
    iterations === 0 ? 0 : iterations + Math.max(...issue.flat().map(([, { stage }]) => stage));
  const [absence] = absences(contexts, present);
  let [cycles, fault]: [number, Fault | undefined] = [0, absence];
  for (let cycle = 0; cycle < passes * ii && !fault; cycle++) {
    const [pass, context] = [Math.floor(cycle / ii), contexts[cycle % ii]];
    const written = new Set<string>();
    for (const { register, token } of landing.get(cycle) ?? []) {
      if (written.has(register))
        fault = { cycle, resource: register, message: `two results are written to ${register}` };
      written.add(register);
      registers.set(register, pass, token);
    }
    landing.delete(cycle);
    for (const [pe, word] of issue[cycle % ii]) {
      const iteration = pass - word.stage;
      if (iteration < 0 || iteration >= iterations) continue;
      const tokens = word.operands.map((operand) => read(operand, context, pass, iteration));
      const token = execute(word, tokens, iteration);
      for (const register of [outputRegister(pe), ...word.writes])
        append(landing, cycle + word.latency, { register, token });
      for (const { name, value } of results) {
        if (
          'pe' in value &&
          value.pe === pe &&
          value.context === cycle % ii &&
          iteration === iterations - 1 - (value.distance ?? 0)
        )
          taken.set(name, token);
      }
      // A move past the last operation only carries a value toward an iteration that never comes.
      if (!word.routes) cycles = Math.max(cycles, cycle + word.latency);
      if (!word.routes && iteration === 0) firstDone = Math.max(firstDone, cycle + word.latency);
      if (!probe) continue;
      const at = `${cycle % ii}/`;
      if (token !== null) probe(cycle, at + pe, token);
      word.operands.forEach(
        (operand, index) =>
          'from' in operand &&
          tokens[index] !== null &&
          probe(cycle, `${at}${operand.from}>${pe}`, tokens[index]),
      );
    }
  }
  return {
    response: { outputs, results: taken, stored: memory.stored() },
    cycles,
    measured:
      iterations > 1 && !fault ? { throughput: (iterations - 1) / (cycles - firstDone) } : {},
    fault,
  };
}
