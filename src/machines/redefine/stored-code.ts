// The code as a result file holds it. Units and their hosts are the fabric's, so they are not stored.
import { z } from 'zod';
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { hostsUnit, unitFor, windowOf, type RedefineFabric, type Unit } from './fabric.js';
import { RETURN, TRIGGER, streamedVariables, type Code, type Task } from './hyperop.js';

const object = z.strictObject;
const list = <Item extends z.ZodType>(item: Item): z.ZodReadonly<z.ZodArray<Item>> =>
  z.array(item).readonly();
const [index, variable, constant] = [z.int().min(0), z.string(), z.string().regex(/^\d{1,20}$/)];
const port = index.max(TRIGGER).describe('An operand, or 8 for the predicate, or 9 for a trigger');
const copy = object({
  variable,
  value: z.union([object({ constant }), object({ invariant: z.string() })]),
});

const instruction = object({
  name: z.string(),
  op: z.string(),
  predicate: z.boolean().optional(),
  array: z.string().optional(),
  aliasSet: index.optional(),
  node: index.optional().describe('In a dataflow graph: its index in kernel.nodes'),
  inserted: z.boolean().optional().describe('A MOV that only passes a value on'),
  bank: index.optional().describe("Of a load or store: the row of its array's bank"),
  operands: index.max(LIMITS.operands + 1).describe('How many, with the predicate'),
  feeds: list(z.union([object({ port, constant }), object({ port, input: index })])).describe(
    'The operands that come with the launch',
  ),
  destinations: list(
    z.union([
      object({ task: index, port }),
      object({ hyperOp: index, operand: index }),
      object({ variable }),
    ]),
  ).describe('A later instruction, an input of a later HyperOp, or a variable'),
});

export const codeFields = {
  regions: list(
    object({
      name: z.string(),
      copies: list(copy).describe('Set as the region begins; an invariant is a variable'),
      exits: list(
        object({
          to: z.int().min(RETURN),
          when: object({ variable, negated: z.boolean() }).optional(),
        }),
      ).describe('The first that holds names the next region, or -1 to return'),
    }),
  ),
  presets: list(copy).describe("Set before the first iteration; an invariant is the kernel's"),
  hyperOps: list(
    object({
      region: index,
      inputs: list(z.union([object({ variable }), object({ hyperOp: index })])),
      after: list(index).describe('HyperOps that must have ended first'),
      instructions: list(instruction),
    }),
  ),
};

export type StoredCode = Readonly<z.infer<z.ZodObject<typeof codeFields>>>;

interface Dangling {
  readonly path: (string | number)[];
  readonly message: string;
}

/** References that lead nowhere, or backward. Without these, no HyperOp or instruction awaits itself. */
export function* danglingIn({ regions, hyperOps }: StoredCode): Generator<Dangling> {
  if (regions.length === 0) yield { path: ['regions'], message: 'there must be a region' };
  for (const [at, { exits }] of regions.entries()) {
    const path = ['regions', at, 'exits'];
    for (const { to } of exits)
      if (to >= regions.length) yield { path, message: `there is no region ${to}` };
    if (exits.length === 0 || exits.at(-1)!.when)
      yield { path, message: 'the last exit must have no condition' };
  }
  for (const [at, { region, inputs, after, instructions }] of hyperOps.entries()) {
    const here = (message: string, ...path: Dangling['path']): Dangling => ({
      path: ['hyperOps', at, ...path],
      message,
    });
    if (region >= regions.length) yield here(`there is no region ${region}`, 'region');
    if (region < hyperOps[at - 1]?.region)
      yield here('HyperOps must be listed region by region', 'region');
    if (instructions.length === 0) yield here('there must be an instruction', 'instructions');
    for (const feeder of [
      ...inputs.flatMap((each) => ('hyperOp' in each ? [each.hyperOp] : [])),
      ...after,
    ])
      if (feeder >= at || hyperOps[feeder].region !== region)
        yield here(`HyperOp ${feeder} is no earlier one of this region`);
    if (new Set(after).size < after.length) yield here('a HyperOp is named twice', 'after');
    const names = new Set<string>();
    for (const [task, { name, feeds, destinations }] of instructions.entries()) {
      const fault = (message: string): Dangling => here(message, 'instructions', task);
      if (names.has(name)) yield fault(`two instructions are named ${name}`);
      names.add(name);
      for (const feed of feeds)
        if ('input' in feed && feed.input >= inputs.length)
          yield fault(`there is no input ${feed.input}`);
      for (const send of destinations) {
        if ('task' in send && (send.task <= task || send.task >= instructions.length))
          yield fault(`there is no later instruction ${send.task}`);
        if (!('hyperOp' in send)) continue;
        const input = hyperOps[send.hyperOp]?.inputs[send.operand];
        if (!input || !('hyperOp' in input) || input.hyperOp !== at)
          yield fault(`HyperOp ${send.hyperOp} takes no input ${send.operand} from this one`);
      }
    }
  }
}

/** For code whose references hold, and whose operations all have a unit. */
export function loadCode(kernel: Kernel, fabric: RedefineFabric, stored: StoredCode): Code {
  const hosts = new Map<Unit, number[]>();
  const hyperOps = stored.hyperOps.map(({ instructions, ...hyperOp }) => ({
    ...hyperOp,
    tasks: instructions.map(
      ({ name, node, inserted, bank, operands, feeds, destinations, ...instruction }): Task => {
        const unit = unitFor(fabric, instruction.op)!;
        return {
          name,
          node,
          inserted,
          instruction,
          unit,
          operandCount: operands,
          hosts: obtain(hosts, unit, () =>
            windowOf(fabric).filter((router) => hostsUnit(fabric, unit, router)),
          ),
          bank: bank === undefined ? undefined : bank * fabric.network.width,
          // The launch sends an instruction's data port by port.
          feeds: feeds.toSorted((left, right) => left.port - right.port),
          sends: destinations,
        };
      },
    ),
  }));
  return {
    regions: stored.regions,
    presets: stored.presets,
    hyperOps,
    streamed: streamedVariables(kernel),
  };
}

export function storeCode(
  { regions, presets, hyperOps }: Code,
  fabric: RedefineFabric,
): StoredCode {
  const stored = hyperOps.map(({ region, inputs, after, tasks }) => ({
    region,
    inputs,
    after,
    instructions: tasks.map(
      ({ name, instruction, node, inserted, bank, operandCount, feeds, sends }) => ({
        name,
        ...instruction,
        node,
        inserted,
        bank: bank === undefined ? undefined : bank / fabric.network.width,
        operands: operandCount,
        feeds,
        destinations: sends,
      }),
    ),
  }));
  return { regions, presets, hyperOps: stored };
}
