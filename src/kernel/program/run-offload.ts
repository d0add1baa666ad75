// The host model's side of an offloaded loop: the tests, the load slices and their timing.
import { obtain } from '../../base/lists.js';
import type { Fixed } from '../kernel.js';
import { signed, wrap, type Word } from '../words.js';
import { MOST_CYCLES, type Host } from './host.js';
import type { LoadSlice, Offload, SliceInstruction, Sweep } from './offload.js';
import type { Write } from './program.js';

/** A configured fabric, as the host sees it. */
export interface Pipeline {
  /** The outputs of one firing, by port. */
  fire(inputs: ReadonlyMap<string, Word>): ReadonlyMap<string, Word>;
  readonly latency: number;
  /** The least number of cycles between firings, on average. */
  readonly interval: number;
}

/** Host cycles: to compare and branch, and to work out and compare the ends of two sweeps. */
const [TEST_CYCLES, SWEEP_TEST_CYCLES] = [2, 6];

function areDisjoint(host: Host, pair: readonly Sweep[], trips: bigint): boolean {
  const read = host.reader();
  const [one, other] = pair.map(({ array, start, stride }) => {
    const [home, base] = host.call.memory.locate?.(array, 0n) ?? [array, 0n];
    const first = base + signed(read(start), 32);
    const last = first + (trips - 1n) * signed(read(stride), 32);
    return { home, low: first < last ? first : last, high: first < last ? last : first };
  });
  return one.home !== other.home || one.high < other.low || other.high < one.low;
}

/**
 * Runs load slices. The host issues one instruction per cycle and does not stall for the fabric:
 * only instructions that need a late value wait for it, as on an out-of-order core.
 */
class SliceRunner {
  /** The cycle at which each variable, stored cell and firing is ready. */
  private readonly ready = new Map<string, number>();
  private lastFiring = -Infinity;
  private finished = 0;

  constructor(
    private readonly host: Host,
    private readonly pipeline: Pipeline,
  ) {}

  /** Runs one trip, and says whether the loop goes on. */
  trip({ instructions, writes, exit }: LoadSlice): boolean {
    const { host } = this;
    const sent = new Map<number, { inputs: Map<string, Word>; time: number }>();
    const fired = new Map<number, { outputs: ReadonlyMap<string, Word>; time: number }>();
    const read = host.reader();
    for (const instruction of instructions) {
      const { op, operands, into, slots = [], guard } = instruction;
      let time = Math.max(
        host.cycles++,
        ...[...operands, ...(guard ? [guard] : [])].map((each) => this.readyAt(each)),
      );
      let words: Word[] = [];
      if (op === 'send') {
        for (const [index, { port, firing }] of slots.entries()) {
          const waiting = obtain(sent, firing, () => ({ inputs: new Map(), time }));
          waiting.inputs.set(port, read(operands[index]));
          waiting.time = Math.max(waiting.time, time + 1);
        }
      } else if (op === 'receive') {
        for (const { port, firing } of slots) {
          const done = obtain(fired, firing, () => this.fire(sent.get(firing)));
          words.push(done.outputs.get(port) ?? 0n);
          time = Math.max(time, done.time);
        }
      } else if (instruction.array !== undefined) [words, time] = this.access(instruction, time);
      else words = [host.execute({ kind: 'op', name: op, op, operands }, read)];
      into.forEach((name, index) => {
        host.variables.set(name, words[index]);
        this.ready.set(name, time + 1);
      });
      this.finished = Math.max(this.finished, time + 1);
    }
    host.cycles += TEST_CYCLES;
    if (!exit) return (this.write(writes), true);
    host.cycles = Math.max(host.cycles, this.readyAt(exit.stays));
    const stays = read(exit.stays) !== 0n;
    if (!stays) host.at = Number(read(exit.target));
    this.write(stays ? writes : exit.writes);
    return stays;
  }

  /** Waits for everything in flight. */
  drain(): void {
    this.host.cycles = Math.max(this.host.cycles, this.finished);
  }

  private readyAt(operand: Fixed): number {
    return 'invariant' in operand ? (this.ready.get(operand.invariant) ?? 0) : 0;
  }

  private write(writes: readonly Write[]): void {
    const times = writes.map(({ value }) => this.readyAt(value as Fixed));
    this.host.write(writes);
    writes.forEach(({ variable }, index) => this.ready.set(variable, times[index]));
  }

  private fire(sent?: { inputs: Map<string, Word>; time: number }): {
    outputs: ReadonlyMap<string, Word>;
    time: number;
  } {
    const { pipeline } = this;
    this.lastFiring = Math.max(sent?.time ?? 0, this.lastFiring + pipeline.interval);
    return {
      outputs: pipeline.fire(sent?.inputs ?? new Map()),
      time: Math.ceil(this.lastFiring) + pipeline.latency,
    };
  }

  private access(instruction: SliceInstruction, issued: number): [Word[], number] {
    const { op, array, offset = 0, operands, into, guard } = instruction;
    const { memory, call } = this.host;
    const read = this.host.reader();
    const [base, ...values] = operands.map(read);
    const addresses = (op === 'load' ? into : values).map((_, index) =>
      wrap(base + BigInt(offset + index), 32),
    );
    const cells = addresses.map((address) =>
      (call.memory.locate?.(array!, address) ?? [array, address]).join(' '),
    );
    if (op === 'load') {
      const time = Math.max(issued, ...cells.map((cell) => this.ready.get(cell) ?? 0));
      return [addresses.map((address) => memory.load({ array }, address)), time];
    }
    if (guard && read(guard) === 0n) return [[], issued];
    addresses.forEach((address, index) => memory.store({ array }, address, values[index]));
    for (const cell of cells) this.ready.set(cell, issued + 1);
    return [[], issued];
  }
}

/** Runs the setup and the tests, and gives the iterations open to the slices if they pass. */
export function admittedTrips(host: Host, offload: Offload): number | undefined {
  const { setup, count, guards, disjoint } = offload;
  const read = host.reader();
  host.run(setup);
  host.cycles += TEST_CYCLES * (1 + guards.length) + SWEEP_TEST_CYCLES * disjoint.length;
  const trips = count ? Number(read(count.trips)) : Infinity;
  if (guards.some(({ variable, value }) => read({ invariant: variable }) !== read(value)))
    return undefined;
  if (count && !disjoint.every((pair) => areDisjoint(host, pair, BigInt(trips)))) return undefined;
  return trips;
}

/**
 * Runs as much as it can of the loop at whose header the host stands, and gives the number of
 * iterations done. The host is left at the header if some remain for the original loop.
 */
export function runOffload(host: Host, offload: Offload, pipeline: Pipeline): number {
  const { count, slices } = offload;
  const trips = admittedTrips(host, offload);
  if (trips === undefined) return 0;
  const runner = new SliceRunner(host, pipeline);
  let [done, stays] = [0, true];
  for (const slice of slices) {
    for (
      ;
      stays && done + slice.iterations <= trips && host.cycles <= MOST_CYCLES;
      done += slice.iterations
    )
      stays = runner.trip(slice);
  }
  runner.drain();
  if (stays && done === trips) host.at = count!.next;
  return done;
}
