// Gives each loop that a 64-bit counter ends a 32-bit count of its own, which the loop analyses can
// follow. The count is exact up to MOST_TRIPS, which is more than any simulated call can run.
import { isUse, type OpNode, type Operand } from '../kernel/kernel.js';
import {
  liveVariables,
  loopsOf,
  mapOperands,
  predecessorsOf,
  withoutDeadCode,
  type Loop,
} from '../kernel/program/control-flow.js';
import { ONE, ZERO, constant, integer, same, variable } from '../kernel/program/operands.js';
import { mayOverlap, type Block, type Program } from '../kernel/program/program.js';
import { signed, wrap } from '../kernel/words.js';
import { DataflowBuilder } from './builder.js';

type Code = Pick<Program, 'arrays' | 'blocks'>;

const MOST_TRIPS = 2 ** 31 - 1;
/**
 * With a step up to this, even a 32-bit counter that wraps round goes on for too long to simulate.
 */
const LONGEST_STEP = 256;
const MIRRORED: Record<string, string> = { lt: 'gt', gt: 'lt', le: 'ge', ge: 'le', ne: 'ne' };
const NEGATED: Record<string, string> = { lt: 'ge', gt: 'le', le: 'gt', ge: 'lt', eq: 'ne' };

/** A loop that goes on while `moving relation bound`. Both are values of its last block. */
interface Test {
  readonly counter: string;
  readonly bits: number;
  readonly step: bigint;
  readonly moving: Operand;
  readonly bound: Operand;
  readonly relation: string;
  readonly sign: string;
}

/** The constant that `value` adds to a variable. */
function addend(
  { nodes }: Block,
  value: Operand,
  name: string,
): { step: bigint; bits: number } | undefined {
  const { op, operands } = isUse(value) ? nodes[value.node] : { op: '', operands: [] };
  const [, width, kind] = /^i(32|64)\.(add|sub)$/.exec(op) ?? [];
  if (!width || !same(operands[0], variable(name)) || !('constant' in operands[1]))
    return undefined;
  const step = signed(BigInt(operands[1].constant), Number(width));
  return { step: kind === 'add' ? step : -step, bits: Number(width) };
}

function testOf(code: Code, { header, blocks }: Loop, latch: Block): Test | undefined {
  const { nodes, end } = latch;
  if (end.kind !== 'branch' || !isUse(end.condition)) return undefined;
  const { op, operands } = nodes[end.condition.node];
  const [, written, sign = ''] = /^i64\.(eq|ne|[lg][te])(_[su])?$/.exec(op) ?? [];
  if (!written || blocks.includes(end.whenTrue) === blocks.includes(end.whenFalse))
    return undefined;
  const holds = end.whenTrue === header ? written : NEGATED[written];
  const inside = blocks.map((block) => code.blocks[block]);
  const writes = inside.flatMap((block) => block.writes.map((write) => write.variable));
  const stored = inside.flatMap((block) => block.nodes.filter((node) => node.op === 'store'));
  const reloads = ({ array }: OpNode): boolean =>
    code.arrays.some(({ name, volatile }) => name === array && volatile) ||
    stored.some((store) => mayOverlap(code, store.array!, array!));
  const varies: boolean[] = [];
  const changes = (value: Operand): boolean =>
    isUse(value) ? varies[value.node] : 'invariant' in value && writes.includes(value.invariant);
  for (const node of nodes)
    varies.push((node.op === 'load' && reloads(node)) || node.operands.some(changes));
  const flipped = changes(operands[1]);
  const [moving, bound] = flipped ? operands.toReversed() : operands;
  const relation = flipped ? MIRRORED[holds] : holds;
  if (changes(bound) || !MIRRORED[holds]) return undefined;
  const extended = isUse(moving) && nodes[moving.node].op === 'i64.extend_i32_s';
  const inner = extended ? nodes[moving.node].operands[0] : moving;
  for (const { variable: counter, value } of latch.writes) {
    const { step, bits } = addend(latch, value, counter) ?? { step: 0n, bits: 0 };
    const size = step < 0n ? -step : step;
    const isTested = same(inner, variable(counter)) || addend(latch, inner, counter)?.bits === bits;
    const approaches = relation === 'ne' ? size === 1n : relation.startsWith('l') === step > 0n;
    const isSafe =
      size > 0n && size <= (bits === 32 ? LONGEST_STEP : MOST_TRIPS) && !(extended && bits === 64);
    if (isTested && approaches && isSafe && writes.filter((name) => name === counter).length === 1)
      return { counter, bits, step, moving, bound, relation, sign };
  }
  return undefined;
}

