// The HyperOps of a dataflow graph hold its operations, once each, and otherwise only MOVs. Following
// each operand back to its source therefore decides whether they compute the graph.
import { LIMITS } from '../../../base/limits.js';
import { range } from '../../../base/lists.js';
import {
  invariantsOf,
  isUse,
  labelOf,
  type Fixed,
  type Kernel,
  type Operand,
} from '../../../kernel/kernel.js';
import {
  TRIGGER,
  invariantVariable,
  isTaskSend,
  laneVariable,
  resultVariable,
  type Code,
  type Task,
} from '../hyperop.js';
import { portsRead } from './hardware.js';

/** A node's result, a constant, or, as `{ invariant }`, a variable as the iteration began. */
type Origin = { readonly node: number } | Fixed;

interface Traced {
  readonly task: Task;
  readonly hyperOp: number;
  /** By port. */
  readonly ports: Origin[];
  readonly triggers: Origin[];
}

/** Where everything comes from, seen through the MOVs. For code that is wired properly. */
export function trace({ hyperOps, regions }: Code): {
  instructions: Traced[];
  writes: Map<string, Origin>;
} {
  const writes = new Map<string, Origin>(
    regions[0].copies.map(({ variable, value }) => [variable, value]),
  );
  const contexts = hyperOps.map(({ inputs }) =>
    inputs.map((input): Origin | undefined =>
      'variable' in input ? { invariant: input.variable } : undefined,
    ),
  );
  const instructions = hyperOps.flatMap(({ tasks }, hyperOp) => {
    const traced = tasks.map((task): Traced => ({ task, hyperOp, ports: [], triggers: [] }));
    for (const { task, ports } of traced) {
      for (const feed of task.feeds)
        ports[feed.port] =
          'constant' in feed ? { constant: feed.constant } : contexts[hyperOp][feed.input]!;
      const origin = task.inserted ? ports[0] : { node: task.node! };
      for (const send of task.sends) {
        if ('variable' in send) writes.set(send.variable, origin);
        else if (!isTaskSend(send)) contexts[send.hyperOp][send.operand] = origin;
        else if (send.port === TRIGGER) traced[send.task].triggers.push(origin);
        else traced[send.task].ports[send.port] = origin;
      }
    }
    return traced;
  });
  return { instructions, writes };
}

/** The ordering edges that bind: iterations never overlap, and only operations take time. */
export function ordersWithin({ nodes, orders = [] }: Kernel): { from: number; to: number }[] {
  return orders.filter(
    ({ from, to, distance }) =>
      distance === 0 && nodes[from].kind === 'op' && nodes[to].kind === 'op',
  );
}

function* operations({ nodes }: Kernel, { hyperOps, regions }: Code): Generator<string> {
  const [{ exits }] = regions;
  if (regions.length > 1 || exits.length > 1 || exits[0].to !== 0)
    yield 'a dataflow graph is one region, whose only exit leads back to it';
  const counts = nodes.map(() => 0);
  for (const { name, node = -1, inserted, instruction, operandCount } of hyperOps.flatMap(
    ({ tasks }) => tasks,
  )) {
    const own = nodes[node];
    if (inserted && !own) continue;
    if (inserted || own?.kind !== 'op') {
      yield `${name} must be either an operation of the kernel or an inserted MOV`;
      continue;
    }
    counts[node]++;
    for (const field of ['op', 'predicate', 'array', 'aliasSet'] as const)
      if (instruction[field] !== own[field])
        yield `the ${field} of ${name} is ${instruction[field] ?? 'absent'}, and in the kernel ${own[field] ?? 'absent'}`;
    if (operandCount !== own.operands.length)
      yield `${name} has ${operandCount} operands, and in the kernel ${own.operands.length}`;
  }
  for (const [node, { kind, name }] of nodes.entries())
    if (kind === 'op' && counts[node] !== 1) yield `${counts[node]} instructions compute ${name}`;
}

/** What the first iterations read, one by one, and last what all later ones do. */
type History = readonly Operand[];

const ZERO = { constant: '0' };

function historyOf(operand: Operand): History {
  if (!isUse(operand)) return [operand];
  return [
    ...range(operand.distance ?? 0).map((at) => operand.init?.[at] ?? ZERO),
    { node: operand.node },
  ];
}

/** Follows an origin through the variables, to the kernel's terms. Undefined if it has no end. */
function historiesIn(
  kernel: Kernel,
  code: Code,
  writes: ReadonlyMap<string, Origin>,
): (origin: Origin) => History | undefined {
  const presets = new Map(code.presets.map(({ variable, value }) => [variable, value]));
  const invariants = new Map(
    invariantsOf(kernel).map((invariant) => [invariantVariable(invariant), { invariant }]),
  );
  const lanes = new Map(
    kernel.nodes.flatMap(({ kind }, node) =>
      kind === 'input' ? [[laneVariable(node), { node }]] : [],
    ),
  );
  return (origin) => {
    const first: Operand[] = [];
    while ('invariant' in origin && !lanes.has(origin.invariant)) {
      const name = origin.invariant;
      first.push(presets.get(name) ?? invariants.get(name) ?? ZERO);
      if (!writes.has(name)) return first;
      if (first.length > LIMITS.distance) return undefined;
      origin = writes.get(name)!;
    }
    return [...first, 'invariant' in origin ? lanes.get(origin.invariant)! : origin];
  };
}

export function* computesGraph(kernel: Kernel, code: Code): Generator<string> {
  const faults = [...operations(kernel, code)];
  if (faults.length > 0) return yield* faults;
  const { instructions, writes } = trace(code);
  const follow = historiesIn(kernel, code, writes);
  const spelt = (history: History | undefined, key = false): string =>
    history
      ?.map((each) => {
        if (isUse(each)) return key ? `@${each.node}` : labelOf(kernel.nodes[each.node]);
        return 'constant' in each ? String(BigInt(each.constant)) : JSON.stringify(each.invariant);
      })
      .join(', then ') ?? 'no value of the kernel';
  function* compare(what: string, origin: Origin | undefined, operand: Operand): Generator<string> {
    const [found, wanted] = [origin && follow(origin), historyOf(operand)];
    if (spelt(found, true) !== spelt(wanted, true))
      yield `${what} is ${spelt(found)}, and in the kernel ${spelt(wanted)}`;
  }
  const byNode = new Map(instructions.map((traced) => [traced.task.node, traced]));
  for (const [node, each] of kernel.nodes.entries()) {
    if (each.kind === 'output')
      yield* compare(`output ${labelOf(each)}`, writes.get(laneVariable(node)), each.operands[0]);
    if (each.kind !== 'op') continue;
    const { task, ports } = byNode.get(node)!;
    for (const [at, port] of portsRead(task).entries())
      yield* compare(`operand ${at} of ${each.name}`, ports[port], each.operands[at]);
  }
  for (const { name, value } of kernel.results ?? [])
    yield* compare(`result ${name}`, writes.get(resultVariable(name)), value);
  for (const { from, to } of ordersWithin(kernel)) {
    const [first, second] = [byNode.get(from)!, byNode.get(to)!];
    const waits =
      [...second.triggers, ...second.ports].some(
        (origin) => origin && isUse(origin) && origin.node === from,
      ) || code.hyperOps[second.hyperOp].after.includes(first.hyperOp);
    if (!waits) yield `${second.task.name} does not wait for ${first.task.name}`;
  }
}
