import { loadFabric, schedule } from '../../../dist/src/index.js';
import { kernelFrom } from '../../support.js';

/** A bundled fabric with some fields of its sections changed. */
export async function fabricWith(name, changes = {}) {
  const fabric = await loadFabric(name);
  const changed = Object.entries(changes).map(([key, value]) => [
    key,
    typeof value === 'object' ? { ...fabric[key], ...value } : value,
  ]);
  return { ...fabric, ...Object.fromEntries(changed) };
}

export async function listed(kernel, fabric = 'redefine') {
  const given =
    typeof kernel === 'string' && kernel.includes('\n') ? await kernelFrom(kernel) : kernel;
  return schedule({ kernel: given, fabric, scheduler: 'list' });
}

export const op = (name, op, ...operands) => ({
  kind: 'op',
  name,
  op,
  operands: operands.map((operand) =>
    typeof operand === 'number' ? { node: operand } : { constant: operand },
  ),
});

export const output = (node) => ({
  kind: 'output',
  name: `y${node}`,
  lane: 0,
  operands: [{ node }],
});

/** Every way to take one item from each list. */
export function* choices([options, ...rest]) {
  if (!options) return yield [];
  for (const tail of choices(rest)) for (const option of options) yield [option, ...tail];
}

/** A seeded graph with fan-out, long latencies, ordered loads and stores, and carried values. */
export function randomKernel(random, size, { carried = false, inputs = 3 } = {}) {
  const below = (count) => Math.floor(random() * count);
  const nodes = [...Array(inputs).keys()].map((lane) => ({
    kind: 'input',
    name: `x${lane}`,
    lane: 0,
    operands: [],
  }));
  const [orders, last] = [[], {}];
  for (let at = inputs; at < inputs + size; at++) {
    const name = ['i32.add', 'i32.xor', 'i32.sub', 'i32.mul', 'choose', 'load', 'store'][below(7)];
    const node = op(
      `n${at}`,
      name,
      ...Array.from({ length: { choose: 3, load: 1 }[name] ?? 2 }, () =>
        random() < 0.15 ? String(below(4)) : below(at),
      ),
    );
    if (carried && random() < 0.2)
      node.operands[0] = {
        node: below(inputs + size),
        distance: 1 + below(2),
        init: [{ constant: '5' }],
      };
    if (name === 'load' || name === 'store') {
      node.array = random() < 0.7 ? 'a' : 'b';
      node.operands[node.operands.length - 1] =
        random() < 0.7 ? { constant: String(below(2)) } : { node: below(at) };
      if (last[node.array]) orders.push({ from: last[node.array], to: at, distance: 0 });
      last[node.array] = at;
    } else if (carried && random() < 0.1) {
      node.operands.push({ node: below(at) });
      node.predicate = true;
    }
    nodes.push(node);
  }
  const outputs = [inputs + size - 1, inputs + below(size)].map((node, at) => ({
    kind: 'output',
    name: `y${at}`,
    lane: 0,
    operands: [{ node }],
  }));
  return { name: 'random', nodes: [...nodes, ...outputs], orders };
}
