// The rules of a stripe, checked on the configuration alone, and then the function that it computes.
import { invariantsOf, labelOf, portsOf, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { judge } from '../rules.js';
import {
  columnsRead,
  type Pe,
  type PiperenchFabric,
  type PiperenchMapping,
  type Stripe,
} from './fabric.js';
import { wrongOutput } from './function.js';
import { beyondStripes } from './needs.js';

interface Subject extends Pick<PiperenchMapping, 'stripes' | 'taps'> {
  readonly kernel: Kernel;
  readonly fabric: PiperenchFabric;
}

const OPERANDS = {
  input: 0,
  pass: 1,
  delay: 1,
  select: 1,
  and: 2,
  or: 2,
  xor: 2,
  add: 2,
  sub: 2,
  mux: 2,
};

const isAdder = (pe?: Pe): boolean => pe?.op === 'add' || pe?.op === 'sub';

/** Every PE in use, with its place as messages give it. */
function* pesOf({ stripes }: Subject): Iterable<{ pe: Pe; stripe: Stripe; at: string }> {
  for (const [index, stripe] of stripes.entries())
    for (const pe of stripe.pes) yield { pe, stripe, at: `stripe ${index}: column ${pe.column}` };
}

/** The runs of PEs that share a carry or control line. */
function chainsOf({ pes }: Stripe): Pe[][] {
  const chains: Pe[][] = [];
  for (const pe of pes.toSorted((left, right) => left.column - right.column)) {
    if (pe.chained && chains.length > 0) chains.at(-1)!.push(pe);
    else chains.push([pe]);
  }
  return chains;
}

function* occupancy(subject: Subject): Iterable<string> {
  for (const { pe, stripe, at } of pesOf(subject))
    if (
      pe.column >= subject.fabric.columns ||
      stripe.pes.find(({ column }) => column === pe.column) !== pe
    )
      yield `${at}: the PE is missing or taken`;
}

/** A PE has the operands of its function, and its constants fit a word. */
function* operands(subject: Subject): Iterable<string> {
  const { kernel, fabric } = subject;
  for (const { pe, at } of pesOf(subject)) {
    const { op, a, b, node, bit = 0, init = 0 } = pe;
    if (!kernel.nodes[node]) yield `${at}: the kernel has no node ${node}`;
    if ([a, b].some((input, index) => (input !== undefined) !== index < OPERANDS[op]))
      yield `${at}: ${op} takes ${OPERANDS[op]} operands`;
    const constants = [a, b].map((input) => (input && 'constant' in input ? input.constant : 0));
    if (bit >= fabric.bits || Math.max(init, ...constants) >= 2 ** fabric.bits)
      yield `${at}: a constant or bit position does not fit ${fabric.bits} bits`;
  }
}

function* shifter(subject: Subject): Iterable<string> {
  for (const { pe, at } of pesOf(subject)) {
    for (const input of [pe.a, pe.b]) {
      if (!input || 'constant' in input) continue;
      const { high, low, shift } = input;
      if (
        shift >= subject.fabric.bits ||
        (high !== undefined && low !== undefined && high !== low + 1)
      )
        yield `${at}: a shifter moves less than one word, between adjacent columns`;
    }
  }
}

/** A carry or control line comes from the column below, and a carry only goes so far. */
function* chain(subject: Subject): Iterable<string> {
  const { stripes, fabric } = subject;
  for (const { pe, stripe, at } of pesOf(subject)) {
    const below = stripe.pes.find(({ column }) => column === pe.column - 1);
    const fed =
      pe.op === 'mux'
        ? pe.chained && (below?.op === 'select' || below?.op === 'mux')
        : !pe.chained || (isAdder(pe) && isAdder(below));
    if (!fed) yield `${at}: the column below does not drive the line that this ${pe.op} needs`;
  }
  for (const [index, stripe] of stripes.entries())
    if (chainsOf(stripe).some((pes) => isAdder(pes[0]) && pes.length > fabric.carryChain))
      yield `stripe ${index}: a carry passes more than ${fabric.carryChain} PEs`;
}

function* registers(subject: Subject): Iterable<string> {
  for (const {
    pe: { register = 0 },
    at,
  } of pesOf(subject))
    if (register >= subject.fabric.passRegisters)
      yield `${at}: there is no pass register ${register}`;
}

/** A column offers the crossbar one word that exists, and PEs read only what is offered. */
function* port({ stripes }: Subject): Iterable<string> {
  const written = new Set<string>();
  for (const [index, { pes, ports }] of stripes.entries()) {
    const offered = new Set<number>();
    for (const { column, register } of ports) {
      const exists =
        register === undefined
          ? pes.some((pe) => pe.column === column)
          : written.has(`${column} ${register}`);
      if (offered.has(column))
        yield `stripe ${index}: column ${column} offers the crossbar two values`;
      if (!exists)
        yield `stripe ${index}: column ${column} offers a value that nothing has produced`;
      offered.add(column);
    }
    for (const pe of pes) {
      if (columnsRead(pe).some((source) => !offered.has(source)))
        yield `stripe ${index}: column ${pe.column}: it reads a column that offers nothing`;
      written.add(`${pe.column} ${pe.register}`);
    }
  }
}

/** A chain of PEs settles as one, a level after the chains of this stripe that it reads. */
function* clock({ stripes, fabric: { levels } }: Subject): Iterable<string> {
  for (const [index, stripe] of stripes.entries()) {
    const latched = stripe.ports.filter(({ register }) => register !== undefined);
    const settled = new Set(latched.map(({ column }) => column));
    let waiting = chainsOf(stripe);
    for (let level = 0; level < levels; level++) {
      const ready = waiting.filter((pes) =>
        pes.flatMap(columnsRead).every((column) => settled.has(column)),
      );
      for (const { column } of ready.flat()) settled.add(column);
      waiting = waiting.filter((pes) => !ready.includes(pes));
    }
    if (waiting.length > 0)
      yield `stripe ${index}: column ${waiting[0][0].column} does not settle within ${levels} levels`;
  }
}

/** Input PEs name inputs of the kernel, and each output is tapped from PEs in use. */
function* bus(subject: Subject): Iterable<string> {
  const { kernel, fabric, stripes, taps } = subject;
  const invariants = invariantsOf(kernel);
  for (const { pe, at } of pesOf(subject)) {
    const source = pe.bus?.source ?? -1;
    const named =
      typeof source === 'string'
        ? invariants.includes(source)
        : kernel.nodes[source]?.kind === 'input';
    if (named !== (pe.op === 'input'))
      yield `${at}: an input PE, and no other, names an input of the kernel`;
  }
  const tapped = new Set(taps.map(({ node }) => node));
  const outputs = portsOf(kernel, 'output').flatMap(({ nodes }) => nodes);
  for (const node of outputs)
    if (!tapped.has(node)) yield `${labelOf(kernel.nodes[node])} is not on the output bus`;
  const idle = taps
    .flatMap(({ words }) => words)
    .some(
      (word) =>
        'stripe' in word && !stripes[word.stripe]?.pes.some(({ column }) => column === word.column),
    );
  if (idle || taps.length > outputs.length)
    yield 'the output bus taps an idle PE, or for no output';
  if (
    taps.some(({ words }) =>
      words.some((at) => 'constant' in at && at.constant >= 2 ** fabric.bits),
    )
  )
    yield `a constant on the output bus does not fit ${fabric.bits} bits`;
}

const found = (fault: string | undefined): string[] => (fault === undefined ? [] : [fault]);

function metricsOf({ stripes }: Subject): Metrics {
  const noops = stripes.flatMap(({ pes }) => pes).filter(({ op }) => op === 'pass').length;
  return { stripes: stripes.length, noops };
}

export function verifyPiperench(
  kernel: Kernel,
  fabric: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
): Verdict {
  return judge(
    { kernel, fabric, stripes, taps },
    [
      { kernel: () => found(beyondStripes(kernel)) },
      { occupancy, operands, shifter, chain, registers, port, clock, bus },
      { function: () => found(wrongOutput(kernel, fabric, { stripes, taps })) },
    ],
    metricsOf,
  );
}
