import type { KernelNode, OpNode, Operand, Use } from './node.js';
import type { Directives, Original } from './program/directives.js';
import type { Offload, PassReport } from './program/offload.js';
import type { MappedLoop, Program } from './program/program.js';
import type { ReadOptions } from './read-with.js';

export type * from './node.js';

/** `to` must fire after `from` of `distance` iterations before, though no data passes. */
export interface Order {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
}

/** A value read once, after the last iteration. */
export interface Result {
  readonly name: string;
  readonly value: Operand;
}

/** How a word is read from, and shown to, the user. Absent means an unsigned 64-bit word. */
export type ValueType = 'i32' | 'u32' | 'f32' | 'f64';

/** A dataflow graph: one iteration of a loop. Nodes refer to each other by index. */
export interface Kernel {
  readonly name: string;
  readonly nodes: readonly KernelNode[];
  readonly orders?: readonly Order[];
  readonly results?: readonly Result[];
  /** Types of ports, invariants, results and arrays, by name. */
  readonly types?: Readonly<Record<string, ValueType>>;
  /** What the reader had to make up because the file does not say. */
  readonly assumptions?: readonly string[];
  /** The bundled fabric that suits this kind of kernel, for when the user names none. */
  readonly defaultFabric?: string;
  /** The options with which a C file was read, if there were any. */
  readonly readWith?: ReadOptions;
  /** The whole function, for a kernel that is one of its loops. */
  readonly program?: Program;
  /** Which loop of `program` the nodes compute, and how the host runs it. */
  readonly loop?: MappedLoop;
  /** In place of `loop`, where the nodes are only the loop's arithmetic and the host does the rest. */
  readonly offload?: Offload;
  /** In place of nodes, for a kernel written in OpenEdgeCGRA's assembly: words by step, then PE. */
  readonly assembly?: readonly (readonly number[])[];
  /** How the user wants `program` compiled. */
  readonly directives?: Directives;
  /** Set once passes have rewritten `program`. Simulations are compared with this one. */
  readonly original?: Original;
  /** What the passes that every machine gets did. */
  readonly passes?: readonly PassReport[];
}

/** The lanes of one named input or output, in lane order. */
export interface Port {
  readonly kind: 'input' | 'output';
  readonly name: string;
  readonly vector: boolean;
  readonly nodes: readonly number[];
}

/** A value that must travel: one per producer, consumer and distance, however many operands. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly distance: number;
}

export function isUse(operand: Operand): operand is Use {
  return 'node' in operand;
}

/** A node's name in messages, pictures and pins: `sum`, `x`, `A[2]`. */
export function labelOf(node: KernelNode): string {
  return node.kind !== 'op' && node.vector ? `${node.name}[${node.lane}]` : node.name;
}

/** Like `labelOf`, but unique in the kernel: a port that shares its name gets `in:` or `out:`. */
export function uniqueLabels(kernel: Kernel): string[] {
  const labels = kernel.nodes.map(labelOf);
  const counts = new Map<string, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  const prefixes = { op: '', input: 'in:', output: 'out:' };
  return labels.map((label, index) =>
    counts.get(label) === 1 ? label : prefixes[kernel.nodes[index].kind] + label,
  );
}

export function portsOf(kernel: Kernel, kind?: Port['kind']): Port[] {
  const ports = new Map<string, Port & { nodes: number[] }>();
  kernel.nodes.forEach((node, index) => {
    if (node.kind === 'op' || (kind && node.kind !== kind)) return;
    const key = `${node.kind} ${node.name}`;
    const vector = node.vector ?? false;
    if (!ports.has(key)) ports.set(key, { kind: node.kind, name: node.name, vector, nodes: [] });
    ports.get(key)!.nodes[node.lane] = index;
  });
  return [...ports.values()];
}

export function edgesOf(kernel: Kernel): Edge[] {
  const edges = new Map<string, Edge>();
  kernel.nodes.forEach((node, to) => {
    for (const { node: from, distance = 0 } of node.operands.filter(isUse)) {
      edges.set(`${from} ${to} ${distance}`, { from, to, distance });
    }
  });
  return [...edges.values()];
}

export function invariantsOf(kernel: Kernel): string[] {
  const operands = [
    ...kernel.nodes.flatMap((node) => node.operands),
    ...(kernel.results ?? []).map((result) => result.value),
  ];
  const fixed = operands.flatMap((operand) => (isUse(operand) ? (operand.init ?? []) : [operand]));
  return [...new Set(fixed.flatMap((value) => ('invariant' in value ? [value.invariant] : [])))];
}

export function operationsOf(kernel: Kernel): OpNode[] {
  return kernel.nodes.filter((node) => node.kind === 'op');
}

export function isMemoryAccess(node: KernelNode): node is OpNode {
  return node.kind === 'op' && (node.op === 'load' || node.op === 'store');
}

export function typeOf(kernel: Kernel, name: string): ValueType | undefined {
  return kernel.types && Object.hasOwn(kernel.types, name) ? kernel.types[name] : undefined;
}