/**
 * A block that enters the loop, with the count among its writes. Undefined if that needs a load.
 */
function withCount(
  code: Code,
  block: Block,
  latch: Block,
  test: Test,
  count: string,
): Block | undefined {
  const { counter, bits, step, relation, sign } = test;
  const builder = new DataflowBuilder(code);
  const emit = builder.emit.bind(builder);
  const moved = builder.inline(block.nodes, variable);
  const writes = block.writes.map((write) => ({ ...write, value: moved(write.value) }));
  const onEntry = (name: string): Operand =>
    writes.find((write) => write.variable === name)?.value ?? variable(name);
  const valueWith = (operand: Operand, counted: Operand): Operand => {
    if (!isUse(operand))
      return 'constant' in operand
        ? operand
        : operand.invariant === counter
          ? counted
          : onEntry(operand.invariant);
    const node = latch.nodes[operand.node];
    const operands = node.operands.map((each) => valueWith(each, counted));
    return builder.copy(node, operands);
  };
  const known = builder.nodes.length;
  const [first, bound] = [test.moving, test.bound].map((each) => valueWith(each, onEntry(counter)));
  if (builder.nodes.slice(known).some(({ op }) => op === 'load')) return undefined;
  const goesOn = (value: Operand): Operand => emit(`i64.${relation}${sign}`, value, bound);
  const gap = step > 0n ? emit('i64.sub', bound, first) : emit('i64.sub', first, bound);
  const room = relation.endsWith('e') && relation !== 'ne' ? gap : emit('i64.sub', gap, ONE);
  const size = step < 0n ? -step : step;
  // How often the test holds after the first time, if nothing wraps round.
  const again = size === 1n ? room : emit('i64.div_u', room, constant(size));
  const distance = emit('i64.mul', emit('i64.add', again, ONE), constant(wrap(step)));
  const last = emit(
    `i${bits}.add`,
    onEntry(counter),
    bits === 32 ? emit('i32.wrap_i64', distance) : distance,
  );
  const isLong = emit('i64.ge_u', again, integer(MOST_TRIPS - 2));
  const endless = emit('i32.or', isLong, goesOn(valueWith(test.moving, last)));
  const several = emit('i32.add', emit('i32.wrap_i64', again), integer(2));
  const value = emit(
    'choose',
    goesOn(first),
    emit('choose', endless, integer(MOST_TRIPS), several),
    ONE,
  );
  const end = mapOperands(block.end, moved);
  return { ...block, nodes: builder.nodes, writes: [...writes, { variable: count, value }], end };
}

function countingDown(latch: Block, header: number, count: string): Block {
  const end = latch.end as Extract<Block['end'], { kind: 'branch' }>;
  const [left, condition] = [0, 1].map((more) => ({ node: latch.nodes.length + more }));
  const added: OpNode[] = [
    { kind: 'op', name: 'add', op: 'i32.add', operands: [variable(count), integer(-1)] },
    { kind: 'op', name: 'gt', op: 'i32.gt_s', operands: [left, ZERO] },
  ];
  const whenFalse = end.whenTrue === header ? end.whenFalse : end.whenTrue;
  return {
    ...latch,
    nodes: [...latch.nodes, ...added],
    writes: [...latch.writes, { variable: count, value: left }],
    end: { kind: 'branch', condition, whenTrue: header, whenFalse },
  };
}

export function withNarrowCounters(given: Code): readonly Block[] {
  const blocks = [...given.blocks];
  const [code, predecessors] = [{ ...given, blocks }, predecessorsOf(blocks)];
  let changed = false;
  for (const loop of loopsOf(blocks)) {
    const { header } = loop;
    const [latch, ...others] = predecessors[header].filter((from) => from >= header);
    const entries = predecessors[header].filter((from) => from < header);
    const isPlain = others.length === 0 && entries.length > 0 && loop.blocks[0] === header;
    const test = isPlain && testOf(code, loop, blocks[latch]);
    if (!test) continue;
    const count = `%trips${header}`;
    const entering = entries.map((from) =>
      withCount(code, blocks[from], blocks[latch], test, count),
    );
    if (entering.includes(undefined)) continue;
    entries.forEach((from, index) => (blocks[from] = entering[index]!));
    blocks[latch] = countingDown(blocks[latch], header, count);
    changed = true;
  }
  const live = changed ? liveVariables(blocks) : undefined;
  return live ? blocks.map((block) => withoutDeadCode(block, live)) : blocks;
}
