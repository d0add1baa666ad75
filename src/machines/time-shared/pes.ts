// What the fabric file says about each PE.
import type { KernelNode } from '../../kernel/kernel.js';
import { gridPoints, peName, type Point } from '../layout.js';
import type { TimeSharedFabric } from './fabric.js';
import { bestMatch, keyedEntries, offerEntries, type NameTable } from '../operation-names.js';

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

const STRAIGHT: readonly Point[] = [
  [1, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
];
const OFFSETS: Record<TimeSharedFabric['topology'], readonly Point[]> = {
  mesh: STRAIGHT,
  torus: STRAIGHT,
  diagonal: [...STRAIGHT, [1, 1], [1, -1], [-1, 1], [-1, -1]],
  'one-hop': [...STRAIGHT, [2, 0], [-2, 0], [0, 2], [0, -2]],
  none: [],
};

export function pesOf(fabric: TimeSharedFabric): Map<string, Pe> {
  const { width, height, topology, links = [], memoryPorts = [] } = fabric;
  const pes = gridPoints(width, height).map(([x, y]): Pe => {
    const [name, type] = [peName([x, y]), fabric.layout[y][x]];
    const regular = OFFSETS[topology]
      .map(([dx, dy]): Point =>
        topology === 'torus'
          ? [(x + dx + width) % width, (y + dy + height) % height]
          : [x + dx, y + dy],
      )
      .filter(([column, row]) => column >= 0 && column < width && row >= 0 && row < height);
    const linked = [
      ...regular.map(peName),
      ...links.filter(([, to]) => to === name).map(([from]) => from),
    ];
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
  ];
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
