import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { obtain, range } from '../../base/lists.js';
import { fabricHeader } from '../machine.js';
import { networkSchema } from './network/topology.js';
import { bestMatch, type NameTable } from '../operation-names.js';

const cycles = z.int().min(0).max(LIMITS.latency);

const unitSchema = z.strictObject({
  name: z.string(),
  /** Operation names, in which `*` stands for any text. The most specific match counts. */
  operations: z.array(z.string().regex(/^\*?[^*]*\*?$/, 'a * may stand only at the start or end')),
  latency: cycles.min(1),
  pipelined: z.boolean().optional(),
  /** The CEs that have this unit. Absent means all. */
  hosts: z.array(z.string()).optional(),
});

export const redefineFabricSchema = z
  .strictObject({
    ...fabricHeader('redefine'),
    /** Column 0 holds the access routers; every other router has a CE. */
    network: networkSchema,
    /** A HyperOp is compiled for this many columns and rows of CEs, at the top left. */
    window: z.int().min(1).max(8),
    element: z.strictObject({
      slots: z.int().min(1).max(256),
      operands: z.int().min(3).max(LIMITS.operands),
      issue: z.enum(['dataflow', 'in-order']),
      /** Cycles between dependent one-cycle instructions. Below 4, one destination is bypassed. */
      distance: z.int().min(1).max(4),
    }),
    units: z.array(unitSchema),
    memory: z.strictObject({ cycles: cycles.min(1) }),
    orchestrator: z.strictObject({
      managedBy: z.enum(['hardware', 'compiler']),
      cycles,
      contexts: z.int().min(1).max(4096),
      inputs: z.int().min(LIMITS.operands).max(256),
    }),
    launch: z.strictObject({
      order: z.enum(['sequential', 'interleaved']),
      cycles,
      residentLoops: z.boolean(),
      prefetch: z.boolean(),
    }),
  })
  .superRefine((fabric, context) => {
    if (context.issues.length > 0) return;
    const known = new Set(elementsOf(fabric).map((router) => elementName(fabric, router)));
    fabric.units.forEach(({ hosts = [] }, unit) => {
      const stray = hosts.findIndex((name) => !known.has(name));
      const message = `there is no such CE; they run from ce:1,0 to ${[...known].at(-1)}`;
      if (stray >= 0)
        context.addIssue({ code: 'custom', path: ['units', unit, 'hosts', stray], message });
    });
  });

export type RedefineFabric = Readonly<z.infer<typeof redefineFabricSchema>>;
export type Unit = Readonly<z.infer<typeof unitSchema>>;

interface Grid {
  readonly network: { readonly width: number; readonly height: number };
}

/** The routers that have a CE. */
export function elementsOf({ network: { width, height } }: Grid): number[] {
  return range(width * height).filter((router) => router % width > 0);
}

export function elementName({ network: { width } }: Grid, router: number): string {
  return `ce:${router % width},${Math.floor(router / width)}`;
}

/** The access router of a router's row. */
export function accessRouter({ network: { width } }: Grid, router: number): number {
  return router - (router % width);
}

export function windowOf(fabric: RedefineFabric): number[] {
  const { window, network } = fabric;
  return elementsOf(fabric).filter(
    (router) => router % network.width <= window && router < window * network.width,
  );
}

export function unitNames({ units }: RedefineFabric): NameTable<Unit> {
  const entries = units.flatMap((value, unit) =>
    value.operations.map((name, at) => ({ name, value, path: ['units', unit, 'operations', at] })),
  );
  return { entries, units: true, patterns: true };
}

/** Compilers and simulators ask for every instruction. */
const FOUND = new WeakMap<RedefineFabric, Map<string, Unit | undefined>>();

export function unitFor(fabric: RedefineFabric, op: string): Unit | undefined {
  if (!FOUND.has(fabric)) FOUND.set(fabric, new Map());
  return obtain(FOUND.get(fabric)!, op, () => bestMatch(unitNames(fabric), op)?.value);
}

export function hostsUnit(fabric: RedefineFabric, { hosts }: Unit, router: number): boolean {
  return (
    router % fabric.network.width > 0 && (hosts?.includes(elementName(fabric, router)) ?? true)
  );
}
