// What one iteration of an innermost loop computes, carries and leaves behind.
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import { DataflowBuilder } from '../builder.js';
import { liveVariables } from '../../kernel/program/control-flow.js';
import { Evolution } from './evolution.js';
import { ifConvert, type FlowEdge, type Iteration } from './if-convert.js';
import { ancestorsOf, integer, ONE, storesIn, ZERO } from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';

export interface LoopBody extends Pick<Iteration, 'sites' | 'valueAt'> {
  /** Straight-line code over the variables at the header. Stores may be predicated; some nodes are dead. */
  readonly nodes: readonly OpNode[];
  /** Adds to `nodes`. */
  readonly builder: DataflowBuilder;
  readonly evolution: Evolution;
  /** What each variable holds when an iteration goes round, or ends the count. */
  readonly updates: ReadonlyMap<string, Operand>;
  /** Set if a counter ends the loop. `trips` is a value of the setup code. */
  readonly count?: {
    readonly trips: Operand;
    readonly next: number;
    readonly outlive: ReadonlySet<string>;
  };
  /** Set if anything else can end the loop. `stays` is 0 when it does, and 1 otherwise. */
  readonly exit?: {
    readonly stays: Operand;
    readonly target: Operand;
    readonly values: ReadonlyMap<string, Operand>;
  };
}

export function loopBody(
  program: Program,
  blocks: readonly number[],
  forwardsStores: boolean,
): LoopBody {
  const [header] = blocks;
  const builder = new DataflowBuilder(program, forwardsStores);
  const { endings, written, conditionOf, after, select, sites, valueAt } = ifConvert(
    program,
    blocks,
    builder,
  );
  const live = liveVariables(program.blocks);
  const valuesOn = (edges: readonly FlowEdge[]): Map<string, Operand> => {
    const needs = (name: string, { from, to }: FlowEdge): boolean =>
      live[to].has(name) && edges.some((edge) => edge.from === from && edge.to === to);
    const values = [...written].flatMap((name) => {
      const value = select((edge) => (needs(name, edge) ? after(edge.from, name) : undefined));
      return value ? [[name, value] as const] : [];
    });
    return new Map(values);
  };

  const latches = endings.filter(({ to }) => to === header);
  const evolution = new Evolution(program, builder.nodes, valuesOn(latches));
  const { end } = program.blocks[latches[0].from];
  const last = endings.find(({ from, to }) => from === latches[0].from && to !== header);
  const trips =
    latches.length === 1 && last && end.kind === 'branch'
      ? evolution.tripsWhile(conditionOf(last.from)!, end.whenTrue === header)
      : undefined;
  const count = trips && { trips, next: last!.to, outlive: live[last!.to] };
  const regular = count ? [...latches, last!] : latches;
  const exits = endings.filter((edge) => !regular.includes(edge));
  const isExit = ({ from, to }: FlowEdge): boolean =>
    exits.some((edge) => edge.from === from && edge.to === to);
  const exit = {
    stays: select((edge) => (isExit(edge) ? ZERO : ONE))!,
    target: select((edge) => (isExit(edge) ? integer(edge.to) : undefined))!,
    values: valuesOn(exits),
  };
  return {
    nodes: builder.nodes,
    builder,
    sites,
    valueAt,
    evolution,
    updates: valuesOn(regular),
    count,
    ...(exits.length > 0 && { exit }),
  };
}

/** The nodes of a body that have an effect, in order. */
export function liveNodes({ nodes, updates, exit }: LoopBody): number[] {
  const leaving = exit ? [exit.stays, exit.target, ...exit.values.values()] : [];
  const roots = [...storesIn(nodes), ...updates.values(), ...leaving].filter(isUse);
  return [...ancestorsOf(nodes, roots)].sort((left, right) => left - right);
}
