// A graph as another tool's file gives it, with whatever that leaves out, and its completion.
import { InputError, quote, type Place } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { groupBy, listed, range } from '../../base/lists.js';
import { zeroDistanceCycle } from '../graph.js';
import {
  isUse,
  type Fixed,
  type Kernel,
  type KernelNode,
  type Operand,
  type Order,
  type Result,
  type ValueType,
} from '../kernel.js';
import { kernelSchema } from '../schema.js';
import { arityOf, operandType, resultType } from './opcodes.js';
import { aliasSets } from './sketch-memory.js';
import { parseWord } from '../values.js';

export type DataType = ValueType | 'u64';

export interface SketchNode {
  readonly name: string;
  readonly role: 'op' | 'input' | 'output' | 'const' | 'invariant' | 'result';
  readonly op?: string;
  /** A constant's value, as written. */
  readonly value?: string;
  readonly type?: DataType;
  readonly array?: string;
  readonly aliasSet?: number;
  /** For a lane of a vector port, or a node that is known to users by another name. */
  readonly port?: string;
  readonly lane?: number;
  readonly group?: number;
  readonly place: () => Place;
}

export interface Wire {
  readonly from: number;
  readonly to: number;
  /** Which operand it is. Without one it takes the first that is free. */
  readonly slot?: number | 'if' | 'unless' | 'order';
  readonly distance?: number;
  /** Numbers, or names of invariants. */
  readonly init?: readonly string[];
}

export interface Sketch {
  readonly nodes: readonly SketchNode[];
  readonly wires: readonly Wire[];
  readonly assumptions: readonly string[];
  /** Accesses to one named array see each other's stores even without an ordering edge. */
  readonly arraysAlias: boolean;
}

class Completion {
  readonly types = new Map<string, DataType>();
  readonly seeded: string[] = [];
  /** Each sketch node's index in the kernel, for those that fire. */
  readonly indices = new Map<number, number>();
  private readonly incoming: Map<number, Wire[]>;

  constructor(private readonly sketch: Sketch) {
    this.incoming = groupBy(
      sketch.wires.filter(({ slot }) => slot !== 'order'),
      ({ to }) => to,
    );
    sketch.nodes.forEach(
      ({ role }, index) =>
        ['op', 'input', 'output'].includes(role) && this.indices.set(index, this.indices.size),
    );
  }

  /** A name takes the type that its node declares, or else the first that it is used as. */
  note(name: string, type: DataType | undefined): void {
    if (type && !this.types.has(name)) this.types.set(name, type);
  }

  private seed(name: string, type: DataType | undefined): Fixed {
    if (!this.seeded.includes(name)) this.seeded.push(name);
    this.note(name, type);
    return { invariant: name };
  }

  private constant(text: string, type: DataType | undefined, node: SketchNode): Fixed {
    const guessed = type ?? (/^[+-]?\d*\.\d/.test(text.trim()) ? 'f32' : 'i32');
    try {
      return { constant: String(parseWord(text, guessed === 'u64' ? undefined : guessed)) };
    } catch {
      throw new InputError(
        `${node.name}: ${quote(text)} is not a value of type ${guessed}`,
        node.place(),
      );
    }
  }

