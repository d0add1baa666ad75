// Follows a call on the host, to see whether it ends and whether C defines each of its steps.
import { counted } from '../../base/wording.js';
import type { OpNode } from '../../kernel/kernel.js';
import { dataOf, leavesOf } from '../../kernel/program/data.js';
import { Host, type Read } from '../../kernel/program/host.js';
import { addressOf } from '../../kernel/program/operands.js';
import type { Call } from '../../kernel/program/program.js';
import { signed, toFloat32, toFloat64 } from '../../kernel/words.js';
import type { Subject } from './subject.js';

/** The most cells of a seeded call, all of which go to the compiler's build and come back. */
export const MOST_CELLS = 250_000;
/** How far to follow an unfinished call, to see whether it only goes round in a circle. */
const CIRCLE_STEPS = 200;

/** A division by zero, or a float that its integer type cannot hold. */
function isUndefined({ op, operands }: OpNode, read: Read): boolean {
  if (/^i\d+\.(div|rem)/.test(op)) return read(operands[1]) === 0n;
  const [, bits, from, sign] = /^i(\d+)\.trunc\w*_f(\d+)_([su])/.exec(op) ?? [];
  if (!bits) return false;
  const value = (from === '32' ? toFloat32 : toFloat64)(read(operands[0]));
  const top = 2 ** (Number(bits) - Number(sign === 's'));
  return !(value < top && value > (sign === 's' ? -top - 1 : -1));
}

/** The cells of each array, where the program fixes that. */
function endsOf({ program, singles }: Subject): Map<string, number> {
  const ends = new Map(
    program.arrays.flatMap(({ name, length }) => (length ? [[name, length]] : [])),
  );
  for (const { name, role, element } of dataOf(program))
    if (role === 'pointer' && singles.includes(name))
      for (const { array, cells } of leavesOf(element)) if (cells > 0) ends.set(array, cells);
  return ends;
}

/** Whether the host comes back to where it stands, with nothing changed. */
function circles(host: Host): boolean {
  const [start, before] = [host.at, new Map(host.variables)];
  for (let step = 0; step < CIRCLE_STEPS && host.at !== undefined; step++) {
    if (host.program.blocks[host.at].nodes.some(({ op }) => op === 'store')) break;
    host.step();
    if (host.at === start && [...host.variables].every(([name, word]) => before.get(name) === word))
      return true;
  }
  return false;
}

export interface Probe {
  readonly call: Call;
  readonly state: 'done' | 'long' | 'undefined';
  /** The step that C leaves undefined. */
  readonly fault?: string;
  readonly cycles: number;
  readonly iterations: number;
  /** By array: the addresses that were used. */
  readonly used: ReadonlyMap<string, ReadonlySet<number>>;
}

export function probe(subject: Subject, call: Call, mostCycles: number): Probe {
  const { program, header } = subject;
  const host = new Host(program, call);
  const used = new Map(program.arrays.map(({ name }) => [name, new Set<number>()]));
  const ends = endsOf(subject);
  const watched = program.blocks.map(({ nodes }) =>
    nodes.filter(({ op, array }) => array || /\.(div_|rem|trunc_)/.test(op)),
  );
  let [iterations, cells] = [0, 0];
  let fault: string | undefined;
  const faultIn = (node: OpNode, read: Read): string | undefined => {
    const { op, array } = node;
    if (array === undefined) {
      if (!isUndefined(node, read)) return undefined;
      return op.includes('trunc') ? 'converts a float that is out of range' : 'divides by zero';
    }
    const [word, end] = [read(addressOf(node)), ends.get(array)];
    const [home, cell] = call.memory.locate?.(array, word) ?? [array, word];
    if (Number(cell) >= (ends.get(home) ?? 2 ** 31)) {
      const size = end ? `, but ${array} has ${counted(end, 'element')}` : '';
      return `${op === 'load' ? 'reads' : 'writes'} ${array}[${signed(word, 32)}]${size}`;
    }
    const seen = used.get(array)!;
    cells += -seen.size + seen.add(Number(word)).size;
    return undefined;
  };
  host.watch = (block, read) => {
    const { end, line } = program.blocks[block];
    iterations += Number(block === header);
    for (const node of watched[block]) {
      const found = faultIn(node, read);
      if (found) fault ??= `the code from line ${line} ${found}`;
    }
    if (end.kind === 'return') fault ??= end.stop;
  };
  while (!fault && host.at !== undefined && host.cycles <= mostCycles && cells <= MOST_CELLS)
    host.step();
  if (!fault && circles(host))
    fault = `the loop at line ${program.blocks[host.at!].line} never ends`;
  const state = fault ? 'undefined' : host.at === undefined ? 'done' : 'long';
  // A call that uses too many cells has spent all that it was given.
  const cycles = cells > MOST_CELLS ? mostCycles : host.cycles;
  return { call, state, fault, cycles, iterations, used };
}
