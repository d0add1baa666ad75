// What the fabric file says about each PE.
import { groupBy } from '../../base/lists.js';
import type { KernelNode } from '../../kernel/kernel.js';
import { gridPoints, linkName, peName } from '../layout.js';
import type { TimeSharedFabric } from './fabric.js';
import { bestMatch, keyedEntries, offerEntries, type NameTable } from '../operation-names.js';
import { adjacent } from './topology.js';

export interface Pe {
  readonly name: string;
  readonly type: string;
  readonly registers: number;
  /** The other PEs that have a link to this one. */
  readonly neighbours: readonly string[];
  /** Its group in `memoryPorts`, or -1. */
  readonly memoryGroup: number;
  readonly sharesRegisters: boolean;
}

export interface Timing {
  readonly latency: number;
  /** For how many cycles the PE can start nothing else. */
  readonly occupancy: number;
  /** The name of the unit that has the reservation table, and the busy cycles of each stage. */
  readonly unit: string;
  readonly stages: readonly (readonly number[])[];
}

/** The PEs that exist, row by row. */
export function pesOf(fabric: TimeSharedFabric): Map<string, Pe> {
  const { width, height, layout, links = [], withoutLinks = [], memoryPorts = [] } = fabric;
  const points = gridPoints(width, height).filter(([x, y]) => layout[y][x] !== null);
  const present = new Set(points.map(peName));
  const further = groupBy(links, ([, to]) => to);
  const cut = new Set(withoutLinks.map(([from, to]) => linkName(from, to)));
  const pes = points.map(([x, y]): Pe => {
    const [name, type] = [peName([x, y]), layout[y][x]!];
    const linked = [
      ...adjacent(fabric, [x, y]).map(peName),
      ...(further.get(name) ?? []).map(([from]) => from),
    ].filter((other) => present.has(other) && !cut.has(linkName(other, name)));
    return {
      name,
      type,
      registers: fabric.peTypes[type].localRegisters ?? fabric.localRegisters,
      neighbours: [...new Set(linked)].filter((other) => other !== name),
      memoryGroup: memoryPorts.findIndex((group) => group.pes.includes(name)),
      sharesRegisters: fabric.sharedRegisters?.pes.includes(name) ?? false,
    };
  });
  return new Map(pes.map((pe) => [pe.name, pe]));
}

/** A stream's lane is an operation named `input` or `output`. */
export function operationName(node: KernelNode): string {
  return node.kind === 'op' ? node.op : node.kind;
}

export { usesMemoryPort } from '../operation-names.js';

/** Every PE can move a value, in one cycle. */
const exempt = ['move'];

function offersOf({ peTypes }: TimeSharedFabric, type: string): NameTable<boolean> {
  const path = ['peTypes', type, 'operations'];
  return { entries: offerEntries(peTypes[type].operations, path), exempt };
}

type Timings = NameTable<NonNullable<TimeSharedFabric['timing']>[string]>;

/** A PE type's own timings, or without a type those of the whole fabric. */
function timingsOf({ peTypes, timing }: TimeSharedFabric, type?: string): Timings {
  const entries =
    type === undefined
      ? keyedEntries(timing, ['timing'])
      : keyedEntries(peTypes[type].timing, ['peTypes', type, 'timing']);
  return { entries, exempt };
}

/** Of two entries that are equally specific, the PE type's wins over the fabric's. */
function allTimingsOf(fabric: TimeSharedFabric, type: string): Timings {
  const entries = [...timingsOf(fabric, type).entries, ...timingsOf(fabric).entries];
  return { entries, exempt, ordered: true };
}

export function operationNames(fabric: TimeSharedFabric): NameTable[] {
  const types = Object.keys(fabric.peTypes);
  return [
    timingsOf(fabric),
    ...types.flatMap((type) => [
      offersOf(fabric, type),
      timingsOf(fabric, type),
      allTimingsOf(fabric, type),
    ]),
  ].map((table) => ({ ...table, custom: fabric.customOperations }));
}

export function typeRuns(fabric: TimeSharedFabric, type: string, op: string): boolean {
  return exempt.includes(op) || (bestMatch(offersOf(fabric, type), op)?.value ?? false);
}

export function timingOf(fabric: TimeSharedFabric, type: string, op: string): Timing {
  const match = bestMatch(allTimingsOf(fabric, type), op);
  const [unit, timing] = [match?.name ?? op, match?.value ?? { latency: 1 }];
  const busy = (row: string): number[] =>
    [...row.replaceAll(' ', '')].flatMap((cell, cycle) => ('.0'.includes(cell) ? [] : [cycle]));
  return {
    latency: timing.latency,
    occupancy: timing.pipelined === false ? timing.latency : 1,
    unit,
    stages: (timing.table ?? []).map(busy),
  };
}
