import { z } from 'zod';

import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { coordinates, layoutFaults } from '../layout.js';
import { FABRIC_FORMAT, fabricHeader } from '../machine.js';

export const TOPOLOGIES = ['mesh', 'torus', 'diagonal', 'one-hop', 'none'] as const;

const side = z.int().min(1).max(LIMITS.fabricSide);
const registerCount = z.int().min(0).max(64);
const pe = z.string().regex(/^pe:(0|[1-9]\d*),(0|[1-9]\d*)$/, 'expected a PE, such as "pe:0,1"');
const timing = z.record(
  z.string(),
  z.strictObject({
    latency: z
      .int()
      .min(1, 'an operation takes at least 1 cycle, since its result goes to a register')
      .max(LIMITS.latency),
    pipelined: z
      .boolean()
      .optional()
      .describe('If false, the PE starts nothing else until it is done'),
    table: z
      .array(
        z
          .string()
          .regex(/^[Xx1.0 ]*[Xx1][Xx1.0 ]*$/, 'expected a row such as "X..X"')
          .max(LIMITS.latency),
      )
      .optional()
      .describe('A reservation table: for each stage of its unit, X in the cycles that it is busy'),
  }),
);

const shape = z.strictObject({
  ...fabricHeader('time-shared'),
  width: side,
  height: side,
  topology: z.enum(TOPOLOGIES),
  links: z
    .array(z.tuple([pe, pe]))
    .optional()
    .describe('Further one-way links, as [from, to]'),
  hops: z
    .int()
    .min(1)
    .max(8)
    .optional()
    .describe('With a crossbar per PE: the links a value can cross in a cycle'),
  contexts: z.int().min(1).max(256).default(32).describe('The largest II'),
  localRegisters: registerCount.default(4).describe('Rotating local registers per PE'),
  timing: timing.optional().describe('By operation; those not named take 1 cycle'),
  peTypes: z.record(
    z.string(),
    z.strictObject({
      operations: z
        .array(z.string())
        .describe('Names, or the classes ALL, ALU and MEMORY; "-name" takes one away'),
      localRegisters: registerCount.optional(),
      timing: timing.optional(),
    }),
  ),
  layout: z.array(z.array(z.string())).describe('A PE type per PE, row by row from the top'),
  memoryPorts: z
    .array(z.strictObject({ pes: z.array(pe), ports: z.int().min(1) }))
    .optional()
    .describe('Groups of PEs that share ports, for loads, stores and streams'),
  sharedRegisters: z
    .strictObject({
      count: registerCount.min(1),
      pes: z.array(pe),
      readPorts: z.int().min(1),
      writePorts: z.int().min(1),
    })
    .optional()
    .describe('One rotating file that these PEs read and write'),
});

/** An array whose PEs change instruction every cycle and repeat every II cycles. */
export type TimeSharedFabric = Readonly<z.infer<typeof shape>>;

export const timeSharedFabricSchema = shape.superRefine((fabric, context) => {
  if (context.issues.length > 0) return;
  const { width, height, layout, peTypes } = fabric;
  const fault = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  for (const { path, message } of layoutFaults(width, height, layout, Object.keys(peTypes)))
    fault(path, message);
  const named = {
    links: fabric.links?.flat(),
    memoryPorts: fabric.memoryPorts?.flatMap(({ pes }) => pes),
    sharedRegisters: fabric.sharedRegisters?.pes,
  };
  for (const [field, names = []] of Object.entries(named)) {
    const outside = names.find(
      (name) => coordinates(name)[0] >= width || coordinates(name)[1] >= height,
    );
    if (outside) fault([field], `${outside} is outside the ${width}x${height} array`);
  }
  const twice = named.memoryPorts?.find((name, index, all) => all.indexOf(name) < index);
  if (twice) fault(['memoryPorts'], `${twice} is in two groups`);
});

/** A torus reaches memory from every PE, and a mesh from its left column. */
export function regularFabric(
  topology: 'torus' | 'mesh',
  width: number,
  height: number,
): TimeSharedFabric {
  const hasMemory = (x: number): boolean => topology === 'torus' || x === 0;
  return {
    ...FABRIC_FORMAT,
    machine: 'time-shared',
    name: `${topology}:${width}x${height}`,
    width,
    height,
    topology,
    contexts: 32,
    localRegisters: 4,
    peTypes: {
      full: { operations: ['ALL'] },
      ...(topology === 'mesh' && { alu: { operations: ['ALU'] } }),
    },
    layout: range(height).map(() => range(width).map((x) => (hasMemory(x) ? 'full' : 'alu'))),
  };
}
