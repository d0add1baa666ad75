// What counting needs to know about a kernel on a time-shared array, read off the machine's rules.
import { obtain, range } from '../../base/lists.js';
import { resolvePins } from '../pins.js';
import type { Terrain } from '../terrain.js';
import type { Case } from '../witness.js';
import type { TimeSharedFabric } from './fabric.js';
import { operationName, pesOf, timingOf, typeRuns, usesMemoryPort, type Pe } from './pes.js';

/** A node on one PE. */
export interface Seat {
  readonly pe: string;
  readonly latency: number;
  /** The cycles after firing in which it takes the PE, a stage of its unit or a memory port. */
  readonly holds: ReadonlyMap<string, readonly number[]>;
}

export interface Survey {
  /** By node. */
  readonly seats: readonly (readonly Seat[])[];
  /** By PE that is not forbidden: those, itself among them, that can read its result without a move. */
  readonly listeners: ReadonlyMap<string, ReadonlySet<string>>;
  /** Whether any such PE reaches the shared registers. */
  readonly shares: boolean;
  capacityOf(resource: string): number;
}

function seatOn(fabric: TimeSharedFabric, { name, type, memoryGroup }: Pe, op: string): Seat {
  const { latency, occupancy, unit, stages } = timingOf(fabric, type, op);
  const holds = new Map<string, readonly number[]>([[name, range(occupancy)]]);
  stages.forEach((busy, stage) => holds.set(`stage ${stage} of ${unit} on ${name}`, busy));
  if (memoryGroup >= 0 && usesMemoryPort(op)) holds.set(`memory ports ${memoryGroup}`, [0]);
  return { pe: name, latency, holds };
}

export function surveyOf({ kernel, fabric, options }: Case<TimeSharedFabric>): Survey {
  const all = pesOf(fabric);
  const usable = [...all.values()].filter(({ name }) => !options.forbid?.includes(name));
  const [pinned, byOperation] = [resolvePins(kernel, options), new Map<string, Seat[]>()];
  const seats = kernel.nodes.map(operationName).map((op, node) => {
    const anywhere = obtain(byOperation, op, () =>
      usable.filter(({ type }) => typeRuns(fabric, type, op)).map((pe) => seatOn(fabric, pe, op)),
    );
    return pinned.has(node) ? anywhere.filter(({ pe }) => pe === pinned.get(node)) : anywhere;
  });

  const listeners = new Map(usable.map(({ name }) => [name, new Set<string>()]));
  const sharing = usable.filter((pe) => pe.sharesRegisters).map(({ name }) => name);
  for (const { name, sharesRegisters } of usable) {
    // A crossbar passes values on even where its PE is forbidden.
    const heard = new Set([name]);
    for (let hop = 0; hop < (fabric.hops ?? 1); hop++)
      for (const pe of [...heard]) for (const other of all.get(pe)!.neighbours) heard.add(other);
    for (const pe of [...heard, ...(sharesRegisters ? sharing : [])]) listeners.get(pe)?.add(name);
  }
  const ports = new Map(
    fabric.memoryPorts?.map((group, at) => [`memory ports ${at}`, group.ports]),
  );
  const capacityOf = (resource: string): number => ports.get(resource) ?? 1;
  return { seats, listeners, shares: sharing.length > 0, capacityOf };
}

/** Without the seats in which a node would collide with itself of another iteration. */
export function terrainAt(problem: Case<TimeSharedFabric>, ii: number): Terrain {
  const { seats, listeners } = surveyOf(problem);
  const fits = ({ holds }: Seat): boolean =>
    [...holds.values()].every((busy) => new Set(busy.map((at) => at % ii)).size === busy.length);
  return {
    kernel: problem.kernel,
    spots: seats.map((list) =>
      list
        .filter(fits)
        .map(({ pe, latency }) => ({ place: pe, latency, inlet: `${pe} in`, outlet: pe })),
    ),
    wires: [...listeners].flatMap(([pe, others]) => [
      { from: `${pe} in`, to: pe, cycles: 1 },
      ...[...others].map((other) => ({ from: pe, to: `${other} in`, cycles: 0 })),
    ]),
    period: ii,
    counts: () => true,
  };
}
