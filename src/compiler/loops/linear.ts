// Integer values as sums of multiples of other values, in wrapping 32-bit arithmetic.
import { isUse, type OpNode, type Operand } from '../../kernel/kernel.js';
import { integerOf, keyOf } from '../../kernel/program/operands.js';

export interface Linear {
  readonly offset: number;
  /** By the key of each operand that is not itself a sum or a constant multiple. */
  readonly terms: ReadonlyMap<string, { readonly operand: Operand; readonly factor: number }>;
}

const NOTHING: Linear = { offset: 0, terms: new Map() };

/** `base + scale * addend`. */
function combine(base: Linear, scale: number, addend: Linear): Linear {
  const terms = new Map(base.terms);
  for (const [key, term] of addend.terms) {
    const factor = ((terms.get(key)?.factor ?? 0) + Math.imul(scale, term.factor)) | 0;
    if (factor === 0) terms.delete(key);
    else terms.set(key, { operand: term.operand, factor });
  }
  return { offset: (base.offset + Math.imul(scale, addend.offset)) | 0, terms };
}

/** The linear forms of the values of one block, which may still be growing. */
export class LinearForms {
  private readonly forms: Linear[] = [];

  constructor(private readonly nodes: readonly OpNode[]) {}

  of(operand: Operand): Linear {
    if ('constant' in operand) return { ...NOTHING, offset: integerOf(operand)! };
    if (!isUse(operand)) return LinearForms.atom(operand);
    while (this.forms.length <= operand.node) this.forms.push(this.expand(this.forms.length));
    return this.forms[operand.node];
  }

  minus(one: Operand, other: Operand): Linear {
    return combine(this.of(one), -1, this.of(other));
  }

  /** `one - other`, if that is a constant. */
  difference(one: Operand, other: Operand): number | undefined {
    const { offset, terms } = this.minus(one, other);
    return terms.size === 0 ? offset : undefined;
  }

  /** Equal for values that differ by a constant. */
  familyOf(operand: Operand): string {
    return [...this.of(operand).terms]
      .map(([key, { factor }]) => `${factor}${key}`)
      .sort()
      .join(' ');
  }

  private static atom(operand: Operand): Linear {
    return { offset: 0, terms: new Map([[keyOf(operand), { operand, factor: 1 }]]) };
  }

  private expand(node: number): Linear {
    const { op, operands } = this.nodes[node];
    const [left, right] = operands;
    const factor = integerOf(right);
    if (op === 'i32.add') return combine(this.of(left), 1, this.of(right));
    if (op === 'i32.sub') return this.minus(left, right);
    if (op === 'i32.neg') return combine(NOTHING, -1, this.of(left));
    if (op === 'i32.mul' && factor !== undefined) return combine(NOTHING, factor, this.of(left));
    if (op === 'i32.shl' && factor !== undefined)
      return combine(NOTHING, 1 << factor, this.of(left));
    return LinearForms.atom({ node });
  }
}
