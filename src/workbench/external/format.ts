// What an outside mapper reads, and the partial answers that it may print. See docs/your-tools.md.
import { z } from 'zod';
import { edgesOf, uniqueLabels } from '../../kernel/kernel.js';
import { kernelSchema } from '../../kernel/schema.js';
import type { Metrics } from '../../machines/metrics.js';
import { nodeReference, placementSchema } from '../../machines/placement.js';
import { LAST_CYCLE } from '../../machines/rules.js';
import type { Survey } from '../../schedulers/outside.js';
import type { PreparedJob } from '../job.js';

const PROBLEM_FORMAT = { format: 'cgra-problem', version: 1 } as const;

const index = z.int().min(0);
const reference = placementSchema.pick({ kind: true, name: true, lane: true });
const dependence = z.object({
  from: index,
  to: index,
  distance: index.describe('In iterations; 0 within one'),
});

export const problemSchema = z.object({
  format: z.literal(PROBLEM_FORMAT.format),
  version: z.literal(PROBLEM_FORMAT.version),
  machine: z.string(),
  objectives: z.array(z.string()).describe('The metrics to minimise, most important first'),
  bound: z.record(z.string(), z.number()).describe('No schedule is better, by counting'),
  timeLimit: z.number().describe('In seconds, from the start of the program'),
  seed: z.int(),
  threads: z.int(),
  completes: z.boolean().describe('Whether an answer may be a placement without routes'),
  nodes: z.array(
    reference.extend({
      id: index.describe('Its index here and in kernel.nodes'),
      label: z.string().describe('Its unique name, as in pins and messages'),
      op: z.string().optional(),
      places: z
        .array(z.object({ resource: z.string(), latency: index }))
        .optional()
        .describe('Where it can run under the pins, and the cycles that it takes there'),
    }),
  ),
  edges: z.array(dependence).describe('Values to route, in the order of routes'),
  orders: z.array(dependence).describe('`to` fires after `from`, though no value passes'),
  links: z.array(z.object({ from: z.string(), to: z.string() })).optional(),
  pins: z.record(z.string(), z.string()).describe('Resources by label'),
  forbid: z.array(z.string()),
  kernel: kernelSchema,
  fabric: z.looseObject({ machine: z.string() }),
});

export const draftSchema = z.object({
  ii: z.int().min(1).max(LAST_CYCLE).optional(),
  placement: z.array(
    reference.partial().extend({
      node: index.optional().describe('Its id, in place of kind, name and lane'),
      resource: z.string().optional(),
      time: z.int().optional(),
      queued: z.boolean().optional().describe('On Garp: it streams through a memory queue'),
    }),
  ),
});

export function problemText(
  { machine, job: { kernel, fabric, options } }: PreparedJob,
  known: { bound: Metrics; completes: boolean; survey?: Survey },
): string {
  const { timeLimit, seed, threads, pins = {}, forbid = [] } = options;
  const { bound, completes, survey } = known;
  const labels = uniqueLabels(kernel);
  const nodes = kernel.nodes.map((node, id) => ({
    id,
    label: labels[id],
    ...nodeReference(node),
    ...(node.kind === 'op' && { op: node.op }),
    places: survey?.places[id],
  }));
  const problem: Record<keyof z.input<typeof problemSchema>, unknown> = {
    ...PROBLEM_FORMAT,
    machine: fabric.machine,
    objectives: machine.objectives,
    bound,
    timeLimit,
    seed,
    threads,
    completes,
    nodes,
    edges: edgesOf(kernel),
    orders: (kernel.orders ?? []).map(({ from, to, distance }) => ({ from, to, distance })),
    links: survey?.links,
    pins,
    forbid,
    kernel,
    fabric,
  };
  return `${JSON.stringify(problem)}\n`;
}
