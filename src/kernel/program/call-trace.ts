// What one call does on the host: how far it gets into the mapped loop, and what decided its way.
import type { Kernel } from '../kernel.js';
import { signed, toFloat32, toFloat64, type Word } from '../words.js';
import { Host, type Read } from './host.js';
import { variable } from './operands.js';
import type { Call } from './program.js';
import { admittedTrips } from './run-offload.js';
import { SHORT_CYCLES } from './seeded-call.js';

/** Two values that were compared, or with `mask` were and-ed, the first time that place ran. */
export interface Comparison {
  readonly left: number;
  readonly right: number;
  readonly mask?: boolean;
}

export interface CallTrace {
  readonly call: Call;
  /** It returned soon enough to be simulated unasked. */
  readonly short: boolean;
  readonly cycles: number;
  readonly blocks: ReadonlySet<number>;
  /** The most iterations of one entry to the loop that would run on the fabric. */
  readonly mapped: number;
  readonly comparisons: ReadonlyMap<string, Comparison>;
  /** The first cells read from parameters and globals. */
  readonly cells: readonly { readonly array: string; readonly address: Word }[];
}

const MOST_CELLS = 24;
const COMPARES = /^(\w+)\.(eq|ne|lt|le|gt|ge|and)(_[su])?$/;

/** A word's value, given a scalar type or the prefix of an operation. */
export function numberOf(word: Word, type: string): number {
  if (type === 'f32') return toFloat32(word);
  return type === 'f64' ? toFloat64(word) : Number(signed(word, type.endsWith('64') ? 64 : 32));
}

/** How many iterations in a row exercise the mapping: one carries a value to the next. */
export function wantedIterations({ offload }: Kernel): number {
  return Math.max(2, offload?.slices[0]?.iterations ?? 0);
}

export function traceCall(kernel: Kernel, call: Call): CallTrace {
  const { offload } = kernel;
  const [program, loop] = [kernel.program!, (kernel.loop ?? offload)!];
  const cells: CallTrace['cells'][number][] = [];
  const given = program.arrays
    .filter(({ kind, pointers }) => (kind === 'parameter' || kind === 'global') && !pointers)
    .map(({ name }) => name);
  const memory = (array: string, address: Word): Word => {
    if (cells.length < MOST_CELLS && given.includes(array)) cells.push({ array, address });
    return call.memory(array, address);
  };
  const host = new Host(program, { ...call, memory });
  const [blocks, comparisons] = [new Set<number>(), new Map<string, Comparison>()];
  const compare = (place: string, type: string, left: Word, right: Word, mask?: boolean): void =>
    void comparisons.set(place, { left: numberOf(left, type), right: numberOf(right, type), mask });
  const firstVisit = (block: number, read: Read): void => {
    const { nodes, end } = program.blocks[block];
    blocks.add(block);
    for (const [index, { op, operands }] of nodes.entries()) {
      const [, type, relation] = COMPARES.exec(op) ?? [];
      if (type)
        compare(
          `${block}.${index}`,
          type,
          read(operands[0]),
          read(operands[1]),
          relation === 'and',
        );
    }
    if (end.kind === 'branch') compare(`${block}`, 'i32', read(end.condition), 0n);
  };
  let [mapped, iterations, admitted] = [0, 0, Infinity];
  host.watch = (block, read) => {
    if (!blocks.has(block)) firstVisit(block, read);
    if (block === loop.header) mapped = Math.max(mapped, Math.min(++iterations, admitted));
  };
  while (host.reaches(loop.header, SHORT_CYCLES)) {
    iterations = 0;
    if (offload) {
      admitted = admittedTrips(host, offload) ?? 0;
      const read = host.reader();
      for (const { variable: name, value } of offload.guards) {
        const type = program.parameters.find((each) => each.name === name)?.type ?? 'i32';
        compare(`guard ${name}`, type, read(variable(name)), read(value));
      }
      // Enough for each slice in turn, and one iteration for the original loop.
      const enough = offload.slices.reduce((total, slice) => total + slice.iterations, 1);
      if (offload.count) compare('trips', 'i32', read(offload.count.trips), BigInt(enough));
    }
    host.leave(loop.blocks, SHORT_CYCLES);
  }
  const short = host.at === undefined;
  return { call, short, cycles: host.cycles, blocks, mapped, comparisons, cells };
}
