// The `function` rule: the configuration, read as a circuit, gives the interpreter's outputs.
import { sum } from '../../base/lists.js';
import { interpreterFor } from '../../kernel/interpreter.js';
import { labelOf, portsOf, type Kernel } from '../../kernel/kernel.js';
import { signed, wrap, type Word } from '../../kernel/words.js';
import type { Pe, PeInput, PiperenchFabric, PiperenchMapping } from './fabric.js';
import { stimulusOf, trialsAimedAt, trialsOf, type Trial } from './trials.js';

/** One word for each item of each trial, the trials laid end to end. */
type Wave = Uint16Array;

/** The waves of the PEs that the output bus taps, by "stripe column". The other rules must hold. */
function tappedWaves(
  { bits }: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
  trials: readonly Trial[],
): Map<string, Wave> {
  const [length, mask] = [sum(trials.map(({ items }) => items)), 2 ** bits - 1];
  const zero = new Uint16Array(length);
  const fromBus = ({ source, word }: NonNullable<Pe['bus']>): Wave => {
    const [wave, shift, low] = [new Uint16Array(length), BigInt(word * bits), BigInt(mask)];
    let at = 0;
    for (const { items, values } of trials) {
      const own = values.get(source)!;
      for (let item = 0; item < items; item++)
        wave[at++] = Number(((own[item] ?? own[0]) >> shift) & low);
    }
    return wave;
  };
  const delayed = (wave: Wave, init: number): Wave => {
    const result = new Uint16Array(length);
    result.set(wave.subarray(0, -1), 1);
    let start = 0;
    for (const { items } of trials) [result[start], start] = [init, start + items];
    return result;
  };
  const wanted = new Set(
    taps.flatMap(({ words }) => words.map((at) => 'stripe' in at && `${at.stripe} ${at.column}`)),
  );
  const [tapped, registers] = [new Map<string, Wave>(), new Map<string, Wave>()];
  stripes.forEach(({ pes, ports }, stripe) => {
    const [results, lines]: Wave[][] = [[], []];
    const offered = (column?: number): Wave => {
      if (column === undefined) return zero;
      const { register } = ports.find((port) => port.column === column)!;
      return register === undefined ? resultOf(column) : registers.get(`${column} ${register}`)!;
    };
    const operand = (input?: PeInput): Wave => {
      if (!input) return zero;
      if ('constant' in input) return zero.slice().fill(input.constant);
      const [high, low, { shift }] = [offered(input.high), offered(input.low), input];
      if (shift === 0) return high;
      const wave = new Uint16Array(length);
      for (let at = 0; at < length; at++)
        wave[at] = ((high[at] << shift) | (low[at] >> (bits - shift))) & mask;
      return wave;
    };
    const compute = (pe: Pe): Wave => {
      const { op, column, chained, bit = 0 } = pe;
      if (op === 'input') return fromBus(pe.bus!);
      const [a, b] = [operand(pe.a), operand(pe.b)];
      if (op === 'delay') return delayed(a, pe.init ?? 0);
      if (op === 'select') lines[column] = a.map((word) => (word >> bit) & 1);
      if (op === 'select' || op === 'pass') return a;
      if (chained) resultOf(column - 1);
      const line = chained ? lines[column - 1] : operand({ constant: Number(op === 'sub') });
      const wave = new Uint16Array(length);
      const passed = (lines[column] = op === 'mux' ? line : new Uint16Array(length));
      for (let at = 0; at < length; at++) {
        if (op === 'add' || op === 'sub') {
          const total = a[at] + (op === 'sub' ? mask - b[at] : b[at]) + line[at];
          wave[at] = total & mask;
          passed[at] = total >> bits;
        } else if (op === 'mux') wave[at] = line[at] ? b[at] : a[at];
        else wave[at] = op === 'and' ? a[at] & b[at] : op === 'or' ? a[at] | b[at] : a[at] ^ b[at];
      }
      return wave;
    };
    const resultOf = (column: number): Wave =>
      (results[column] ??= compute(pes.find((pe) => pe.column === column)!));
    for (const { column } of pes) resultOf(column);
    for (const { column, register } of pes) {
      if (register !== undefined) registers.set(`${column} ${register}`, results[column]);
      if (wanted.has(`${stripe} ${column}`)) tapped.set(`${stripe} ${column}`, results[column]);
    }
  });
  return tapped;
}