  private operand({ from, to, distance = 0, init }: Wire, wanted: DataType | undefined): Operand {
    const [source, sink] = [this.sketch.nodes[from], this.sketch.nodes[to]];
    const name = source.port ?? source.name;
    if (source.role === 'output' || source.role === 'result')
      throw new InputError(`${source.role} ${name} cannot feed ${sink.name}`, source.place());
    if (source.role !== 'op') this.note(name, source.type ?? wanted);
    if (source.role === 'invariant') return { invariant: name };
    if (source.role === 'const')
      return source.value === undefined
        ? this.seed(name, wanted)
        : this.constant(source.value, source.type ?? wanted, source);
    if (source.op === 'load') this.note(source.array ?? 'memory', source.type ?? wanted);
    const node = this.indices.get(from)!;
    checkLimit('iterations of distance', distance, LIMITS.distance, sink.place());
    if (distance === 0) return { node };
    if (init && init.length > 1 && init.length !== distance)
      throw new InputError(
        `the edge ${name} -> ${sink.name} has distance ${distance} but ${init.length} initial values`,
        sink.place(),
      );
    const type = source.type ?? this.producedType(from) ?? wanted;
    const initial = (text: string): Fixed => {
      if (/^[+-]?[\d.]/.test(text)) return this.constant(text, type, sink);
      const named = this.sketch.nodes.findIndex(
        (other) => other.name === text && ['const', 'invariant'].includes(other.role),
      );
      this.note(text, type);
      return named < 0 ? { invariant: text } : (this.operand({ from: named, to }, type) as Fixed);
    };
    return {
      node,
      distance,
      ...(init && { init: range(distance).map((index) => initial(init[index] ?? init[0])) }),
    };
  }

  producedType(index: number): DataType | undefined {
    const { type, op, role, name, array } = this.sketch.nodes[index];
    if (type || role !== 'op') return type ?? this.types.get(name);
    return op === 'load' ? this.types.get(array ?? 'memory') : resultType(op!);
  }

  /** Puts each wire at its operand, and seeds the operands that no wire gives. */
  operands(index: number): { operands: Operand[]; predicate?: boolean } {
    const node = this.sketch.nodes[index];
    const wires = this.incoming.get(index) ?? [];
    const fail = (problem: string): never => {
      throw new InputError(`${node.name} ${problem}`, node.place());
    };
    if (
      node.role !== 'op' &&
      wires.length > (node.role === 'output' || node.role === 'result' ? 1 : 0)
    )
      fail(`is declared as ${node.role}, and has too many edges into it`);
    const guards = wires.filter(({ slot }) => slot === 'if' || slot === 'unless');
    if (guards.length > 1) fail('has two predicates');
    const slots: Wire[] = [];
    for (const wire of wires.filter(({ slot }) => typeof slot === 'number')) {
      const slot = node.role === 'op' ? (wire.slot as number) : 0;
      if (slot >= LIMITS.operands)
        fail(`has operand ${slot}; the limit is ${LIMITS.operands} operands`);
      if (slots[slot]) fail(`has two edges for operand ${slot}`);
      slots[slot] = wire;
    }
    for (const wire of wires.filter(({ slot }) => slot === undefined))
      slots[range(slots.length + 1).find((at) => !slots[at])!] = wire;
    const count = Math.max(
      slots.length,
      node.role === 'op'
        ? arityOf(node.op!)
        : Number(node.role === 'output' || node.role === 'result'),
    );
    checkLimit(`operands for ${node.name}`, count + guards.length, LIMITS.operands, node.place());
    const operands = range(count).map((slot) => {
      const wanted = node.role === 'op' ? operandType(node.op!, slot) : node.type;
      return slots[slot]
        ? this.operand(slots[slot], wanted)
        : this.seed(`${node.name}.${slot}`, wanted);
    });
    if (node.op === 'store')
      this.note(
        node.array ?? 'memory',
        node.type ?? (slots[0] && this.producedType(slots[0].from)),
      );
    if (node.role !== 'op' && slots[0])
      this.note(node.port ?? node.name, node.type ?? this.producedType(slots[0].from));
    return guards.length > 0
      ? {
          operands: [...operands, this.operand(guards[0], 'i32')],
          predicate: guards[0].slot === 'if',
        }
      : { operands };
  }
}

