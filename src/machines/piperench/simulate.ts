// Runs a configuration bit for bit on the physical stripes, loading one stripe in each cycle.
import { range } from '../../base/lists.js';
import { streamedValue, type Stimulus } from '../../kernel/interpreter.js';
import { portsOf, type Kernel, type LaneNode } from '../../kernel/kernel.js';
import { signed, wrap, type Token } from '../../kernel/words.js';
import type { Simulation, SimulatorOptions } from '../machine.js';
import type { Pe, PeInput, PiperenchFabric, PiperenchMapping, Stripe } from './fabric.js';

/** What a PE gives once an input stream has run dry. */
const INVALID = -1;

/** The pass registers of a stripe, and the item whose values they hold. */
interface Latch {
  readonly item: number;
  readonly registers: Int32Array;
}

/** One clock period of one stripe. Returns each column's result, and updates `state`. */
function settle(
  { bits, passRegisters }: PiperenchFabric,
  stripe: Stripe,
  above: Int32Array,
  state: number[],
  fromBus: (bus: Pe['bus']) => number,
): number[] {
  const mask = 2 ** bits - 1;
  const [pes, offered, results, lines]: [Pe[], (number | undefined)[], number[], number[]] = [
    [],
    [],
    [],
    [],
  ];
  for (const pe of stripe.pes) pes[pe.column] = pe;
  for (const { column, register } of stripe.ports) offered[column] = register;
  const crossbar = (column?: number): number => {
    if (column === undefined) return 0;
    const register = offered[column];
    return register === undefined ? resultOf(column) : above[column * passRegisters + register];
  };
  const shifted = (input?: PeInput): number => {
    if (!input || 'constant' in input) return input?.constant ?? 0;
    const [high, low] = [crossbar(input.high), crossbar(input.low)];
    return high < 0 || low < 0
      ? INVALID
      : ((high << input.shift) | (low >> (bits - input.shift))) & mask;
  };
  const compute = (pe: Pe): number => {
    const { op, column, chained } = pe;
    if (op === 'input') return fromBus(pe.bus);
    const [a, b] = [shifted(pe.a), shifted(pe.b)];
    if (op === 'delay') {
      const before = state[column] ?? pe.init ?? 0;
      state[column] = a;
      return before;
    }
    if ((chained && resultOf(column - 1) < 0) || a < 0 || b < 0) return INVALID;
    const line = chained ? lines[column - 1] : Number(op === 'sub');
    if (op === 'add' || op === 'sub') {
      const total = a + (op === 'sub' ? b ^ mask : b) + line;
      lines[column] = total >> bits;
      return total & mask;
    }
    lines[column] = op === 'select' ? (a >> (pe.bit ?? 0)) & 1 : line;
    if (op === 'mux') return line ? b : a;
    return op === 'and' ? a & b : op === 'or' ? a | b : op === 'xor' ? a ^ b : a;
  };
  const resultOf = (column: number): number => (results[column] ??= compute(pes[column]));
  for (const { column } of stripe.pes) resultOf(column);
  return results;
}

export function simulatePiperench(
  kernel: Kernel,
  fabric: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
  stimulus: Stimulus,
  { probe }: SimulatorOptions = {},
): Simulation {
  const { bits, columns, passRegisters } = fabric;
  const virtualised = stripes.length > fabric.physicalStripes;
  const physical = Math.min(stripes.length, fabric.physicalStripes);
  /** By physical stripe: the virtual stripe that it holds. */
  const loaded: (number | undefined)[] = virtualised ? [] : range(physical);
  /** By virtual stripe: its delay registers, which are saved and restored with its configuration. */
  const states = stripes.map((): number[] => []);
  const tapsBelow = stripes.map((): { column: number; tap: number; word: number }[] => []);
  taps.forEach(({ words }, tap) =>
    words.forEach(
      (at, word) => 'stripe' in at && tapsBelow[at.stripe].push({ column: at.column, tap, word }),
    ),
  );
  const collected = new Map<number, number[][]>();
  const ports = portsOf(kernel, 'output');
  const outputs = new Map(ports.map(({ name }) => [name, [] as Token[][]]));
  const finished: number[] = [];

  const busFor =
    (item: number) =>
    (bus: Pe['bus']): number => {
      const { source, word } = bus!;
      const node = kernel.nodes[source as number] as LaneNode;
      const value =
        typeof source === 'string'
          ? stimulus.invariants.get(source)!
          : streamedValue(stimulus, node.name, node.lane, item);
      return value === null ? INVALID : Number(wrap(value >> BigInt(word * bits), bits));
    };
  const deliver = (item: number): void => {
    const values = new Map(
      taps.map((tap, index): [number, Token] => {
        const words = collected.get(item)![index];
        const joined = words.reduceRight(
          (value, word) => (value << BigInt(bits)) | BigInt(word),
          0n,
        );
        return [
          tap.node,
          words.includes(INVALID) ? null : wrap((tap.signed ? signed : wrap)(joined, tap.bits)),
        ];
      }),
    );
    collected.delete(item);
    for (const { name, nodes } of ports)
      outputs.get(name)!.push(nodes.map((node) => values.get(node)!));
  };

  let latches: (Latch | undefined)[] = [];
  let [cycle, admitted] = [0, 0];
  for (; finished.length < stimulus.iterations; cycle++) {
    const loading = virtualised ? cycle % physical : undefined;
    const before = latches;
    latches = range(physical).map((place) => {
      const virtual = loaded[place];
      if (virtual === undefined || place === loading) return undefined;
      let above = before[(place + physical - 1) % physical];
      if (virtual === 0) {
        if (admitted === stimulus.iterations) return undefined;
        above = { item: admitted++, registers: new Int32Array(columns * passRegisters) };
        collected.set(
          above.item,
          taps.map(({ words }) =>
            words.map((word) => ('constant' in word ? word.constant : INVALID)),
          ),
        );
      }
      if (!above) return undefined;
      const { item } = above;
      const results = settle(
        fabric,
        stripes[virtual],
        above.registers,
        states[virtual],
        busFor(item),
      );
      const registers = above.registers.slice();
      for (const { column, register } of stripes[virtual].pes) {
        if (register !== undefined) registers[column * passRegisters + register] = results[column];
        if (results[column] >= 0)
          probe?.(cycle, `pe:${column},${virtual}`, BigInt(results[column]));
      }
      for (const { column, tap, word } of tapsBelow[virtual])
        collected.get(item)![tap][word] = results[column];
      if (virtual < stripes.length - 1) return { item, registers };
      deliver(item);
      finished.push(cycle);
      return undefined;
    });
    if (loading !== undefined) loaded[loading] = cycle % stripes.length;
  }
  // Results come in bursts of one less than the physical stripes, so whole bursts are timed.
  const burst = virtualised ? physical - 1 : 1;
  const timed = Math.floor((finished.length - 1) / burst) * burst;
  return {
    response: { outputs, results: new Map(), stored: [] },
    cycles: cycle,
    measured: timed > 0 ? { throughput: timed / (finished[timed] - finished[0]) } : {},
  };
}
