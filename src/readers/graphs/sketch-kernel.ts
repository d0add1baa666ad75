// Completes a sketch into a kernel.
import { InputError } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { listed } from '../../base/wording.js';
import { zeroDistanceCycle } from '../../kernel/graph.js';
import { invariantsOf, isUse } from '../../kernel/kernel.js';
import type { Kernel, KernelNode, Order, Result, ValueType } from '../../kernel/kernel.js';
import { kernelSchema } from '../../kernel/schema.js';
import { aliasSets, type MemoryUse } from './sketch-memory.js';
import { Wiring } from './sketch-operands.js';
import type { Sketch } from './sketch.js';

function nodesOf(
  sketch: Sketch,
  wiring: Wiring,
  memory: MemoryUse,
): { nodes: KernelNode[]; results: Result[] } {
  const nodes = new Array<KernelNode>(wiring.indices.size);
  const results: Result[] = [];
  const used = new Set(sketch.wires.filter(({ slot }) => slot !== 'order').map(({ from }) => from));
  // Operations go first, since they give the types that outputs take.
  const inOrder = [...sketch.nodes.entries()].sort(
    ([, left], [, right]) => Number(right.role === 'op') - Number(left.role === 'op'),
  );
  for (const [index, node] of inOrder) {
    const { role, op, array, lane } = node;
    const { operands, predicate } = wiring.operands(index);
    const name = node.port ?? node.name;
    const at = wiring.indices.get(index)!;
    const group = node.group ? { group: node.group } : {};
    if (role === 'result') results.push({ name, value: operands[0] });
    else if (role === 'op') {
      const access = (op === 'load' || op === 'store') && {
        array,
        aliasSet: memory.sets.get(index),
      };
      nodes[at] = { kind: 'op', name, op: op!, operands, predicate, ...access, ...group };
      if (used.has(index) || op === 'store') continue;
      results.push({ name, value: { node: at } });
      wiring.note(name, wiring.producedType(index));
    } else if (role === 'input' || role === 'output') {
      wiring.note(name, node.type);
      // Only a PE can hold a constant, so one that leaves the fabric passes through a move.
      if (role === 'output' && !isUse(operands[0])) {
        const holder = { name: `${node.name}.value`, op: 'move', operands: [operands[0]] };
        operands[0] = { node: nodes.push({ kind: 'op', ...holder, ...group }) - 1 };
      }
      const vector = lane !== undefined && { vector: true };
      nodes[at] = { kind: role, name, lane: lane ?? 0, ...vector, operands, ...group };
    }
  }
  return { nodes, results };
}

function ordersOf({ wires }: Sketch, { indices }: Wiring): Order[] {
  return wires
    .filter(({ slot, from, to }) => slot === 'order' && indices.has(from) && indices.has(to))
    .map(({ from, to, distance = 0 }) => ({
      from: indices.get(from)!,
      to: indices.get(to)!,
      distance,
    }));
}

/** A name whose type nothing shows is an i32. */
function typesOf(names: readonly string[], { types }: Wiring): Record<string, ValueType> {
  const entries = names.flatMap((name) => {
    const type = types.get(name) ?? 'i32';
    return type === 'u64' ? [] : [[name, type] as const];
  });
  return Object.fromEntries(entries);
}

function checkKernel(kernel: Kernel, sketch: Sketch, { indices }: Wiring, file: string): void {
  checkLimit('nodes', kernel.nodes.length, LIMITS.nodes, { file });
  const cycle = zeroDistanceCycle(kernel);
  if (cycle) {
    const names = [...cycle, cycle[0]].map((node) => kernel.nodes[node].name);
    if (names.length > 12) names.splice(6, names.length - 11, '...');
    const [first] = [...indices].find(([, at]) => at === cycle[0])!;
    throw new InputError(
      `the cycle ${names.join(' -> ')} has distance 0; give its carried edge distance=1`,
      sketch.nodes[first].place(),
    );
  }
  const checked = kernelSchema.safeParse(kernel);
  if (!checked.success) throw new InputError(checked.error.issues[0].message, { file });
}

/** What has to be made up is listed in the kernel's assumptions. */
export function completeSketch(sketch: Sketch, name: string, file: string): Kernel {
  const wiring = new Wiring(sketch);
  if (wiring.indices.size === 0) throw new InputError('the graph has no operations', { file });
  const memory = aliasSets(sketch);
  const { nodes, results } = nodesOf(sketch, wiring, memory);
  const seeded = [...wiring.seeded];
  const named = [
    ...sketch.nodes
      .filter(({ role }) => role !== 'op' && role !== 'const')
      .map((node) => node.port ?? node.name),
    ...seeded,
    ...results.map((result) => result.name),
    ...memory.arrays,
    ...invariantsOf({ name, nodes, results }),
  ];
  const missing =
    seeded.length > 0
      ? [`the file gives no value for ${listed(seeded)}; each is a seeded input`]
      : [];
  const kernel: Kernel = {
    name,
    nodes,
    orders: ordersOf(sketch, wiring),
    results,
    types: typesOf(named, wiring),
    assumptions: [...sketch.assumptions, ...missing, ...memory.assumptions],
    defaultFabric: 'torus4x4',
  };
  checkKernel(kernel, sketch, wiring, file);
  return kernel;
}
