// Cuts a region into HyperOps. Each is a run of one topological order, and so is convex.
import { append, obtain } from '../../base/lists.js';
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import type { RedefineFabric } from '../../machines/redefine/fabric.js';
import { limitFanOut } from './fan-out.js';
import type { Region } from './flow.js';
import {
  PREDICATE,
  TRIGGER,
  type Feed,
  type HyperOp,
  type Input,
  type Send,
  type Task,
} from '../../machines/redefine/hyperop.js';
import { fitsSlots } from './slots.js';

/** Where an operation can run. */
export type Siting = (
  node: Pick<OpNode, 'op' | 'array' | 'aliasSet'>,
) => Pick<Task, 'unit' | 'hosts' | 'bank'>;

/** Finishes one result before it starts on the next, which keeps few values in flight. */
function depthFirstOrder({ nodes, orders }: Region): number[] {
  const needs = nodes.map(({ operands }) => operands.filter(isUse).map(({ node }) => node));
  for (const { from, to } of orders) needs[to].push(from);
  const needed = new Set(needs.flat());
  const done = new Set<number>();
  const stack = [...nodes.keys()].filter((node) => !needed.has(node)).reverse();
  while (stack.length > 0) {
    const waiting = needs[stack.at(-1)!].find((node) => !done.has(node));
    if (waiting === undefined) done.add(stack.pop()!);
    else stack.push(waiting);
  }
  return [...done];
}

const inputKey = (operand: Operand): number | string | undefined =>
  isUse(operand) ? operand.node : 'invariant' in operand ? operand.invariant : undefined;

function cut(
  region: Region,
  mostInputs: number,
  fits: (nodes: ReadonlySet<number>) => boolean,
): number[][] {
  const parts = [new Set<number>()];
  let inputs = new Set<number | string>();
  for (const node of depthFirstOrder(region)) {
    const keys = region.nodes[node].operands.flatMap((operand) => inputKey(operand) ?? []);
    const part = parts.at(-1)!;
    const wider = new Set([...inputs, ...keys.filter((key) => !part.has(key as number))]);
    part.add(node);
    if (part.size === 1 || (wider.size <= mostInputs && fits(part))) inputs = wider;
    else {
      part.delete(node);
      parts.push(new Set([node]));
      inputs = new Set(keys);
    }
  }
  return parts.filter((part) => part.size > 0).map((part) => [...part]);
}

export function withUniqueNames(tasks: readonly Task[]): Task[] {
  const taken = new Set(tasks.map(({ name }) => name));
  const uses = new Map<string, number>();
  return tasks.map((task) => {
    let count = (uses.get(task.name) ?? 0) + 1;
    while (count > 1 && taken.has(`${task.name}#${count}`)) count++;
    uses.set(task.name, count);
    return count > 1 ? { ...task, name: `${task.name}#${count}` } : task;
  });
}

/** The HyperOps of the parts, numbered from `first`. */
function connect(
  region: Region,
  parts: readonly number[][],
  first: number,
  site: Siting,
  distance: number,
): Omit<HyperOp, 'region'>[] {
  const homes = new Map(
    parts.flatMap((part, index) => part.map((node, task) => [node, { index, task }] as const)),
  );
  const sends = new Map<number, Send[]>();
  const drafts = parts.map((part, index) => {
    const inputs: Input[] = [];
    const positions = new Map<number | string, number>();
    const inputFor = (key: number | string): number =>
      obtain(positions, key, () => {
        if (typeof key === 'string') return inputs.push({ variable: key }) - 1;
        append(sends, key, { hyperOp: first + index, operand: inputs.length });
        return inputs.push({ hyperOp: first + homes.get(key)!.index }) - 1;
      });
    const feeds = part.map((node, task) => {
      const { operands, predicate } = region.nodes[node];
      return operands.flatMap((operand, position): Feed[] => {
        const port =
          predicate !== undefined && position === operands.length - 1 ? PREDICATE : position;
        if ('constant' in operand) return [{ port, constant: operand.constant }];
        if (!isUse(operand) || homes.get(operand.node)!.index !== index)
          return [{ port, input: inputFor(inputKey(operand)!) }];
        append(sends, operand.node, { task, port });
        return [];
      });
    });
    return { inputs, feeds, after: new Set<number>() };
  });
  for (const { variable, value } of region.writes)
    if (isUse(value)) append(sends, value.node, { variable });
  for (const { from, to } of region.orders) {
    const [source, target] = [homes.get(from)!, homes.get(to)!];
    if (source.index === target.index) append(sends, from, { task: target.task, port: TRIGGER });
    else drafts[target.index].after.add(first + source.index);
  }
  return drafts.map(({ inputs, feeds, after }, index) => {
    const tasks = parts[index].map((node, task): Task => {
      const { name, op, predicate, array, aliasSet, operands } = region.nodes[node];
      const instruction = { op, predicate, array, aliasSet };
      return {
        name,
        node: region.nodes[node].node,
        instruction,
        operandCount: operands.length,
        ...site(instruction),
        feeds: feeds[task],
        sends: sends.get(node) ?? [],
      };
    });
    return {
      tasks: withUniqueNames(limitFanOut(tasks, site({ op: 'move' }), distance)),
      inputs,
      after: [...after],
    };
  });
}

/** Undefined if even one operation with its MOV tree is too much for the fabric. */
export function formHyperOps(
  region: Region,
  first: number,
  fabric: RedefineFabric,
  site: Siting,
): Omit<HyperOp, 'region'>[] | undefined {
  const { slots, distance } = fabric.element;
  const sites = region.nodes.map(site);
  // How many MOVs a part needs is known only after the cut, so room for them is found by trial.
  for (let share = 1; ; share *= 0.8) {
    const fits = (part: ReadonlySet<number>): boolean =>
      part.size <= share * slots ||
      fitsSlots(
        [...part].map((node) => sites[node]),
        () => share * slots,
      );
    const parts = cut(region, fabric.orchestrator.inputs, fits);
    const hyperOps = connect(region, parts, first, site, distance);
    if (hyperOps.every(({ tasks }) => fitsSlots(tasks, () => slots))) return hyperOps;
    if (parts.length === region.nodes.length) return undefined;
  }
}
