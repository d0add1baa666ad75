import { z } from 'zod';
import { withoutAnnotations } from '../base/annotations.js';
import { validate } from '../base/json.js';
import { LIMITS } from '../base/limits.js';
import { zeroDistanceCycle } from './graph.js';
import { isUse, portsOf, type Kernel } from './kernel.js';
import { programFaultOf, programFields } from './program/schema.js';
import { readOptionsSchema } from './read-with.js';

const index = z.int().min(0);
const distance = z.int().min(0).max(LIMITS.distance);
const fixedSchema = z.union([
  z.strictObject({ constant: z.string().regex(/^\d{1,20}$/) }),
  z.strictObject({ invariant: z.string() }),
]);
const operand = z.union([
  z.strictObject({
    node: index,
    distance: distance.optional(),
    init: z.array(fixedSchema).optional(),
  }),
  fixedSchema,
]);
const common = { name: z.string(), group: index.max(LIMITS.nodes).optional() };
const lane = { ...common, lane: index.max(LIMITS.lanes), vector: z.boolean().optional() };

const instructionFields = {
  op: z.string(),
  predicate: z.boolean().optional(),
  array: z.string().optional(),
  aliasSet: index.optional(),
};

const node = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('input'), ...lane, operands: z.array(operand).length(0) }),
  z.strictObject({ kind: z.literal('output'), ...lane, operands: z.array(operand).length(1) }),
  z.strictObject({
    kind: z.literal('op'),
    ...common,
    ...instructionFields,
    operands: z.array(operand).max(LIMITS.operands),
  }),
]);

/** Each place that refers to a node, and the node. */
function* referencesOf(kernel: Kernel): Generator<[path: (string | number)[], node: number]> {
  for (const [at, { operands }] of kernel.nodes.entries())
    for (const [slot, each] of operands.entries())
      if (isUse(each)) yield [['nodes', at, 'operands', slot], each.node];
  for (const [at, { value }] of (kernel.results ?? []).entries())
    if (isUse(value)) yield [['results', at, 'value'], value.node];
  for (const [at, order] of (kernel.orders ?? []).entries())
    for (const end of ['from', 'to'] as const) yield [['orders', at, end], order[end]];
}

/** What makes a well-typed kernel meaningless, if anything. */
function faultOf(kernel: Kernel): string | undefined {
  const { nodes, results = [] } = kernel;
  const operands = [
    ...nodes.flatMap((each) => each.operands),
    ...results.map(({ value }) => value),
  ];
  const used = operands.filter(isUse).map((use) => use.node);
  if (used.some((target) => nodes[target].kind === 'output')) return 'an output is used as a value';
  const keys = nodes.map(
    (each) => `${each.kind} ${each.name} ${each.kind === 'op' ? '' : each.lane}`,
  );
  if (new Set(keys).size < keys.length) return 'two nodes share a kind, name and lane';
  const gapped = portsOf(kernel).find((port) => (port.nodes as unknown[]).includes(undefined));
  if (gapped) return `port ${gapped.name} skips a lane`;
  const cycle = zeroDistanceCycle(kernel);
  return cycle && `${nodes[cycle[0]].name} depends on itself within one iteration`;
}

/** A kernel as result files embed it. */
export const kernelSchema: z.ZodType<Kernel> = z
  .strictObject({
    name: z.string(),
    nodes: z.array(node).max(LIMITS.nodes),
    assembly: z
      .array(z.array(z.int().min(0).max(0xffff_ffff)).length(16))
      .max(32)
      .optional(),
    orders: z.array(z.strictObject({ from: index, to: index, distance })).optional(),
    results: z.array(z.strictObject({ name: z.string(), value: operand })).optional(),
    types: z.record(z.string(), z.enum(['i32', 'u32', 'f32', 'f64'])).optional(),
    assumptions: z.array(z.string()).optional(),
    defaultFabric: z.string().optional(),
    readWith: readOptionsSchema.optional(),
    ...programFields(fixedSchema),
  })
  .superRefine((kernel, context) => {
    if (context.issues.length > 0) return;
    if (kernel.nodes.length === 0 && !kernel.assembly)
      return context.addIssue({
        code: 'custom',
        path: ['nodes'],
        message: 'a kernel needs a node',
      });
    for (const [path, target] of referencesOf(kernel))
      if (target >= kernel.nodes.length)
        return context.addIssue({ code: 'custom', path, message: `there is no node ${target}` });
    const message = faultOf(kernel) ?? programFaultOf(kernel);
    if (message) context.addIssue({ code: 'custom', message });
  });

/** Checks a kernel that a program hands in. Gives it without the program's own fields, and notes. */
export function givenKernel(given: Kernel): { kernel: Kernel; notes: string[] } {
  const { data: kernel, notes } = withoutAnnotations(kernelSchema, given, 'kernel');
  validate(kernelSchema, kernel, undefined, ['kernel']);
  return { kernel, notes };
}
