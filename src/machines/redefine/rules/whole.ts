// A graph that fits one HyperOp is mapped as it is written: as one HyperOp, with a destination for
// each edge, the fewest MOVs, and its arrays in the banks in turn. Only the shapes of its MOV trees
// are left open, and so a proof can cover all its schedules.
import { obtain, range, sum } from '../../../base/lists.js';
import { counted } from '../../../base/wording.js';
import { evaluationOrder } from '../../../kernel/graph.js';
import { isMemoryAccess, isUse, type Kernel } from '../../../kernel/kernel.js';
import { hostsUnit, unitFor, windowOf, type RedefineFabric } from '../fabric.js';
import { DESTINATIONS, type Code } from '../hyperop.js';
import { ordersWithin, trace } from './graph.js';

/** What one operation of such a graph has to serve. */
export interface Duties {
  readonly node: number;
  /** The operations that read it, once for each operand, and those that it triggers. */
  readonly readers: number[];
  readonly triggered: number[];
  /** Outputs, results and carried values. */
  exports: number;
  movs: number;
  /** The access router of its array. */
  bank?: number;
}

/** Whether each instruction can have a slot on one of its hosts, by augmenting paths. */
function allSeated(wanted: readonly (readonly number[])[], slots: number): boolean {
  const seated = new Map<number, (readonly number[])[]>();
  const tenants = (router: number): (readonly number[])[] => obtain(seated, router, () => []);
  const seat = (hosts: readonly number[], tried: Set<number>): boolean => {
    const free = hosts.find((router) => tenants(router).length < slots);
    if (free !== undefined) return tenants(free).push(hosts) > 0;
    const open = hosts.filter((router) => !tried.has(router));
    for (const router of open) tried.add(router);
    return open.some((router) => {
      const moved = tenants(router).findIndex((others) => seat(others, tried));
      if (moved >= 0) tenants(router)[moved] = hosts;
      return moved >= 0;
    });
  };
  return wanted.every((hosts) => seat(hosts, new Set()));
}

export function hostsOf(fabric: RedefineFabric, op: string): number[] {
  const unit = unitFor(fabric, op);
  return unit ? windowOf(fabric).filter((router) => hostsUnit(fabric, unit, router)) : [];
}

/** By node, for a graph that fits one HyperOp. */
export function dutiesOf(kernel: Kernel, fabric: RedefineFabric): Map<number, Duties> | undefined {
  const { nodes, results = [] } = kernel;
  const duties = new Map<number, Duties>();
  for (const node of evaluationOrder(kernel))
    if (nodes[node].kind === 'op')
      duties.set(node, { node, readers: [], triggered: [], exports: 0, movs: 0 });
  const [inputs, carried] = [new Set<string>(), new Set<string>()];
  const reading = [...nodes, ...results.map(({ value }) => ({ operands: [value] }))];
  for (const [reader, { operands }] of reading.entries()) {
    for (const operand of operands) {
      if ('constant' in operand) continue;
      const key = JSON.stringify(
        isUse(operand)
          ? [operand.node, ...(operand.distance ? [operand.distance, operand.init ?? []] : [])]
          : operand.invariant,
      );
      const source = isUse(operand) ? duties.get(operand.node) : undefined;
      const waits = isUse(operand) && Boolean(operand.distance);
      if (duties.has(reader) && (waits || !source)) inputs.add(key);
      if (!source || carried.has(key)) continue;
      if (waits) carried.add(key);
      if (waits || !duties.has(reader)) source.exports++;
      else source.readers.push(reader);
    }
  }
  if (inputs.size > fabric.orchestrator.inputs) return undefined;
  for (const { from, to } of ordersWithin(kernel)) duties.get(from)!.triggered.push(to);

  const { width, height } = fabric.network;
  const rows = range(height).sort((left, right) => (left % 2) - (right % 2));
  const [banks, hosts] = [new Map<string, number>(), new Map<string, number[]>()];
  const movsFor = (served: number, own: number): number =>
    Math.ceil(Math.max(0, served - own) / (DESTINATIONS - 1));
  const wanted = [...duties.values()].flatMap((each) => {
    const [node, data, triggers] = [
      nodes[each.node],
      each.readers.length + each.exports,
      each.triggered.length,
    ];
    const { op } = node as { op: string };
    each.movs = isMemoryAccess(node)
      ? movsFor(data, 1) + movsFor(triggers, 1)
      : movsFor(data + triggers, DESTINATIONS);
    if (isMemoryAccess(node))
      each.bank = obtain(
        banks,
        `${node.aliasSet ?? 0} ${node.array ?? ''}`,
        () => rows[banks.size % height] * width,
      );
    return [op, ...range(each.movs).map(() => 'move')].map((name) =>
      obtain(hosts, name, () => hostsOf(fabric, name)),
    );
  });
  return allSeated(wanted, fabric.element.slots) ? duties : undefined;
}

/** For code that computes the graph. */
export function* whole(kernel: Kernel, code: Code, fabric: RedefineFabric): Generator<string> {
  const duties = dutiesOf(kernel, fabric);
  if (!duties) return;
  if (code.hyperOps.length > 1)
    return yield `${kernel.name} fits one HyperOp, and is cut into ${code.hyperOps.length}`;
  const { instructions, writes } = trace(code);
  const found = new Map([...duties.keys()].map((node) => [node, { exports: 0, movs: 0 }]));
  const count = (origin: object, what: 'exports' | 'movs'): void => {
    if ('node' in origin) found.get(origin.node as number)![what]++;
  };
  for (const origin of writes.values()) count(origin, 'exports');
  for (const { task, ports } of instructions) if (task.inserted) count(ports[0], 'movs');
  const orders = ordersWithin(kernel);
  for (const { task, triggers } of instructions) {
    const given = triggers.map((origin) => (isUse(origin) ? origin.node : -1));
    const asked = orders.filter(({ to }) => to === task.node).map(({ from }) => from);
    if (given.sort().join() !== asked.sort().join())
      yield `${task.name} must have one trigger for each ordering edge that leads to it, and no other`;
    if (task.inserted) continue;
    const [own, wanted] = [found.get(task.node!)!, duties.get(task.node!)!];
    if (own.exports !== wanted.exports)
      yield `${task.name} sets ${counted(own.exports, 'variable')}, and its edges ask for ${wanted.exports}`;
    if (own.movs !== wanted.movs)
      yield `${task.name} has ${counted(own.movs, 'MOV')}, and its fan-out needs ${wanted.movs}`;
    if (task.bank !== wanted.bank)
      yield `${task.name} must use bank ${wanted.bank! / fabric.network.width}, since arrays take the banks in turn`;
  }
  const spare =
    instructions.length - duties.size - sum([...found.values()].map(({ movs }) => movs));
  if (spare > 0) yield `${counted(spare, 'MOV')} would pass on what the launch can feed directly`;
}
