// From a solution of the shared problem to instructions.
import { range } from '../../base/lists.js';
import type { Value } from '../../compiler/openedge/values.js';
import { PES, type Link } from '../../machines/openedge/fabric.js';
import {
  NOP,
  WORD_BYTES,
  fitsImmediate,
  type Instruction,
  type Opcode,
  type Source,
} from '../../machines/openedge/instruction.js';
import type { Solution } from '../problem.js';
import type { Stretch, Supply } from './draft.js';
import type { Register } from './network.js';

/** An instruction and the operation that it stands for. A branch has no target yet. */
export interface Slot extends Instruction {
  readonly value?: Value;
  readonly name?: string;
}

/** The register from which a route is read at its end. */
export function lastRead(
  { meanings }: Stretch,
  route: Solution['routes'][number],
): { source: Source; register: Register } {
  return route.map(({ arc }) => meanings[arc]).findLast((meaning) => meaning?.kind === 'read')!;
}

function instructionOf(value: Value, sources: readonly Source[], imm: number): Instruction {
  const [a = 'ZERO', b = 'ZERO', flag = 'SELF'] = sources;
  if (value.op === 'constant' && fitsImmediate(value.low))
    return { ...NOP, op: 'SADD', a: 'IMM', imm: value.low };
  if (value.op === 'constant' || value.op === 'argument')
    return { ...NOP, op: 'LWD', imm: WORD_BYTES };
  if (value.op === 'LWI') return { ...NOP, op: 'LWI', b: a, imm };
  const op = value.op as Opcode;
  return { op, a, b, flag: flag as Link, imm: op === 'SWD' ? WORD_BYTES : imm };
}

/** By step, then PE. `registerFor` gives the local register that holds an invariant in a PE. */
export function emit(
  stretch: Stretch,
  { firings, routes }: Solution,
  steps: number,
  stepOf: (cycle: number) => number = (cycle) => cycle,
  registerFor?: (pe: number, invariant: Value) => Source,
): Slot[][] {
  const { problem, jobs, pes, meanings } = stretch;
  const slots = range(steps).map(() => range(PES).map((): Slot => NOP));
  jobs.forEach(({ value, supplies }, task) => {
    if (!value) return;
    const [pe, { time }] = [pes[firings[task].site], firings[task]];
    const sourceOf = (supply: Supply): Source => {
      if ('constant' in supply) return supply.constant === 0 ? 'ZERO' : 'IMM';
      if ('edge' in supply) return lastRead(stretch, routes[supply.edge]).source;
      return registerFor!(pe, supply.invariant);
    };
    const imm = supplies.reduce(
      (found, each) => found || ('constant' in each ? each.constant : 0),
      0,
    );
    const { name } = problem.tasks[task];
    slots[stepOf(time)][pe] = { ...instructionOf(value, supplies.map(sourceOf), imm), value, name };
  });
  for (const route of routes) {
    let source: Source = 'ZERO';
    for (const { arc, cycle } of route) {
      const meaning = meanings[arc];
      if (meaning?.kind === 'read') source = meaning.source;
      if (meaning?.kind !== 'move' && meaning?.kind !== 'write') continue;
      const step = slots[stepOf(meaning.kind === 'move' ? cycle : cycle - 1)];
      const change =
        meaning.kind === 'move' ? { op: 'SADD' as const, a: source } : { local: meaning.local };
      step[meaning.pe] = { ...step[meaning.pe], ...change };
    }
  }
  const holds = ({ op, a, local, value }: Slot): boolean =>
    op === 'SADD' && a === 'SELF' && local === undefined && !value;
  return slots.map((step) => step.map((slot) => (holds(slot) ? NOP : slot)));
}
