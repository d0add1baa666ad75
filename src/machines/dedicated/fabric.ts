import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { layoutFaults, type FabricFault } from '../layout.js';
import { FABRIC_FORMAT, fabricHeader } from '../machine.js';
import { IO_LAYOUTS, laneSwitches } from './geometry.js';

const side = z.int().min(1).max(LIMITS.fabricSide);
const perSwitch = z.int().min(1).max(16);
const ports = z.array(
  z.strictObject({ id: z.int().min(0), lanes: z.array(z.int().min(0)).min(1).max(LIMITS.lanes) }),
);

const shape = z.strictObject({
  ...fabricHeader('dedicated'),
  width: side,
  height: side,
  fifo: z
    .int()
    .min(0)
    .max(LIMITS.fifo)
    .default(3)
    .describe('Slots in the delay FIFO of each PE input'),
  peTypes: z
    .record(z.string(), z.array(z.string()))
    .describe('Operations per PE type; "ALL" is every one'),
  layout: z.array(z.array(z.string())).describe('A PE type per PE, row by row from the top'),
  timing: z
    .record(
      z.string(),
      z.strictObject({
        latency: z.int().min(0).max(LIMITS.latency),
        interval: z.int().min(1).max(LIMITS.latency).optional(),
      }),
    )
    .optional()
    .describe('Overrides the built-in latency and firing interval of an operation'),
  ioLayout: z.enum(IO_LAYOUTS),
  insPerSwitch: perSwitch,
  outsPerSwitch: perSwitch,
  inputPorts: ports.optional().describe('Without ports, a kernel port may take any free lanes'),
  outputPorts: ports.optional(),
});

/** A W x H array of PEs that each hold one operation, among (W+1) x (H+1) switches. */
export type DedicatedFabric = Readonly<z.infer<typeof shape>>;
export type HardwarePort = z.infer<typeof ports>[number];

/** Where the parts of a well-typed fabric disagree with each other. */
function* fabricFaults(fabric: DedicatedFabric): Generator<FabricFault> {
  const { width, height, layout, peTypes } = fabric;
  yield* layoutFaults(width, height, layout, Object.keys(peTypes));
  const switches = laneSwitches(fabric);
  for (const [field, count] of [
    ['inputPorts', switches.inputs.length],
    ['outputPorts', switches.outputs.length],
  ] as const) {
    const seen = new Set<number>();
    for (const [index, { id, lanes }] of (fabric[field] ?? []).entries()) {
      const path = [field, index];
      const lane = lanes.find((each) => each >= count);
      if (lane !== undefined)
        yield { path, message: `there is no lane ${lane}; the lanes are 0 to ${count - 1}` };
      if (seen.has(id)) yield { path, message: `port ${id} is defined twice` };
      seen.add(id);
    }
  }
}

export const dedicatedFabricSchema = shape.superRefine((fabric, context) => {
  if (context.issues.length > 0) return;
  for (const fault of fabricFaults(fabric)) context.addIssue({ code: 'custom', ...fault });
});

/** A fabric of any size on which every PE runs every operation and lanes are free of ports. */
export function uniformFabric(width: number, height: number): DedicatedFabric {
  return {
    ...FABRIC_FORMAT,
    machine: 'dedicated',
    name: `dedicated:${width}x${height}`,
    width,
    height,
    fifo: 3,
    peTypes: { any: ['ALL'] },
    layout: range(height).map(() => range(width).map(() => 'any')),
    ioLayout: 'three_in_two_out',
    insPerSwitch: 3,
    outsPerSwitch: 3,
  };
}
