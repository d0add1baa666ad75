// The one branch that repeats the loop, from its counter and from any exit that depends on data.
import { isUse, type Kernel, type Operand } from '../../kernel/kernel.js';
import { ZERO } from '../../kernel/program/operands.js';
import { successorsOf } from '../../kernel/program/program.js';
import { loopBody } from '../loops/loop-body.js';
import { isComparison } from '../simplify.js';
import { opposite, type Test } from './conditions.js';
import type { LoopLowering } from './loop.js';
import type { Lowering, Scope } from './lowering.js';
import type { Value } from './values.js';

const COUNTER = 'count';

/** The comparison that the program makes, which spares the array from working out the trips. */
function writtenTest(build: Lowering, kernel: Kernel, body: LoopLowering, scope: Scope): Test {
  const [program, { header, blocks }] = [kernel.program!, kernel.loop!];
  const latch = blocks.find((block) => successorsOf(program.blocks[block]).includes(header))!;
  const end = program.blocks[latch].end as { condition: Operand; whenTrue: number };
  const { nodes, valueAt, evolution } = loopBody(program, blocks, true);
  const condition = valueAt(latch, end.condition);
  const node = isUse(condition) ? nodes[condition.node] : undefined;
  const { op, operands } =
    node && isComparison(node.op) ? node : { op: 'i32.ne', operands: [condition, ZERO] };
  const sides = operands.map((operand) => evolution.of(operand)!);
  const roots = sides.flatMap(({ start, stride }) => [start, stride]);
  const { read } = build.inline(evolution.setup.nodes, roots, scope);
  // With their top bits flipped, unsigned words compare as signed ones.
  const bias = op.endsWith('_u') ? 2 ** 31 : 0;
  const [left, right] = sides.map(({ start, stride }) =>
    body.counter(COUNTER, build.make('SADD', read(start)[0], bias), read(stride)[0]),
  );
  const relation = op.slice('i32.'.length, 'i32.lt'.length);
  const test: Test = {
    op: ({ eq: 'BEQ', ne: 'BNE', lt: 'BLT', gt: 'BLT' } as const)[relation] ?? 'BGE',
    operands: relation === 'gt' || relation === 'le' ? [right, left] : [left, right],
  };
  return end.whenTrue === header ? test : opposite(test);
}

/** `counted` says that the host has worked out the trips. */
export function latchOf(
  build: Lowering,
  kernel: Kernel,
  body: LoopLowering,
  scope: Scope,
  counted: boolean,
): Value {
  const branch = ({ op, operands }: Test): Value => build.add(op, operands, { varies: true });
  const { stays } = body;
  if (!kernel.loop!.trips) return branch(build.testOf(stays));
  const [trips] = body.read(kernel.loop!.trips);
  const left = (): Value =>
    body.counter(COUNTER, build.make('SADD', trips, -1), build.constant(-1));
  const { op, operands } =
    counted || trips.op === 'constant'
      ? ({ op: 'BNE', operands: [left(), build.constant(0)] } as const)
      : writtenTest(build, kernel, body, scope);
  // Only one branch of a step may be taken, so the exit makes the counter's test fail.
  const [a, b] = operands;
  if (op !== 'BGE') return branch({ op, operands: [build.choose(stays, a, b), b] });
  return branch({ op, operands: [build.choose(stays, a, -1), build.choose(stays, b, 0)] });
}
