// The code before and after a function's only loop, with its branches turned into choices.
import { range } from '../../base/lists.js';
import { reachable } from '../../base/walks.js';
import type { Operand } from '../../kernel/kernel.js';
import { liveVariables } from '../../kernel/program/control-flow.js';
import { ONE, ZERO, integer, variable } from '../../kernel/program/operands.js';
import { successorsOf, type Block, type Program } from '../../kernel/program/program.js';
import { NEXT_BLOCK, RETURNED } from '../../machines/openedge/mapping.js';
import { DataflowBuilder } from '../builder.js';
import { ifConvert } from '../loops/if-convert.js';
import type { Pair } from './arithmetic.js';
import type { Lowering, Scope } from './lowering.js';
import type { Value } from './values.js';

export interface Region {
  readonly stores: readonly Value[];
  /** Not zero if control goes on to the loop. */
  readonly enters: Value;
  /** The variables as it does. */
  readonly scope: Scope;
  /** The function's value if it does not. */
  readonly returned?: Pair;
}

/** The block that every return is made to jump to. */
const END = -1;

function withoutReturn(block: Block): Block {
  if (block.end.kind !== 'return') return block;
  const writes = [{ variable: RETURNED, value: block.end.value ?? ZERO }];
  return { ...block, writes, end: { kind: 'jump', to: END } };
}

/** Blocks, numbered from `first`, that lead to whichever target `NEXT_BLOCK` names. */
function dispatch(targets: readonly number[], first: number): Block[] {
  return targets.map((to, index): Block => {
    const operands = [variable(NEXT_BLOCK), integer(to)];
    const last = index === targets.length - 1;
    return {
      line: 0,
      writes: [],
      nodes: last ? [] : [{ kind: 'op', name: 'eq', op: 'i32.eq', operands }],
      end: last
        ? { kind: 'jump', to }
        : { kind: 'branch', condition: { node: 0 }, whenTrue: to, whenFalse: first + index + 1 },
    };
  });
}

/** The code from one of `starts` up to the loop at `header`, or to a return. */
export function lowerRegion(
  build: Lowering,
  starts: readonly number[],
  header: number,
  scope: Scope,
): Region {
  const { blocks: own, returns } = build.program;
  const blocks = [...own.map(withoutReturn), ...dispatch(starts, own.length)];
  const program: Program = { ...build.program, blocks };
  const inside = (block: number): boolean => block !== header && block !== END;
  const reached = reachable(starts.filter(inside), (at) => successorsOf(blocks[at]).filter(inside));
  const body = [...range(blocks.length).slice(own.length), ...[...reached].sort((a, b) => a - b)];
  const builder = new DataflowBuilder(program, true);
  const { select, after } = ifConvert(program, body, builder);
  const valueAt = (target: number, name: string): Operand | undefined =>
    select(({ from, to }) => (to === target ? after(from, name) : undefined));
  const enters = select(({ to }) => (to === header ? ONE : ZERO))!;
  const live = [...liveVariables(own)[header]].flatMap((name) => {
    const value = valueAt(header, name);
    return value ? [[name, value] as const] : [];
  });
  const returned = returns && valueAt(END, RETURNED);
  const roots = [enters, ...live.map(([, value]) => value), ...(returned ? [returned] : [])];
  const { stores, read } = build.inline(builder.nodes, roots, scope);
  const values = new Map(live);
  return {
    stores,
    enters: read(enters)[0],
    scope: (name) => (values.has(name) ? read(values.get(name)!) : scope(name)),
    returned: returned && read(returned),
  };
}