/** Completes a sketch. What it has to make up is listed in the kernel's assumptions. */
export function completeSketch(sketch: Sketch, name: string, file: string): Kernel {
  checkLimit('nodes', sketch.nodes.length, LIMITS.nodes, { file });
  const completion = new Completion(sketch);
  const { indices, types, seeded } = completion;
  if (indices.size === 0) throw new InputError('the graph has no operations', { file });
  const memory = aliasSets(sketch);
  const [nodes, extras, results]: [KernelNode[], KernelNode[], Result[]] = [[], [], []];
  const used = new Set(sketch.wires.filter(({ slot }) => slot !== 'order').map(({ from }) => from));
  // Operations go first, since they give the types that outputs take.
  const inOrder = [...sketch.nodes.entries()].sort(
    ([, left], [, right]) => Number(right.role === 'op') - Number(left.role === 'op'),
  );
  for (const [index, node] of inOrder) {
    const { operands, predicate } = completion.operands(index);
    const [label, at, group] = [
      node.port ?? node.name,
      indices.get(index)!,
      node.group ? { group: node.group } : {},
    ];
    if (node.role === 'result') results.push({ name: label, value: operands[0] });
    if (node.role === 'op') {
      const access = (node.op === 'load' || node.op === 'store') && {
        array: node.array,
        aliasSet: memory.sets.get(index),
      };
      nodes[at] = {
        kind: 'op',
        name: label,
        op: node.op!,
        operands,
        predicate,
        ...access,
        ...group,
      };
      if (used.has(index) || node.op === 'store') continue;
      results.push({ name: label, value: { node: at } });
      completion.note(label, completion.producedType(index));
    } else if (node.role === 'input' || node.role === 'output') {
      completion.note(label, node.type);
      // Only a PE can hold a constant, so one that leaves the fabric passes through a move.
      if (node.role === 'output' && !isUse(operands[0])) {
        operands[0] = {
          node:
            indices.size +
            extras.push({
              kind: 'op',
              name: `${node.name}.value`,
              op: 'move',
              operands: [operands[0]],
              ...group,
            }) -
            1,
        };
      }
      nodes[at] = {
        kind: node.role,
        name: label,
        lane: node.lane ?? 0,
        ...(node.lane !== undefined && { vector: true }),
        operands,
        ...group,
      };
    }
  }
  const orders = sketch.wires
    .filter(({ slot, from, to }) => slot === 'order' && indices.has(from) && indices.has(to))
    .map(({ from, to, distance = 0 }): Order => ({
      from: indices.get(from)!,
      to: indices.get(to)!,
      distance,
    }));
  const named = [
    ...sketch.nodes
      .filter(({ role }) => role !== 'op' && role !== 'const')
      .map((node) => node.port ?? node.name),
    ...seeded,
    ...results.map((result) => result.name),
    ...memory.arrays,
  ];
  const inits = nodes
    .flatMap((node) => node.operands.filter(isUse).flatMap((use) => use.init ?? []))
    .flatMap((fixed) => ('invariant' in fixed ? [fixed.invariant] : []));
  const typed = [...named, ...inits]
    .map((each) => [each, types.get(each) ?? 'i32'] as const)
    .filter(([, type]) => type !== 'u64');
  const missing =
    seeded.length > 0
      ? [`the file gives no value for ${listed(seeded)}; each is a seeded input`]
      : [];
  const kernel: Kernel = {
    name,
    nodes: [...nodes, ...extras],
    orders,
    results,
    types: Object.fromEntries(typed) as Record<string, ValueType>,
    assumptions: [...sketch.assumptions, ...missing, ...memory.assumptions],
    defaultFabric: 'torus4x4',
  };
  const cycle = zeroDistanceCycle(kernel);
  if (cycle) {
    const names = [...cycle, cycle[0]].map((node) => kernel.nodes[node].name).join(' -> ');
    const first = [...indices].find(([, at]) => at === cycle[0])![0];
    throw new InputError(
      `the cycle ${names} has distance 0; give its carried edge distance=1`,
      sketch.nodes[first].place(),
    );
  }
  const checked = kernelSchema.safeParse(kernel);
  if (!checked.success) throw new InputError(checked.error.issues[0].message, { file });
  return kernel;
}
