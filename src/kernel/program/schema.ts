// A program and its mapped loop, as result files embed them.
import { z } from 'zod';
import { isUse, type Fixed, type Kernel, type Operand } from '../kernel.js';
import { findOperation } from '../operations/index.js';
import { operandsOf } from './control-flow.js';
import { leavesOf } from './data.js';
import { MOST_UNROLLED, type Directives, type Original } from './directives.js';
import type { Offload, PassReport } from './offload.js';
import {
  SCALAR_TYPES,
  successorsOf,
  type Dataflow,
  type Layout,
  type MappedLoop,
  type Program,
  type RegroupedSum,
} from './program.js';

interface ProgramFields {
  program: z.ZodOptional<z.ZodType<Program>>;
  loop: z.ZodOptional<z.ZodType<MappedLoop>>;
  offload: z.ZodOptional<z.ZodType<Offload>>;
  directives: z.ZodOptional<z.ZodType<Directives>>;
  original: z.ZodOptional<z.ZodType<Original>>;
  passes: z.ZodOptional<z.ZodType<readonly PassReport[]>>;
}

/** Built on first use, since most kernels have none of them. */
export function programFields(fixed: z.ZodType<Fixed>): ProgramFields {
  const { strictObject: object, array: list } = z;
  const [index, name, word] = [z.int().min(0), z.string(), z.string().regex(/^\d{1,20}$/)];
  const operand = z.union([object({ node: index }), fixed]);
  const writesOf = <Value extends z.ZodType>(
    value: Value,
  ): z.ZodArray<z.ZodObject<{ variable: z.ZodString; value: Value }>> =>
    list(object({ variable: name, value }));
  const node = object({
    kind: z.literal('op'),
    name,
    op: name,
    array: name.optional(),
    operands: list(operand),
  });
  const dataflow = { nodes: list(node), writes: writesOf(operand) };
  const region = { header: index, blocks: list(index).min(1), setup: object(dataflow) };

  const program = (): z.ZodType<Program> => {
    const type = z.enum(SCALAR_TYPES);
    const end = z.discriminatedUnion('kind', [
      object({ kind: z.literal('jump'), to: index }),
      object({ kind: z.literal('branch'), condition: operand, whenTrue: index, whenFalse: index }),
      object({ kind: z.literal('return'), value: operand.optional(), stop: name.optional() }),
    ]);
    const kind = z.enum(['parameter', 'global', 'table', 'local', 'result']);
    const flag = z.boolean().optional();
    const layout: z.ZodType<Layout> = z.lazy(() =>
      z.union([
        object({ array: name }),
        object({ members: list(object({ name, shape: list(index), element: layout })).min(1) }),
        object({ rows: name, to: layout }),
      ]),
    );
    const datum = object({
      name,
      role: z.enum(['pointer', 'copy', 'global', 'return']),
      shape: list(index).optional(),
      element: layout,
      optional: flag,
      owner: name.optional(),
      variable: name.optional(),
    });
    const lines = z.record(z.string(), index).optional();
    const prints = object({ name, line: index }).optional();
    return object({
      name,
      parameters: list(object({ name, type })),
      arrays: list(
        object({
          name,
          type,
          kind,
          restrict: flag,
          volatile: flag,
          member: name.optional(),
          pointers: flag,
          length: index.optional(),
          cells: list(word).optional(),
        }),
      ),
      data: list(datum).optional(),
      returns: type.optional(),
      blocks: list(object({ ...dataflow, end, line: index, lines, prints })).min(1),
      sample: z.record(name, word).optional(),
    });
  };
  const regrouped = (): z.ZodType<readonly RegroupedSum[]> =>
    list(object({ variable: name, type: z.enum(['f32', 'f64']) }));
  const loop = (): z.ZodType<MappedLoop> =>
    object({
      ...region,
      marked: z.boolean().optional(),
      trips: fixed.optional(),
      next: index.optional(),
      exit: object({
        node: index,
        running: name,
        writes: writesOf(fixed),
        target: fixed,
      }).optional(),
      inductions: list(object({ variable: name, step: fixed })),
      strided: list(object({ node: index, start: fixed, stride: fixed })),
      regrouped: regrouped().optional(),
    });
  const passes = (): z.ZodType<readonly PassReport[]> => list(object({ pass: name, result: name }));
  const directives = (): z.ZodType<Directives> => {
    const [flag, factor] = [z.boolean().optional(), z.int().min(1)];
    const unroll = z.union([factor, z.literal('full')]).optional();
    return object({
      loop: index.optional(),
      noAlias: flag,
      unroll: factor.max(MOST_UNROLLED).optional(),
      reorderFloats: flag,
      pragmas: list(object({ header: index, ivdep: flag, unroll })).optional(),
    });
  };
  const offload = (): z.ZodType<Offload> => {
    const sweep = object({ array: name, start: fixed, stride: fixed });
    const instruction = object({
      op: name,
      operands: list(fixed),
      into: list(name),
      array: name.optional(),
      offset: z.int().optional(),
      guard: fixed.optional(),
      slots: list(object({ port: name, firing: index })).optional(),
    });
    const exit = object({ stays: fixed, target: fixed, writes: writesOf(fixed) });
    return object({
      ...region,
      count: object({ trips: fixed, next: index }).optional(),
      guards: writesOf(fixed),
      disjoint: list(z.tuple([sweep, sweep])),
      slices: list(
        object({
          iterations: z.int().min(1),
          instructions: list(instruction),
          writes: writesOf(fixed),
          exit: exit.optional(),
        }),
      ),
      regrouped: regrouped(),
      passes: passes(),
    });
  };
  return {
    program: z.lazy(program).optional(),
    loop: z.lazy(loop).optional(),
    offload: z.lazy(offload).optional(),
    directives: z.lazy(directives).optional(),
    original: z.lazy(() => object({ program: program(), origins: list(index) })).optional(),
    passes: z.lazy(passes).optional(),
  };
}

