// How the values of a loop change from one iteration to the next, and how many iterations it runs.
import { obtain } from '../../base/lists.js';
import { isUse, type Fixed, type OpNode, type Operand } from '../../kernel/kernel.js';
import { DataflowBuilder, isVolatile } from '../builder.js';
import { LinearForms } from './linear.js';
import {
  ONE,
  ZERO,
  integer,
  integerOf,
  prune,
  same,
  variable,
} from '../../kernel/program/operands.js';
import {
  mayOverlap,
  type Dataflow,
  type Program,
  type Write,
} from '../../kernel/program/program.js';
import { oppositeOf } from '../simplify.js';

/** In iteration k the value is `start + k * stride`. Both are values of the setup code. */
export interface Affine {
  readonly start: Operand;
  readonly stride: Operand;
}

const MIRRORED: Record<string, string> = { lt: 'gt', gt: 'lt', le: 'ge', ge: 'le', ne: 'ne' };

export class Evolution {
  /** Code that runs once before the loop. It reads the variables as they are on entry. */
  readonly setup: DataflowBuilder;
  readonly forms: LinearForms;
  /** The step of each variable that grows by an invariant amount. */
  readonly steps = new Map<string, Operand>();
  private readonly known = new Map<number, Affine | undefined>();
  private readonly exported = new Map<number, Write>();
  private readonly stored: string[];

  /** `next` holds, for every variable that the loop changes, its value in the next iteration. */
  constructor(
    private readonly program: Program,
    private readonly nodes: readonly OpNode[],
    private readonly next: ReadonlyMap<string, Operand>,
  ) {
    this.setup = new DataflowBuilder(program);
    this.forms = new LinearForms(this.setup.nodes);
    this.stored = nodes.filter(({ op }) => op === 'store').map(({ array }) => array!);
    const body = new LinearForms(nodes);
    const steps = [...next].map(([name, value]) => {
      const { offset, terms } = body.minus(value, variable(name));
      const step = [...terms.values()].reduce<Operand | undefined>((total, { operand, factor }) => {
        const term = this.hoisted(operand);
        return (
          total &&
          term &&
          this.setup.emit('i32.add', total, this.setup.emit('i32.mul', term, integer(factor)))
        );
      }, integer(offset));
      return [name, step] as const;
    });
    for (const [name, step] of steps) if (step) this.steps.set(name, step);
    this.known.clear();
  }

  of(operand: Operand): Affine | undefined {
    if (isUse(operand))
      return obtain(this.known, operand.node, () => this.derive(this.nodes[operand.node]));
    const changes = 'invariant' in operand && this.next.has(operand.invariant);
    const stride = changes ? this.steps.get(operand.invariant) : ZERO;
    return stride && { start: operand, stride };
  }

  /** The value in the setup code, if it is the same in every iteration. */
  hoisted(operand: Operand): Operand | undefined {
    const affine = this.of(operand);
    return affine && same(affine.stride, ZERO) ? affine.start : undefined;
  }

  /** A value of the setup code, as a constant or a variable that the loop can read. */
  fixed(value: Operand): Fixed {
    if (!isUse(value)) return value;
    const write = obtain(this.exported, value.node, () => ({
      variable: `$${this.exported.size + 1}`,
      value,
    }));
    return variable(write.variable);
  }

  /** The part of the setup code that computes what `fixed` has handed out, and `more`. */
  setupCode(more: readonly Write[] = []): Dataflow {
    const writes = [...this.exported.values(), ...more];
    const { nodes, moved } = prune(
      this.setup.nodes,
      writes.map(({ value }) => value),
    );
    return { nodes, writes: writes.map((write) => ({ ...write, value: moved(write.value) })) };
  }

  /** The number of iterations of a loop that goes on while `condition` has the given truth. */
  tripsWhile(condition: Operand, truth: boolean): Operand | undefined {
    const node = isUse(condition) ? this.nodes[condition.node] : undefined;
    const compares = node && oppositeOf(node.op);
    const test = compares ? node : { op: 'i32.ne', operands: [condition, ZERO] };
    const op = truth ? test.op : oppositeOf(test.op)!;
    const [, written, sign] = /^i32\.(ne|[lg][te])(_[su])?$/.exec(op) ?? [];
    const flipped = this.hoisted(test.operands[0]) !== undefined;
    const [moving, fixed] = flipped ? test.operands.toReversed() : test.operands;
    const [counter, bound] = [this.of(moving), this.hoisted(fixed)];
    const step = integerOf(counter?.stride);
    if (!written || !counter || !bound || !step) return undefined;
    // With a longer step, these could jump over the bound and wrap round.
    if (sign !== '_s' && Math.abs(step) !== 1) return undefined;
    const relation = flipped ? MIRRORED[written] : written;
    if (relation !== 'ne' && relation.startsWith('l') !== step > 0) return undefined;

    const { setup } = this;
    const [low, high] = step > 0 ? [counter.start, bound] : [bound, counter.start];
    const gap = setup.emit('i32.sub', high, low);
    if (relation === 'ne') return setup.emit('i32.add', gap, ONE);
    const room = relation.endsWith('t') ? setup.emit('i32.sub', gap, ONE) : gap;
    const trips = setup.emit(
      'i32.add',
      setup.emit('i32.div_u', room, integer(Math.abs(step))),
      integer(2),
    );
    return setup.emit(
      'choose',
      setup.emit(`i32.${relation}${sign}`, counter.start, bound),
      trips,
      ONE,
    );
  }

  private derive(node: OpNode): Affine | undefined {
    const { op, array } = node;
    if (op === 'store' || (array && isVolatile(this.program, array))) return undefined;
    if (op === 'load' && this.stored.some((other) => mayOverlap(this.program, array!, other)))
      return undefined;
    const operands = node.operands.flatMap((operand) => this.of(operand) ?? []);
    if (operands.length < node.operands.length) return undefined;
    const [starts, strides] = [
      operands.map(({ start }) => start),
      operands.map(({ stride }) => stride),
    ];
    const still = strides.map((stride) => same(stride, ZERO));
    const moving = (...factors: Operand[]): Affine => ({
      start: this.setup.copy(node, starts),
      stride: this.setup.emit(op, ...factors),
    });
    if (still.every(Boolean)) return { start: this.setup.copy(node, starts), stride: ZERO };
    if (/^i32\.(add|sub|neg)$/.test(op)) return moving(...strides);
    if (/^i32\.(mul|shl)$/.test(op) && still[1]) return moving(strides[0], starts[1]);
    return op === 'i32.mul' && still[0] ? moving(strides[1], starts[0]) : undefined;
  }
}