function inputsText(kernel: Kernel, { values }: Trial, item: number): string {
  const shown = [...values].slice(0, 4).map(([source, own]) => {
    const name = typeof source === 'string' ? source : labelOf(kernel.nodes[source]);
    return `${name} = ${own[item] ?? own[0]}`;
  });
  return shown.length > 0 ? `, where ${shown.join(', ')}${values.size > 4 ? ', ...' : ''}` : '';
}

function wrongOutputIn(
  trials: readonly Trial[],
  kernel: Kernel,
  fabric: PiperenchFabric,
  mapping: PiperenchMapping,
): string | undefined {
  const tapped = tappedWaves(fabric, mapping, trials);
  const [interpret, shift] = [interpreterFor(kernel), BigInt(fabric.bits)];
  const taps = new Map(mapping.taps.map((tap) => [tap.node, tap]));
  const outputs = portsOf(kernel, 'output').flatMap(({ name, nodes }) =>
    nodes.map((node, lane) => {
      const tap = taps.get(node)!;
      const words = tap.words
        .slice(0, Math.ceil(64 / fabric.bits))
        .map((at) => ('stripe' in at ? tapped.get(`${at.stripe} ${at.column}`)! : at.constant));
      return { name, lane, tap, words };
    }),
  );
  let start = 0;
  for (const trial of trials) {
    const response = interpret(stimulusOf(kernel, trial));
    for (const { name, lane, tap, words } of outputs)
      for (const [item, lanes] of response.outputs.get(name)!.entries()) {
        const joined = words.reduceRight<bigint>(
          (value, word) =>
            (value << shift) | BigInt(typeof word === 'number' ? word : word[start + item]),
          0n,
        );
        const given = wrap((tap.signed ? signed : wrap)(joined, tap.bits));
        if (given !== lanes[lane])
          return `the configuration gives ${labelOf(kernel.nodes[tap.node])} = ${given}, and the kernel ${lanes[lane] ?? 'no value'}, in item ${item} of a trial${inputsText(kernel, trial, item)}`;
      }
    start += trial.items;
  }
  return undefined;
}

/** The numbers that the constants of adjacent PEs with one function spell, from each PE up. */
function numbersIn({ bits }: PiperenchFabric, { stripes }: PiperenchMapping): Word[] {
  return stripes.flatMap(({ pes }) => {
    const spelt = new Map<string, Word>();
    for (const { column, op, a, b } of pes.toSorted((left, right) => right.column - left.column)) {
      const fixed = [b, a].find((input) => input && 'constant' in input);
      const above = spelt.get(`${op} ${column + 1}`) ?? 0n;
      if (fixed && 'constant' in fixed)
        spelt.set(`${op} ${column}`, wrap((above << BigInt(bits)) | BigInt(fixed.constant)));
    }
    return [...spelt.values()].reverse();
  });
}

/** The first output that differs from the kernel's, if any does. */
export function wrongOutput(
  kernel: Kernel,
  fabric: PiperenchFabric,
  mapping: PiperenchMapping,
): string | undefined {
  for (const trials of trialsOf(kernel, fabric.bits)) {
    const fault = wrongOutputIn(trials, kernel, fabric, mapping);
    if (fault) return fault;
  }
  const aimed = trialsAimedAt(kernel, numbersIn(fabric, mapping));
  return aimed.length > 0 ? wrongOutputIn(aimed, kernel, fabric, mapping) : undefined;
}
