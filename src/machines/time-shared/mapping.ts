import { z } from 'zod';
import { placementSchema } from '../placement.js';

const route = z.object({
  from: z.int().min(0).describe("The producer's index in kernel.nodes"),
  to: z.int().min(0),
  distance: z.int().min(0),
  path: z
    .array(z.string())
    .min(2)
    .describe('pe:x,y, out:x,y, reg:x,y#n, shared#n, or a link pe:x,y>pe:x,y'),
  cycles: z
    .array(z.int().min(0))
    .describe("When the value is at each, counted in the producer's iteration"),
});

export const timeSharedMappingSchema = z.object({
  ii: z.int().min(1),
  placement: z.array(placementSchema),
  routes: z.array(route),
});

export type Route = Readonly<z.infer<typeof route>>;
export type TimeSharedMapping = Readonly<z.infer<typeof timeSharedMappingSchema>>;

/** One entry of a path. A link's `pe` is where it ends, and `from` where it starts. */
export interface Location {
  readonly kind: 'pe' | 'out' | 'reg' | 'shared' | 'link';
  readonly pe?: string;
  readonly from?: string;
  readonly register?: number;
}

export function parseLocation(name: string): Location | undefined {
  const [, from, to] = /^(pe:\d+,\d+)>(pe:\d+,\d+)$/.exec(name) ?? [];
  if (to) return { kind: 'link', from, pe: to };
  const [, kind, at, register] =
    /^(pe|out|reg|shared)(?::(\d+,\d+))?(?:#(0|[1-9]\d*))?$/.exec(name) ?? [];
  const wellFormed =
    kind &&
    (kind === 'shared') === (at === undefined) &&
    (kind === 'reg' || kind === 'shared') === (register !== undefined);
  return wellFormed
    ? {
        kind: kind as Location['kind'],
        pe: at && `pe:${at}`,
        register: register === undefined ? undefined : Number(register),
      }
    : undefined;
}

export const outputRegister = (pe: string): string => `out:${pe.slice(3)}`;
