// Co-scheduling: a pipeline inside a loop that repeats every II cycles.
import { range } from '../../base/lists.js';
import type { ReservationTable } from '../../machines/pipeline/table.js';
import type { Cycle } from './cycles.js';
import { edgesFrom, explore, membersOf, setOf, type Diagram, type Latencies } from './diagram.js';

/** Column j goes to j mod II. A cycle that appears twice in a row makes this II illegal. */
export function foldTable({ stages }: ReservationTable, ii: number): ReservationTable {
  const folded = stages.map(({ name, marks }) => ({
    name,
    marks: marks.map((mark) => mark % ii).sort((left, right) => left - right),
  }));
  return { stages: folded, length: ii };
}

/** The initial state S0, or undefined if an operation collides with its own next iteration. */
export function permissibleLatencies(forbidden: Latencies, ii: number): Latencies | undefined {
  const residues = membersOf(forbidden).map((latency) => latency % ii);
  if (residues.includes(0)) return undefined;
  return setOf(range(ii)) & ~setOf([0, ...residues, ...residues.map((residue) => ii - residue)]);
}

function rotated(set: Latencies, by: number, ii: number): Latencies {
  return BigInt.asUintN(ii, (set >> BigInt(by)) | (set << BigInt(ii - by)));
}

/** The MS-state diagram: a state is the set of latencies that can still be used. */
export function moduloDiagram(
  permissible: Latencies,
  ii: number,
  limit: number,
): Diagram | undefined {
  return explore<bigint>(permissible, limit, (state, edge) => {
    for (const latency of membersOf(state))
      edge(latency, rotated(state, latency, ii) & permissible);
  });
}

/** The issue slots along a longest path: one more than it has edges. */
export function longestPathSlots(diagram: Diagram, ii: number): number[] {
  const { target, latency } = diagram;
  const depths: number[] = [];
  const depthOf = (state: number): number =>
    (depths[state] ??= Math.max(
      0,
      ...edgesFrom(diagram, state).map((edge) => 1 + depthOf(target[edge])),
    ));
  const slots = [0];
  for (let state = 0; depthOf(state) > 0;) {
    const edge = edgesFrom(diagram, state).find(
      (each) => depthOf(target[each]) === depthOf(state) - 1,
    )!;
    slots.push((slots.at(-1)! + latency[edge]) % ii);
    state = target[edge];
  }
  return slots.sort((left, right) => left - right);
}

/** The longest run p, 2p, ..., kp of permissible latencies. It allows k + 1 initiations. */
export function longestProgression(permissible: Latencies): number[] {
  const runs = membersOf(permissible).map((step) => {
    const run = [step];
    while ((permissible >> BigInt(run.at(-1)! + step)) & 1n) run.push(run.at(-1)! + step);
    return run;
  });
  return runs.reduce((best, run) => (run.length > best.length ? run : best), []);
}

/** `count` compatible slots by backtracking. It stops with nothing once `spend` says so. */
export function findSlots(
  permissible: Latencies,
  ii: number,
  count: number,
  spend: (work: number) => boolean,
): number[] | undefined {
  const extend = (slots: number[], open: Latencies): number[] | undefined => {
    if (slots.length >= count) return slots;
    const candidates = membersOf(open);
    for (const [index, slot] of candidates.entries()) {
      if (slots.length + candidates.length - index < count || !spend(ii)) break;
      open ^= 1n << BigInt(slot);
      const found = extend([...slots, slot], open & rotated(permissible, ii - slot, ii));
      if (found) return found;
    }
    return undefined;
  };
  return extend([0], permissible);
}

/** The gaps between ascending slots, round the period. */
export function cycleOfSlots(slots: readonly number[], period: number): Cycle {
  return slots.map((slot, index) => (slots[index + 1] ?? slots[0] + period) - slot);
}
