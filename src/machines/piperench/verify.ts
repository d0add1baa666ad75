// The rules of a stripe, checked on the configuration alone.
import { invariantsOf, labelOf, type Kernel } from '../../kernel/kernel.js';
import type { Verdict, Violation } from '../machine.js';
import {
  columnsRead,
  type Pe,
  type PiperenchFabric,
  type PiperenchMapping,
  type Stripe,
} from './fabric.js';

type Report = (rule: string, message: string) => void;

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

function checkPe(pe: Pe, below: Pe | undefined, fabric: PiperenchFabric, report: Report): void {
  const { op, a, b, chained, register = 0, bit = 0, init = 0 } = pe;
  if ([a, b].some((input, index) => (input !== undefined) !== index < OPERANDS[op]))
    report('function', `${op} takes ${OPERANDS[op]} operands`);
  const constants = [a, b].map((input) => (input && 'constant' in input ? input.constant : 0));
  if (bit >= fabric.bits || Math.max(init, ...constants) >= 2 ** fabric.bits)
    report('function', `a constant or bit position does not fit ${fabric.bits} bits`);
  for (const input of [a, b]) {
    if (!input || 'constant' in input) continue;
    const { high, low, shift } = input;
    if (shift >= fabric.bits || (high !== undefined && low !== undefined && high !== low + 1))
      report('shifter', 'a shifter moves less than one word, between adjacent columns');
  }
  const fed =
    op === 'mux'
      ? chained && (below?.op === 'select' || below?.op === 'mux')
      : !chained || (isAdder(pe) && isAdder(below));
  if (!fed) report('chain', `the column below does not drive the line that this ${op} needs`);
  if (register >= fabric.passRegisters)
    report('registers', `there is no pass register ${register}`);
}

/** A chain of PEs settles as one, a level after the chains of this stripe that it reads. */
function checkClock({ pes, ports }: Stripe, fabric: PiperenchFabric, report: Report): void {
  const chains: Pe[][] = [];
  for (const pe of pes.toSorted((left, right) => left.column - right.column)) {
    if (pe.chained && chains.length > 0) chains.at(-1)!.push(pe);
    else chains.push([pe]);
  }
  if (chains.some((chain) => isAdder(chain[0]) && chain.length > fabric.carryChain))
    report('chain', `a carry passes more than ${fabric.carryChain} PEs`);
  const settled = new Set(
    ports.filter(({ register }) => register !== undefined).map(({ column }) => column),
  );
  let waiting = chains;
  for (let level = 0; level < fabric.levels; level++) {
    const ready = waiting.filter((chain) =>
      chain.flatMap(columnsRead).every((column) => settled.has(column)),
    );
    for (const { column } of ready.flat()) settled.add(column);
    waiting = waiting.filter((chain) => !ready.includes(chain));
  }
  if (waiting.length > 0)
    report(
      'clock',
      `column ${waiting[0][0].column} does not settle within ${fabric.levels} levels`,
    );
}

export function verifyPiperench(
  kernel: Kernel,
  fabric: PiperenchFabric,
  { stripes, taps }: PiperenchMapping,
): Verdict {
  const violations: Violation[] = [];
  const invariants = invariantsOf(kernel);
  const written = new Set<string>();
  stripes.forEach((stripe, index) => {
    const report: Report = (rule, message) =>
      void violations.push({ rule, message: `stripe ${index}: ${message}` });
    const byColumn = new Map(stripe.pes.map((pe) => [pe.column, pe]));
    const offered = new Set<number>();
    for (const { column, register } of stripe.ports) {
      if (offered.has(column)) report('port', `column ${column} offers the crossbar two values`);
      if (register === undefined ? !byColumn.has(column) : !written.has(`${column} ${register}`))
        report('port', `column ${column} offers a value that nothing has produced`);
      offered.add(column);
    }
    for (const pe of stripe.pes) {
      const { column, bus } = pe;
      const about: Report = (rule, message) => report(rule, `column ${column}: ${message}`);
      if (column >= fabric.columns || byColumn.get(column) !== pe)
        about('occupancy', 'the PE is missing or taken');
      if (columnsRead(pe).some((source) => !offered.has(source)))
        about('port', 'it reads a column that offers nothing');
      const onBus =
        typeof bus?.source === 'string'
          ? invariants.includes(bus.source)
          : kernel.nodes[bus?.source ?? -1]?.kind === 'input';
      if (onBus !== (pe.op === 'input'))
        about('bus', 'an input PE, and no other, names an input of the kernel');
      if (!kernel.nodes[pe.node]) about('function', `the kernel has no node ${pe.node}`);
      checkPe(pe, byColumn.get(column - 1), fabric, about);
    }
    checkClock(stripe, fabric, report);
    for (const { column, register } of stripe.pes) written.add(`${column} ${register}`);
  });
  const tapped = new Set(taps.map(({ node }) => node));
  const outputs = kernel.nodes.flatMap((node, index) => (node.kind === 'output' ? [index] : []));
  const untapped = outputs.find((node) => !tapped.has(node));
  if (untapped !== undefined)
    violations.push({
      rule: 'bus',
      message: `${labelOf(kernel.nodes[untapped])} is not on the output bus`,
    });
  const idle = taps
    .flatMap(({ words }) => words)
    .some(
      (word) =>
        'stripe' in word && !stripes[word.stripe]?.pes.some(({ column }) => column === word.column),
    );
  if (idle || taps.length > outputs.length)
    violations.push({ rule: 'bus', message: 'the output bus taps an idle PE, or for no output' });
  if (violations.length > 0) return { violations };

  const operations = stripes.flatMap(({ pes }) => pes.map(({ op }) => op));
  const noops = operations.filter((op) => op === 'pass').length;
  return { violations, metrics: { stripes: stripes.length, noops } };
}

/** The share of PEs in use, and the share that computes: neither noops, delays nor inputs. */
export function utilisationOf(
  { columns }: PiperenchFabric,
  { stripes }: PiperenchMapping,
): { used: number; computing: number } {
  const operations = stripes.flatMap(({ pes }) => pes.map(({ op }) => op));
  const computing = operations.filter((op) => op !== 'pass' && op !== 'delay' && op !== 'input');
  const all = stripes.length * columns;
  return { used: operations.length / all, computing: computing.length / all };
}