function* dataflowFaults(
  program: Program,
  { nodes, writes }: Dataflow,
  reads: readonly Operand[] = [],
): Generator<string> {
  const isAhead = (operand: Operand, limit: number): boolean =>
    isUse(operand) && operand.node >= limit;
  for (const [index, { name, op, array, operands }] of nodes.entries()) {
    const accesses = op === 'load' || op === 'store';
    const count = accesses ? 1 + Number(op === 'store') : findOperation(op)?.operands.length;
    if (count !== operands.length) yield `${name} is no operation on ${operands.length} operands`;
    if (accesses ? !program.arrays.some((each) => each.name === array) : array !== undefined)
      yield `${name} has the wrong array`;
    if (operands.some((operand) => isAhead(operand, index))) yield `${name} reads a later node`;
  }
  if (
    [...writes.map(({ value }) => value), ...reads].some((operand) =>
      isAhead(operand, nodes.length),
    )
  )
    yield 'a block reads a node that it does not have';
}

function* blockFaults(program: Program, named: readonly number[]): Generator<string> {
  const { blocks } = program;
  if ([...blocks.flatMap(successorsOf), ...named].some((block) => block >= blocks.length))
    yield 'the program names a block that it does not have';
  for (const block of blocks) yield* dataflowFaults(program, block, operandsOf(block.end));
}

function* programFaults({ program, original, loop, offload, nodes }: Kernel): Generator<string> {
  const region = loop ?? offload;
  if (!program && !region) return;
  if (!program || !region || (loop && offload))
    return yield 'a program needs either a loop or an offload, and they need a program';
  const next = loop?.next ?? offload?.count?.next ?? 0;
  yield* blockFaults(program, [region.header, ...region.blocks, next]);
  if (original) yield* blockFaults(original.program, original.origins);
  if (original && original.origins.length !== program.blocks.length)
    yield 'the original program needs an origin for each block';
  for (const { name, element } of [program, original?.program].flatMap((it) => it?.data ?? []))
    if (leavesOf(element).some(({ array }) => !program.arrays.some((it) => it.name === array)))
      yield `${name} lies in an array that the program does not have`;
  yield* dataflowFaults(program, region.setup);
  if (loop && (loop.trips ? loop.next === undefined : !loop.exit)) yield 'the loop has no end';
  const named = [...(loop?.strided ?? []), ...(loop?.exit ? [loop.exit] : [])];
  if (named.some(({ node }) => node >= nodes.length))
    yield 'the loop names a node that the kernel does not have';
  for (const { op, operands, array } of offload?.slices.flatMap((slice) => slice.instructions) ??
    []) {
    const known = /^(load|store)$/.test(op)
      ? operands.length > 0 && program.arrays.some((each) => each.name === array)
      : /^(send|receive)$/.test(op) || findOperation(op)?.operands.length === operands.length;
    if (!known) yield `the load slice has a malformed ${op}`;
  }
}

/** What makes a kernel's well-typed program meaningless, if anything. */
export function programFaultOf(kernel: Kernel): string | undefined {
  const [fault] = programFaults(kernel);
  return fault;
}
