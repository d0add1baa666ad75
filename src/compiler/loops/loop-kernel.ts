// Makes a kernel of an innermost loop.
import { obtain } from '../../base/lists.js';
import { type Fixed, type Kernel, type Operand, type Use } from '../../kernel/kernel.js';
import type { Loop } from '../../kernel/program/control-flow.js';
import { isVolatile } from '../builder.js';
import { memoryOrders, type Access } from './dependences.js';
import type { Site } from './if-convert.js';
import { KernelDraft } from './kernel-draft.js';
import { liveNodes, loopBody, type LoopBody } from './loop-body.js';
import { ONE, ZERO, addressOf, prune, same, variable } from '../../kernel/program/operands.js';
import {
  mayOverlap,
  type LoopExit,
  type MappedLoop,
  type Program,
} from '../../kernel/program/program.js';

/** Guards the stores by the exit, and keeps what the exiting iteration leaves behind. */
function addExit(
  draft: KernelDraft,
  exit: NonNullable<LoopBody['exit']>,
  results: Map<string, Use>,
): LoopExit {
  const stays = draft.use(exit.stays);
  const before = (node: number): Use => ({ node, distance: 1, init: [ONE] });
  const running = draft.add('running', 'i32.and', (self) => [before(self), stays]);
  const alive = before(running.node);
  const guards = new Map<Operand, Use>();
  for (const [index, store] of [...draft.nodes.entries()].filter(([, { op }]) => op === 'store')) {
    const [value, address, own] = store.operands;
    const guard = own
      ? obtain(guards, own, () => draft.add('guard', 'choose', () => [alive, own, ZERO]))
      : alive;
    draft.nodes[index] = { ...store, predicate: true, operands: [value, address, guard] };
  }
  const kept = (name: string, operand: Operand): Fixed => {
    const value = draft.use(operand, name);
    // A variable of the program may be overwritten by a result before the host reads it.
    if ('constant' in value) return value;
    results.set(
      `${name}@exit`,
      draft.add(`exit_${name.replace('%', 't')}`, 'choose', (node) => [
        alive,
        value,
        { node, distance: 1, init: [ZERO] },
      ]),
    );
    return variable(`${name}@exit`);
  };
  results.set('$running', running);
  return {
    node: running.node,
    running: '$running',
    writes: [...exit.values].map(([name, value]) => ({ variable: name, value: kept(name, value) })),
    target: kept('$target', exit.target),
  };
}

/** A cell that each iteration loads and then stores, as in `c[i] += ...`, is loaded only once. */
function promoteCell(program: Program, body: LoopBody, draft: KernelDraft, index: number): boolean {
  const { nodes, evolution } = body;
  const load = nodes[index];
  const address = load.op === 'load' && evolution.hoisted(addressOf(load));
  if (!address || isVolatile(program, load.array!)) return false;
  const [store, ...others] = nodes.filter(
    ({ op, array }) => op === 'store' && mayOverlap(program, array!, load.array!),
  );
  const target = evolution.hoisted(addressOf(store));
  const always =
    others.length === 0 && store.predicate === undefined && nodes.indexOf(store) > index;
  if (
    !always ||
    store.array !== load.array ||
    !target ||
    evolution.forms.difference(address, target) !== 0
  )
    return false;
  draft.carry(
    index,
    `${load.array}.${index}.cell`,
    evolution.setup.load(load.array!, address),
    store.operands[0],
  );
  return true;
}

export interface LoopKernel {
  readonly kernel: Kernel;
  /** For each of the kernel's loads and stores, those of the program that it stands for. */
  readonly sites: ReadonlyMap<number, readonly Site[]>;
}

export function loopKernel(
  name: string,
  program: Program,
  { header, blocks }: Loop,
  body = loopBody(program, blocks, true),
): LoopKernel {
  const { evolution, count } = body;
  const draft = new KernelDraft(body);
  const accesses = liveNodes(body).flatMap((index): (Access & { index: number })[] => {
    const node = body.nodes[index];
    if (evolution.of({ node: index }) || promoteCell(program, body, draft, index)) return [];
    const made = draft.use({ node: index }) as Use;
    if (!node.array) return [];
    return [
      {
        index,
        node: made.node,
        array: node.array,
        stores: node.op === 'store',
        address: evolution.of(addressOf(node)),
      },
    ];
  });
  const results = new Map<string, Use>();
  for (const carried of body.updates.keys()) {
    // A loop with an exit may run in batches, each of which resumes from the results of the last.
    const needed = body.exit || count?.outlive.has(carried);
    if (needed && !evolution.steps.has(carried)) results.set(carried, draft.update(carried));
  }
  const exit = body.exit && addExit(draft, body.exit, results);
  draft.closeCycles();
  if (results.size === 0 && !accesses.some(({ stores }) => stores))
    results.set(
      '$count',
      draft.add('count', 'i32.add', (node) => [{ node, distance: 1, init: [ZERO] }, ONE]),
    );

  const { nodes, moved } = prune(draft.nodes, [...results.values()]);
  const placeOf = (node: number): number => (moved({ node }) as Use).node;
  const placed = accesses
    .map((access) => ({ ...access, node: placeOf(access.node) }))
    .filter(({ node }) => node !== undefined);
  const orders = memoryOrders(program, placed, evolution.forms);
  const loop: MappedLoop = {
    header,
    blocks,
    ...(count && { trips: evolution.fixed(count.trips), next: count.next }),
    ...(exit && { exit: { ...exit, node: placeOf(exit.node) } }),
    inductions: [...evolution.steps]
      .filter(([, step]) => !same(step, ZERO))
      .map(([counter, step]) => ({ variable: counter, step: evolution.fixed(step) })),
    strided: placed.flatMap(({ node, address }) =>
      address
        ? [{ node, start: evolution.fixed(address.start), stride: evolution.fixed(address.stride) }]
        : [],
    ),
    setup: evolution.setupCode(),
  };
  const kernel: Kernel = {
    name,
    nodes,
    ...(orders.length > 0 && { orders }),
    results: [...results].map(([result, value]) => ({ name: result, value: moved(value) })),
    defaultFabric: 'torus4x4',
    program,
    loop,
  };
  return {
    kernel,
    sites: new Map(placed.map(({ node, index }) => [node, body.sites.get(index)!])),
  };
}
