// Replays initiations on the stages, cycle by cycle. It knows nothing of forbidden latencies.
import { fraction, type Fraction } from '../../base/fraction.js';
import { sum } from '../../base/lists.js';
import type { ReservationTable } from './table.js';

export interface Collision {
  readonly stage: string;
  /** From 0. */
  readonly cycle: number;
  readonly initiations: readonly [number, number];
}

export interface Replay {
  /** By stage and cycle, the initiations that claim it. */
  readonly chart: readonly (readonly (readonly number[])[])[];
  readonly collision?: Collision;
  /** Results per cycle and the busy share of the stages, over one period of a full pipeline. */
  readonly throughput: Fraction;
  readonly efficiency: Fraction;
}

/** Issues operations with the given gaps, over and over, until the pipeline has been full twice. */
export function replay({ stages, length }: ReservationTable, latencies: readonly number[]): Replay {
  const period = sum(latencies);
  const cycles = (Math.ceil(length / period) + 2) * period;
  const chart = stages.map((): number[][] => []);
  const rows = stages.map(({ marks }) => new Set(marks));
  let inFlight: { id: number; age: number }[] = [];
  let [issued, due, busy, finished] = [0, 0, 0, 0];
  let collision: Collision | undefined;
  for (let cycle = 0; cycle < cycles; cycle++) {
    const measuring = cycle >= cycles - period;
    if (cycle === due) {
      inFlight.push({ id: issued, age: 0 });
      due += latencies[issued++ % latencies.length];
    }
    stages.forEach(({ name }, stage) => {
      const owners = inFlight.filter(({ age }) => rows[stage].has(age)).map(({ id }) => id);
      chart[stage].push(owners);
      if (owners.length > 1)
        collision ??= { stage: name, cycle, initiations: [owners[0], owners[1]] };
      if (measuring && owners.length > 0) busy++;
    });
    const before = inFlight.length;
    inFlight = inFlight.filter((operation) => ++operation.age < length);
    if (measuring) finished += before - inFlight.length;
  }
  return {
    chart,
    collision,
    throughput: fraction(finished, period),
    efficiency: fraction(busy, period * stages.length),
  };
}
