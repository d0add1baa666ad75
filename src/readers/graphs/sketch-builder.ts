// Collects a sketch from a compiler's dump, whose nodes are instructions.
import type { Place } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { markBackEdges } from './back-edges.js';
import { completeSketch } from './sketch-kernel.js';
import { foldPhis } from './sketch-starts.js';
import type { DataType, SketchNode, Wire } from './sketch.js';

/** The operation of a node whose file does not name one. */
export const UNNAMED = 'op';

export class SketchBuilder {
  readonly nodes: SketchNode[] = [];
  private readonly wires: Wire[] = [];
  private readonly invariants = new Map<string, number>();
  private readonly notes = new Map<string, Set<string>>();

  constructor(private readonly file: string) {}

  add(node: SketchNode): number {
    return this.nodes.push(node) - 1;
  }

  constant(value: string, place: () => Place, type?: DataType): number {
    // Compilers write 64-bit integers, and the operations have 32 bits.
    const isInteger = !type && /^-?\d{1,20}$/.test(value);
    const cut = isInteger ? String(BigInt.asIntN(32, BigInt(value))) : value;
    return this.add({ name: `#${this.nodes.length}`, role: 'const', value: cut, type, place });
  }

  invariant(name: string, place: () => Place): number {
    return obtain(this.invariants, name, () => this.add({ name, role: 'invariant', place }));
  }

  /** A fixed value is the same in every iteration, so its wire has no distance. */
  connect(wire: Wire): void {
    const fixed = /^(const|invariant)$/.test(this.nodes[wire.from].role);
    this.wires.push(fixed ? { ...wire, distance: 0 } : wire);
    checkLimit('edges', this.wires.length, LIMITS.edges, this.nodes[wire.to].place);
  }

  result(name: string, from: number, place: () => Place): void {
    this.connect({ from, to: this.add({ name, role: 'result', place }), distance: 0 });
  }

  /** Each text is given once, with all its subjects. */
  note(text: string, subject?: string): void {
    const subjects = obtain(this.notes, text, () => new Set());
    if (subject !== undefined) subjects.add(subject);
  }

  /** A wire without a distance gets 1 if it closes a cycle. */
  finish(name: string): Kernel {
    const { nodes, wires, file } = this;
    const assumptions = [...this.notes].map(([text, subjects]) =>
      subjects.size > 0 ? `${text}: ${listed([...subjects])}` : text,
    );
    const sketch = markBackEdges({ nodes, wires, assumptions, arraysAlias: false });
    return completeSketch(foldPhis(sketch), name, file);
  }
}
