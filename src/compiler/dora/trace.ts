// What DORA learns by watching a program run: its hot loops, trip counts and steady registers.
import { append, sum } from '../../base/lists.js';
import type { Fixed } from '../../kernel/kernel.js';
import { loopsOf, type Loop } from '../../kernel/program/control-flow.js';
import { Host } from '../../kernel/program/host.js';
import { variable } from '../../kernel/program/operands.js';
import type { Call, Dataflow, Program } from '../../kernel/program/program.js';
import { seededCall } from '../../kernel/program/seeded-call.js';
import type { Word } from '../../kernel/words.js';

const [TABLE_ENTRIES, HOT_COUNT, TRACE_BUFFER, ENOUGH_COMPUTATION] = [32, 256, 1024, 4];
/** How much of a call is watched, and how often a short call is repeated to warm the table. */
const [TRACE_CYCLES, REPEATS] = [100_000, 64];
/** Without a profile, calls of these sizes show what stays the same whatever the arguments. */
const SEEDED_SIZES = [9, 10, 13];

export interface Workload {
  readonly calls: readonly Call[];
  /** False for seeded calls, whose trip counts mean something only where they all agree. */
  readonly real: boolean;
}

export function workloadOf(program: Program, header: number, profile?: Call): Workload {
  const seeded = (): Call[] =>
    SEEDED_SIZES.map((size) => seededCall(program, header, size, size).call);
  return { calls: profile ? [profile] : seeded(), real: profile !== undefined };
}

function blockTrace(program: Program, call: Call): number[] {
  const [host, trace] = [new Host(program, call), [] as number[]];
  host.watch = (block) => void trace.push(block);
  host.proceed(TRACE_CYCLES);
  return trace;
}

/** The accepted hot loop in which most instructions retired, and its share of them all. */
export function detectHotLoop(
  program: Program,
  { calls }: Workload,
): { loop: Loop; share: number } | undefined {
  const { blocks } = program;
  const lengths = blocks.map(({ nodes }) => nodes.length + 1);
  const lengthOf = (path: readonly number[]): number => sum(path.map((block) => lengths[block]));
  const addresses = [0];
  for (const length of lengths) addresses.push(addresses.at(-1)! + length);
  const computation = (path: readonly number[]): number =>
    sum(path.map((block) => blocks[block].nodes.filter(({ array }) => !array).length));

  const traces = calls.map((call) => blockTrace(program, call));
  const table = new Map<number, { head: number; count: number }>();
  const accepted = new Set<number>();
  for (let round = 0; round < REPEATS && accepted.size === 0; round++) {
    for (const trace of traces) {
      let recording: number[] | undefined;
      trace.forEach((block, at) => {
        if (!(block <= trace[at - 1])) return void recording?.push(block);
        const enough = recording?.length === 1 ? 1 : ENOUGH_COMPUTATION;
        if (
          recording?.[0] === block &&
          lengthOf(recording) <= TRACE_BUFFER &&
          computation(recording) >= enough
        )
          accepted.add(block);
        const slot = addresses[block] % TABLE_ENTRIES;
        const entry =
          table.get(slot)?.head === block ? table.get(slot)! : { head: block, count: 0 };
        // The position of the top set bit stands in for the length of the region.
        entry.count += 32 - Math.clz32(addresses[trace[at - 1] + 1] - addresses[block]);
        table.set(slot, entry);
        recording = entry.count >= HOT_COUNT ? [block] : undefined;
      });
    }
  }
  const retired = traces.flat();
  const hot = loopsOf(blocks)
    .filter(({ header, innermost }) => innermost && accepted.has(header))
    .filter((loop) => !loop.blocks.some((block) => blocks[block].prints))
    .map((loop) => ({
      loop,
      share: lengthOf(retired.filter((block) => loop.blocks.includes(block))) / lengthOf(retired),
    }));
  return hot.sort((left, right) => right.share - left.share)[0];
}

export interface Observations {
  /** The watched registers that held one value at every entry to the loop. */
  readonly steady: ReadonlyMap<string, Word>;
  /** The trip count of each entry, or none if they cannot be trusted. */
  readonly trips: readonly number[];
}

/** Watches registers, and the trip count, after the `setup` code at each entry to the loop. */
export function watchRegisters(
  program: Program,
  { header, blocks }: Pick<Loop, 'header' | 'blocks'>,
  { calls, real }: Workload,
  watched: { setup: Dataflow; registers: readonly string[]; trips?: Fixed },
): Observations {
  const values = new Map<string, Word[]>();
  const counts = calls.map((call) => {
    const [host, trips] = [new Host(program, call), [] as number[]];
    const read = host.reader();
    while (host.reaches(header, TRACE_CYCLES)) {
      host.run(watched.setup);
      for (const name of watched.registers) append(values, name, read(variable(name)));
      trips.push(watched.trips ? Number(read(watched.trips)) : 0);
      host.leave(blocks, TRACE_CYCLES);
    }
    return trips;
  });
  const entered = counts.every((trips) => trips.length > 0);
  const agree = new Set(counts.map((trips) => [...new Set(trips)].join())).size === 1;
  const steady = [...values].filter(([, words]) => entered && new Set(words).size === 1);
  return {
    steady: new Map(steady.map(([name, [word]]) => [name, word])),
    trips: watched.trips && (real || agree) ? counts.flat() : [],
  };
}
