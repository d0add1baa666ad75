// A kernel as nodes and edges with the attributes of our own dialect, for any of the writers.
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

type Values = Readonly<Record<string, string | number | undefined>>;
export type Written = Readonly<Record<string, string | number>>;

export interface Description {
  readonly nodes: readonly { readonly id: string; readonly attributes: Written }[];
  readonly edges: readonly {
    readonly source: string;
    readonly target: string;
    readonly attributes: Written;
  }[];
}

/** Not every format can hold control characters. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cs}\u00a0\ufffe\uffff]/gu, '_');

function given(values: Values): Written {
  return Object.fromEntries(
    Object.entries(values).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, typeof value === 'string' ? printable(value) : value]],
    ),
  );
}

export function describeKernel(kernel: Kernel): Description {
  const nodes: Description['nodes'][number][] = [];
  const edges: Description['edges'][number][] = [];
  const taken = new Set<string>();
  const declare = (wanted: string, name: string, values: Values): string => {
    let id = printable(wanted);
    while (taken.has(id)) id += "'";
    taken.add(id);
    nodes.push({ id, attributes: given({ ...values, as: id === name ? undefined : name }) });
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
      array: node.array,
      // Without either, a reader would take the accesses never to meet.
      alias: node.aliasSet ?? (node.array === undefined ? 0 : undefined),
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
    const attributes = given({ operand: slot, distance: carried?.distance, init });
    edges.push({ source: from, target: to, attributes });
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
    const attributes = { kind: 'order', distance, style: 'dashed' };
    edges.push({ source: ids[from], target: ids[to], attributes });
  }
  return { nodes, edges };
}
