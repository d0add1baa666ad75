import {
  invariantsOf,
  isUse,
  typeOf,
  uniqueLabels,
  type Fixed,
  type Kernel,
  type Operand,
} from '../../kernel/kernel.js';
import { DEFAULT_ARRAY } from '../../kernel/memory.js';

type Attributes = Record<string, string | number | undefined>;

/** DOT has no escape for a backslash at the end of a string, so backslashes become slashes. */
const quoted = (text: string | number): string =>
  `"${String(text).replaceAll('\\', '/').replaceAll('"', '\\"')}"`;

function list(attributes: Attributes): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `[${given.map(([key, value]) => `${key}=${quoted(value!)}`).join(', ')}]`;
}

/** The kernel in our own DOT dialect, which reads back as the same kernel and which Graphviz draws. */
export function writeDot(kernel: Kernel): string {
  const [nodeLines, edgeLines]: string[][] = [[], []];
  const taken = new Set<string>();
  const declare = (wanted: string, name: string, attributes: Attributes): string => {
    let id = wanted;
    while (taken.has(id)) id += "'";
    taken.add(id);
    nodeLines.push(
      `  ${quoted(id)} ${list({ ...attributes, as: id === name ? undefined : name })};`,
    );
    return id;
  };
  const datatype = (name: string): string => typeOf(kernel, name) ?? 'u64';
  const ids = uniqueLabels(kernel).map((label, index) => {
    const node = kernel.nodes[index];
    const { name, group: part } = node;
    if (node.kind !== 'op')
      return declare(label, name, {
        opcode: node.kind,
        lane: node.vector ? node.lane : undefined,
        datatype: datatype(name),
        part,
      });
    const array = node.array ?? DEFAULT_ARRAY;
    const access = /^(load|store)$/.test(node.op) && {
      array,
      alias: node.aliasSet,
      datatype: datatype(array),
    };
    return declare(label, name, { op: node.op, label: `${name} ${node.op}`, ...access, part });
  });
  const invariants = new Map(
    invariantsOf(kernel).map((name) => [
      name,
      declare(name, name, { opcode: 'invariant', datatype: datatype(name) }),
    ]),
  );
  const fixedId = (fixed: Fixed): string =>
    'invariant' in fixed
      ? invariants.get(fixed.invariant)!
      : declare(`#${taken.size}`, `#${taken.size}`, {
          opcode: 'const',
          value: fixed.constant,
          datatype: 'u64',
          label: fixed.constant,
        });
  const connect = (operand: Operand, to: string, slot: string | number): void => {
    const carried = isUse(operand) && operand.distance ? operand : undefined;
    const init =
      carried?.init &&
      Array.from({ length: carried.distance! }, (_, index) =>
        fixedId(carried.init![index] ?? { constant: '0' }),
      ).join(',');
    const from = isUse(operand) ? ids[operand.node] : fixedId(operand);
    edgeLines.push(
      `  ${quoted(from)} -> ${quoted(to)} ${list({ operand: slot, distance: carried?.distance, init })};`,
    );
  };

  kernel.nodes.forEach((node, index) => {
    const guard =
      node.kind === 'op' && node.predicate !== undefined && (node.predicate ? 'pred' : 'unless');
    node.operands.forEach((operand, slot) =>
      connect(operand, ids[index], guard && slot === node.operands.length - 1 ? guard : slot),
    );
  });
  for (const { name, value } of kernel.results ?? [])
    connect(value, declare(name, name, { opcode: 'result', datatype: datatype(name) }), 0);
  for (const { from, to, distance } of kernel.orders ?? []) {
    edgeLines.push(
      `  ${quoted(ids[from])} -> ${quoted(ids[to])} ${list({ kind: 'order', distance, style: 'dashed' })};`,
    );
  }
  return [`digraph ${quoted(kernel.name)} {`, ...nodeLines, ...edgeLines, '}', ''].join('\n');
}
