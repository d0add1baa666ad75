// Turns the wires of a sketch into operands, and works out the types of its names on the way.
import { InputError, quote } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { groupBy, range } from '../../base/lists.js';
import type { Fixed, Operand } from '../../kernel/kernel.js';
import { DEFAULT_ARRAY } from '../../kernel/memory.js';
import { parseWord } from '../../kernel/values.js';
import { arityOf, operandType, resultType } from '../../kernel/operations/spellings.js';
import type { DataType, Sketch, SketchNode, Wire } from './sketch.js';

export class Wiring {
  readonly types = new Map<string, DataType>();
  readonly seeded = new Set<string>();
  /** Each sketch node's index in the kernel, for those that fire. */
  readonly indices = new Map<number, number>();
  private readonly incoming: Map<number, Wire[]>;
  /** The constants and invariants, which an initial value may name. */
  private readonly fixed = new Map<string, number>();

  constructor(private readonly sketch: Sketch) {
    this.incoming = groupBy(
      sketch.wires.filter(({ slot }) => slot !== 'order'),
      ({ to }) => to,
    );
    sketch.nodes.forEach(({ name, role }, index) => {
      if (role === 'const' || role === 'invariant') this.fixed.set(name, index);
      else if (role !== 'result') this.indices.set(index, this.indices.size);
    });
  }

  /** A name takes the type that its node declares, or else the first that it is used as. */
  note(name: string, type: DataType | undefined): void {
    if (type && !this.types.has(name)) this.types.set(name, type);
  }

  private seed(name: string, type: DataType | undefined): Fixed {
    this.seeded.add(name);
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
    if (source.op === 'load') this.note(source.array ?? DEFAULT_ARRAY, source.type ?? wanted);
    const node = this.indices.get(from)!;
    checkLimit('iterations of distance', distance, LIMITS.distance, sink.place);
    if (distance === 0) return { node };
    if (init && init.length > 1 && init.length !== distance)
      throw new InputError(
        `the edge ${name} -> ${sink.name} has distance ${distance} ` +
          `but ${init.length} initial values`,
        sink.place(),
      );
    const type = source.type ?? this.producedType(from) ?? wanted;
    const initial = (text: string): Fixed => {
      if (/^[+-]?[\d.]/.test(text)) return this.constant(text, type, sink);
      const named = this.fixed.get(text);
      this.note(text, type);
      return named === undefined
        ? { invariant: text }
        : (this.operand({ from: named, to }, type) as Fixed);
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
    return op === 'load' ? this.types.get(array ?? DEFAULT_ARRAY) : resultType(op!);
  }

  /** Puts each wire at its operand, and seeds the operands that no wire gives. */
  operands(index: number): { operands: Operand[]; predicate?: boolean } {
    const node = this.sketch.nodes[index];
    const wires = this.incoming.get(index) ?? [];
    const fail = (problem: string): never => {
      throw new InputError(`${node.name} ${problem}`, node.place());
    };
    const arity =
      node.role === 'op'
        ? arityOf(node.op!)
        : Number(node.role === 'output' || node.role === 'result');
    if (node.role !== 'op' && wires.length > arity)
      fail(`is declared as ${node.role}, and has too many edges into it`);
    const checkOperands = (count: number): void =>
      checkLimit(`operands for ${node.name}`, count, LIMITS.operands, node.place);
    checkOperands(wires.length);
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
    const count = Math.max(slots.length, arity);
    checkOperands(count + guards.length);
    const operands = range(count).map((slot) => {
      const wanted = node.role === 'op' ? operandType(node.op!, slot) : node.type;
      return slots[slot]
        ? this.operand(slots[slot], wanted)
        : this.seed(`${node.name}.${slot}`, wanted);
    });
    if (node.op === 'store')
      this.note(
        node.array ?? DEFAULT_ARRAY,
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
