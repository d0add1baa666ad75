// SMT-LIB 2. A 0/1 variable is a Bool, and counting uses Z3's pseudo-Boolean operators.
import { isBinary, type Constraint, type Literal, type Model, type Term } from '../model.js';
import { oneLine, variableNames } from './names.js';

const numeral = (value: number): string => (value < 0 ? `(- ${-value})` : String(value));
const applied = (operator: string, items: readonly string[], empty: string): string =>
  items.length > 1 ? `(${operator} ${items.join(' ')})` : (items[0] ?? empty);

/** Writes a model's parts as SMT-LIB terms, with the given symbol for each variable. */
export class SmtWriter {
  /** Whether every variable is 0/1, so that a SAT solver can take the model whole. */
  readonly propositional: boolean;

  constructor(
    private readonly model: Model,
    private readonly symbols: readonly string[],
  ) {
    this.propositional = model.variables.every(isBinary);
  }

  declarations(): string[] {
    return this.model.variables.map((domain, index) => {
      const [symbol, { lower, upper }] = [this.symbols[index + 1], domain];
      if (!isBinary(domain)) {
        return `(declare-const ${symbol} Int) (assert (<= ${numeral(lower)} ${symbol} ${numeral(upper)}))`;
      }
      const fixed =
        lower === upper ? ` (assert ${this.literal((index + 1) * (lower ? 1 : -1))})` : '';
      return `(declare-const ${symbol} Bool)${fixed}`;
    });
  }

  assertion(constraint: Constraint): string {
    return `(assert ${this.formula(constraint)})`;
  }

  sum(terms: readonly Term[]): string {
    const parts = terms.map(([coefficient, variable]) => {
      const symbol = this.symbols[variable];
      if (isBinary(this.model.variables[variable - 1]))
        return `(ite ${symbol} ${numeral(coefficient)} 0)`;
      return coefficient === 1 ? symbol : `(* ${numeral(coefficient)} ${symbol})`;
    });
    return applied('+', parts, '0');
  }

  literal(literal: Literal): string {
    return literal > 0 ? this.symbols[literal] : `(not ${this.symbols[-literal]})`;
  }

  private formula(constraint: Constraint): string {
    if (constraint.kind === 'linear') {
      const { terms, sense, bound, when = [] } = constraint;
      const boolean =
        terms.length > 0 &&
        terms.every(([, variable]) => isBinary(this.model.variables[variable - 1]));
      const relation = boolean
        ? this.weighted(terms, sense, bound)
        : `(${sense} ${this.sum(terms)} ${numeral(bound)})`;
      return applied('or', [...when.map((literal) => this.literal(-literal)), relation], 'false');
    }
    const { kind, count } = constraint;
    const literals = constraint.literals.map((literal) => this.literal(literal));
    const some = applied('or', literals, 'false');
    if (kind === 'clause') return some;
    if (literals.length === 0 || count < 0)
      return String(kind === 'atMost' ? count >= 0 : count === 0);
    const atMost = `((_ at-most ${count}) ${literals.join(' ')})`;
    if (kind === 'atMost') return atMost;
    return `(and ${atMost} ${count === 1 ? some : `((_ at-least ${count}) ${literals.join(' ')})`})`;
  }

  /** Z3's operators take only positive weights, so a negative term counts its negation. */
  private weighted(terms: readonly Term[], sense: string, bound: number): string {
    const count = terms.reduce((total, [weight]) => total - Math.min(0, weight), bound);
    if (count < 0) return String(sense === '>=');
    const operator = sense === '<=' ? 'pble' : sense === '>=' ? 'pbge' : 'pbeq';
    const literals = terms.map(([weight, variable]) =>
      this.literal(weight < 0 ? -variable : variable),
    );
    return `((_ ${operator} ${count} ${terms.map(([weight]) => Math.abs(weight)).join(' ')}) ${literals.join(' ')})`;
  }
}

export function writeSmt(model: Model): string {
  const writer = new SmtWriter(
    model,
    variableNames(model).map((name) => `|${name}|`),
  );
  const explanations = new Map(model.families.map(({ name, explanation }) => [name, explanation]));
  const assertions = model.constraints.flatMap((constraint) => {
    const explanation = explanations.get(constraint.family);
    explanations.delete(constraint.family);
    return [
      ...(explanation ? [`; ${constraint.family}: ${explanation}`] : []),
      writer.assertion(constraint),
    ];
  });
  const logic = writer.propositional && !model.objective ? ['(set-logic QF_FD)'] : [];
  const goal = model.objective
    ? [`(minimize ${writer.sum(model.objective)})`, '(check-sat)', '(get-objectives)']
    : ['(check-sat)'];
  return [
    `; ${oneLine(model.name)}`,
    ...logic,
    ...writer.declarations(),
    ...assertions,
    ...goal,
    '',
  ].join('\n');
}
