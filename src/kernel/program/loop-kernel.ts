// Makes a kernel of an innermost loop.
import { InputError } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain, sum } from '../../base/lists.js';
import { isUse, type Fixed, type Kernel, type OpNode, type Operand, type Use } from '../kernel.js';
import { loopsOf, type Loop } from './control-flow.js';
import { memoryOrders, type Access } from './dependences.js';
import type { Affine } from './evolution.js';
import { liveNodes, loopBody, type LoopBody } from './loop-body.js';
import { ONE, ZERO, addressOf, keyOf, prune, same, variable } from './operands.js';
import type { LoopExit, MappedLoop, Program } from './program.js';

/** The nodes of a kernel, made on demand from the values of a loop body. */
class KernelDraft {
  readonly nodes: (OpNode & { operands: Operand[] })[] = [];
  private readonly made = new Map<string, Operand>();
  private readonly carried = new Map<string, Use & { node: number }>();

  constructor(private readonly body: LoopBody) {}

  add(name: string, op: string, operands: (self: number) => Operand[]): Use {
    const node = this.nodes.length;
    this.nodes.push({ kind: 'op', name, op, operands: [] });
    this.nodes[node].operands = operands(node);
    return { node };
  }

  /** `hint` names the counter that an affine value becomes. */
  use(operand: Operand, hint = 'count'): Operand {
    const affine = this.body.evolution.of(operand);
    if (affine) return this.counter(affine, 'invariant' in operand ? operand.invariant : hint);
    if (isUse(operand)) return obtain(this.made, keyOf(operand), () => this.copy(operand.node));
    const name = (operand as { invariant: string }).invariant;
    return obtain(this.carried, name, () => ({ node: -1, distance: 1, init: [operand] }));
  }

  /** The node that computes a variable's next value. */
  update(name: string): Use {
    return obtain(this.made, `next ${name}`, () => {
      const value = this.use(this.body.updates.get(name)!, name);
      if (!isUse(value) || value.distance) return this.add(name, 'move', () => [value]);
      const node = this.nodes[value.node];
      if (!node.array && !name.startsWith('%')) this.nodes[value.node] = { ...node, name };
      return value;
    }) as Use;
  }

  /** Points each read of a carried variable at its update, once every read is known. */
  closeCycles(): void {
    for (const [name, use] of this.carried) use.node = this.update(name).node;
  }

  /** Strength reduction: however an affine value was computed, one addition keeps it up. */
  private counter({ start, stride }: Affine, name: string): Operand {
    if (same(stride, ZERO)) return this.body.evolution.fixed(start);
    const { forms, setup } = this.body.evolution;
    const key = [start, stride]
      .map((each) => `${forms.familyOf(each)}+${forms.of(each).offset}`)
      .join();
    return obtain(this.made, key, () => {
      const init = [this.body.evolution.fixed(setup.emit('i32.sub', start, stride))];
      return this.add(name, 'i32.add', (node) => [
        { node, distance: 1, init },
        this.body.evolution.fixed(stride),
      ]);
    });
  }

  private copy(index: number): Use {
    const node = this.body.nodes[index];
    const operands = node.operands.map((operand) =>
      this.use(operand, node.array && `index_${node.array}`),
    );
    return { node: this.nodes.push({ ...node, operands }) - 1 };
  }
}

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
  const guards = new Map<string, Use>();
  for (const [index, store] of [...draft.nodes.entries()].filter(([, { op }]) => op === 'store')) {
    const [value, address, own] = store.operands;
    const guard = own
      ? obtain(guards, JSON.stringify(own) + (isUse(own) && own.distance ? index : ''), () =>
          draft.add('guard', 'choose', () => [alive, own, ZERO]),
        )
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

function kernelOf(name: string, program: Program, { header, blocks }: Loop): Kernel {
  const body = loopBody(program, blocks, true);
  const { evolution, count } = body;
  const draft = new KernelDraft(body);
  const accesses = liveNodes(body).flatMap((index): Access[] => {
    const node = body.nodes[index];
    if (evolution.of({ node: index })) return [];
    const made = draft.use({ node: index }) as Use;
    if (!node.array) return [];
    return [
      {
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
  return {
    name,
    nodes,
    ...(orders.length > 0 && { orders }),
    results: [...results].map(([result, value]) => ({ name: result, value: moved(value) })),
    defaultFabric: 'torus4x4',
    program,
    loop,
  };
}

/**
 * The kernel of a program's hot loop: the first innermost loop below line `below`, if that is
 * given, and otherwise the most deeply nested one with the most operations.
 */
export function hotLoopKernel(
  name: string,
  program: Program,
  file: string,
  below?: number,
): Kernel {
  const loops = loopsOf(program.blocks);
  const lineOf = ({ header }: Loop): number => program.blocks[header].line;
  const sizeOf = ({ blocks }: Loop): number =>
    sum(blocks.map((block) => program.blocks[block].nodes.length));
  const tangled = loops.find(({ header, blocks }) => blocks[0] !== header);
  if (tangled)
    throw new InputError('a jump enters this loop in the middle', { file, line: lineOf(tangled) });
  const [hot] = loops
    .filter((loop) => loop.innermost && lineOf(loop) > (below ?? 0))
    .sort((left, right) =>
      below
        ? lineOf(left) - lineOf(right)
        : right.depth - left.depth || sizeOf(right) - sizeOf(left),
    );
  if (!hot)
    throw new InputError(`${program.name} has no loop to map${below ? ' below this line' : ''}`, {
      file,
      line: below ?? program.blocks[0].line,
    });
  const place = { file, line: lineOf(hot) };
  checkLimit('operations in one loop', sizeOf(hot), LIMITS.nodes / 10, place);
  checkLimit('blocks in one loop', hot.blocks.length, LIMITS.nodes / 50, place);
  const kernel = kernelOf(name, program, hot);
  if (!kernel.loop!.trips && !kernel.loop!.exit)
    throw new InputError('this loop never ends', place);
  return below ? { ...kernel, loop: { ...kernel.loop!, marked: true } } : kernel;
}
