import { z } from 'zod';

import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { coordinates, layoutFaults, linkName, peName, type FabricFault } from '../layout.js';
import { FABRIC_FORMAT, fabricHeader } from '../machine.js';
import { TOPOLOGIES, adjacent } from './topology.js';

export const DEFAULT_CONTEXTS = 32;

const side = z.int().min(1).max(LIMITS.fabricSide);
const registerCount = z.int().min(0).max(LIMITS.registers);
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
  withoutLinks: z
    .array(z.tuple([pe, pe]))
    .optional()
    .describe('One-way links of the topology that are absent, as [from, to]'),
  hops: z
    .int()
    .min(1)
    .max(8)
    .optional()
    .describe('With a crossbar per PE: the links a value can cross in a cycle'),
  contexts: z
    .int()
    .min(1)
    .max(LIMITS.contexts)
    .default(DEFAULT_CONTEXTS)
    .describe('The largest II'),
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
  layout: z
    .array(z.array(z.string().nullable()))
    .describe('A PE type per PE, or null where there is none, row by row from the top'),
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
  customOperations: z
    .array(z.string())
    .optional()
    .describe('Names of operations that are meant as written, though the workbench lacks them'),
  assumptions: z
    .array(z.string())
    .optional()
    .describe('How it differs from the hardware that it stands for; every result repeats them'),
});

/** An array whose PEs change instruction every cycle and repeat every II cycles. */
export type TimeSharedFabric = Readonly<z.infer<typeof shape>>;

/** Every PE that a field names is there, and every link that is left out would be. */
function* wiringFaults(fabric: TimeSharedFabric): Generator<FabricFault> {
  const { width, height, layout, topology, links = [], withoutLinks = [] } = fabric;
  if (layout.flat().every((type) => type === null))
    yield { path: ['layout'], message: 'the layout has no PE' };
  const named = {
    links: links.flat(),
    withoutLinks: withoutLinks.flat(),
    memoryPorts: fabric.memoryPorts?.flatMap(({ pes }) => pes) ?? [],
    sharedRegisters: fabric.sharedRegisters?.pes ?? [],
  };
  for (const [field, names] of Object.entries(named)) {
    for (const name of new Set(names)) {
      const [x, y] = coordinates(name);
      if (x >= width || y >= height)
        yield { path: [field], message: `${name} is outside the ${width}x${height} array` };
      else if (layout[y][x] === null && field !== 'withoutLinks')
        yield { path: [field], message: `${name} is absent: the layout has null there` };
    }
  }
  const twice = named.memoryPorts.find((name, index, all) => all.indexOf(name) < index);
  if (twice) yield { path: ['memoryPorts'], message: `${twice} is in two groups` };
  const further = new Set(links.map(([from, to]) => linkName(from, to)));
  for (const [index, [from, to]] of withoutLinks.entries()) {
    const [path, link] = [['withoutLinks', index], `link from ${from} to ${to}`];
    if (further.has(linkName(from, to)))
      yield { path, message: `the ${link} is in "links" too; keep one of them` };
    else if (from === to || !adjacent(fabric, coordinates(to)).map(peName).includes(from))
      yield { path, message: `the topology "${topology}" has no ${link} to leave out` };
  }
}

export const timeSharedFabricSchema = shape.superRefine((fabric, context) => {
  if (context.issues.length > 0) return;
  const { width, height, layout, peTypes } = fabric;
  const [misshapen] = layoutFaults(width, height, layout, Object.keys(peTypes));
  const [fault] = misshapen ? [misshapen] : wiringFaults(fabric);
  if (fault) context.addIssue({ code: 'custom', ...fault });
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
    contexts: DEFAULT_CONTEXTS,
    localRegisters: 4,
    peTypes: {
      full: { operations: ['ALL'] },
      ...(topology === 'mesh' && { alu: { operations: ['ALU'] } }),
    },
    layout: range(height).map(() => range(width).map((x) => (hasMemory(x) ? 'full' : 'alu'))),
  };
}
