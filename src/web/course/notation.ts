// The students' algebraic notation. It is parsed into linear constraints, and never run as code.
//
//   line     = ["for" binders ":"] [variable "=>"] sum ("<=" | ">=" | "=") sum
//   sum      = product {("+" | "-") product}
//   product  = factor {["*"] factor}
//   factor   = number | name ["[" index {"," index} "]"] | "sum(" binders ":" sum ")" | "(" sum ")" | "-" factor
//   binders  = name "in" set {"," name "in" set}
import { InputError, didYouMean, quote } from '../../base/errors.js';
import type { Linear, Sense, Term } from '../../solvers/model.js';

export interface Vocabulary {
  /** By full name, such as `on[y,p0]`, in the order of their numbers. */
  readonly variables: readonly string[];
  readonly sets?: Readonly<Record<string, readonly string[]>>;
  readonly allowsImplication?: boolean;
}

interface Affine {
  readonly terms: readonly Term[];
  readonly constant: number;
}

type Scope = ReadonlyMap<string, string>;
type Lazy<Value> = (scope: Scope) => Value;

const [MOST_DEPTH, MOST_STEPS] = [30, 5000];
const scaled = ({ terms, constant }: Affine, by: number): Affine => ({ terms: terms.map(([weight, variable]) => [weight * by, variable]), constant: constant * by });
const added = (parts: readonly Affine[]): Affine => ({ terms: parts.flatMap(({ terms }) => terms), constant: parts.reduce((total, { constant }) => total + constant, 0) });

class LineParser {
  private readonly tokens: { text: string; column: number }[];
  private at = 0;
  private depth = 0;

  constructor(text: string, private readonly line: number, private readonly vocabulary: Vocabulary, private readonly budget: { steps: number }) {
    const plain = text.replaceAll('≤', '<=').replaceAll('≥', '>=').replaceAll('−', '-');
    this.tokens = [...plain.matchAll(/[a-z_]\w*|\d+(?:\.\d+)?|[<>=]=|=>|\S/gi)].map((match) => ({ text: match[0], column: match.index + 1 }));
    this.tokens.push({ text: '', column: plain.length + 1 });
  }

  private get next(): string {
    return this.tokens[this.at].text;
  }

  private fail(problem: string, at = this.at): never {
    throw new InputError(problem, { file: 'constraint', line: this.line, column: this.tokens[at].column });
  }

  private accept(text: string): boolean {
    return this.next === text && ++this.at > 0;
  }

  private expect(pattern: RegExp, wanted: string): string {
    if (!pattern.test(this.next)) this.fail(`expected ${wanted}, found ${this.next ? quote(this.next) : 'the end of the line'}`);
    return this.tokens[this.at++].text;
  }

  /** A name with its indices filled in, as in `at[t-1]` to `at[2]`. */
  private reference(): Lazy<string> {
    const name = this.expect(/^[a-z_]/i, 'a name');
    const indices: Lazy<string>[] = [];
    while (this.accept(indices.length === 0 ? '[' : ',')) {
      const [where, base] = [this.at, this.expect(/^\w/, 'an index')];
      const shift = /^[+-]$/.test(this.next) ? Number(this.expect(/./, '') + this.expect(/^\d+$/, 'a whole number')) : 0;
      indices.push((scope) => {
        const value = scope.get(base) ?? base;
        if (shift !== 0 && !/^\d+$/.test(value)) this.fail(`${value} is not a number, so nothing can be added to it`, where);
        return shift === 0 ? value : String(Number(value) + shift);
      });
    }
    if (indices.length > 0) this.expect(/^\]$/, '"]"');
    return (scope) => (indices.length > 0 ? `${name}[${indices.map((index) => index(scope))}]` : name);
  }

  private binders(): Lazy<Scope[]> {
    const [name] = [this.expect(/^[a-z_]/i, 'a name'), this.expect(/^in$/, '"in"')];
    const [where, set, { sets = {} }] = [this.at, this.reference(), this.vocabulary];
    const rest = this.accept(',') ? this.binders() : (this.expect(/^:$/, '":"'), (scope: Scope): Scope[] => [scope]);
    return (scope) => {
      if (!Object.hasOwn(sets, set(scope))) this.fail(`there is no set ${set(scope)}${didYouMean(set(scope), Object.keys(sets))}`, where);
      if (--this.budget.steps < 0) this.fail('this expands to too many terms', where);
      return sets[set(scope)].flatMap((member) => rest(new Map(scope).set(name, member)));
    };
  }

  private variable(): Lazy<Affine> {
    const [where, reference, { variables }] = [this.at, this.reference(), this.vocabulary];
    return (scope) => {
      const name = reference(scope);
      if (--this.budget.steps < 0) this.fail('this expands to too many terms', where);
      if (variables.includes(name)) return { terms: [[1, variables.indexOf(name) + 1]], constant: 0 };
      if (/^\d+$/.test(scope.get(name) ?? '')) return { terms: [], constant: Number(scope.get(name)) };
      // A cycle outside the horizon has no variable, and counts as 0.
      const timeless = (text: string): string => text.replace(/(?<=[[,])-?\d+(?=[\],])/g, '#');
      if (variables.some((known) => timeless(known) === timeless(name))) return { terms: [], constant: 0 };
      return this.fail(`there is no variable ${name}${didYouMean(name, variables)}`, where);
    };
  }

  private factor(): Lazy<Affine> {
    if (/^\d/.test(this.next)) {
      const constant = Number(this.tokens[this.at++].text);
      return () => ({ terms: [], constant });
    }
    if (!['-', '(', 'sum'].includes(this.next)) return this.variable();
    if (++this.depth > MOST_DEPTH) this.fail('this is nested too deeply');
    if (this.accept('-')) {
      const inner = this.factor();
      this.depth--;
      return (scope) => scaled(inner(scope), -1);
    }
    const summing = this.accept('sum');
    this.expect(/^\($/, '"("');
    const [scopes, inner] = [summing ? this.binders() : (scope: Scope): Scope[] => [scope], this.sum()];
    this.expect(/^\)$/, '")"');
    this.depth--;
    return (scope) => added(scopes(scope).map(inner));
  }

  private product(): Lazy<Affine> {
    const [where, factors] = [this.at, [this.factor()]];
    while (this.accept('*') || /^[a-z_(]/i.test(this.next)) factors.push(this.factor());
    return (scope) =>
      factors.map((factor) => factor(scope)).reduce((left, right) => {
        if (left.terms.length > 0 && right.terms.length > 0) this.fail('a product of two variables is not linear', where);
        return left.terms.length > 0 ? scaled(left, right.constant) : scaled(right, left.constant);
      });
  }

  private sum(): Lazy<Affine> {
    const parts = [this.product()];
    // A minus is left for the next factor to take.
    while (this.accept('+') || this.next === '-') parts.push(this.product());
    return (scope) => added(parts.map((part) => part(scope)));
  }

  constraints(): Linear[] {
    const scopes = this.accept('for') ? this.binders() : (scope: Scope): Scope[] => [scope];
    const arrow = this.tokens.findIndex(({ text }) => text === '=>');
    if (arrow >= 0 && !this.vocabulary.allowsImplication) this.fail('a MILP has no "=>"; write an inequality', arrow);
    const premise = arrow >= 0 ? this.variable() : undefined;
    if (premise) this.expect(/^=>$/, '"=>"');
    const left = this.sum();
    const sense = this.expect(/^([<>=]=|=)$/, '"<=", ">=" or "="').replace('==', '=') as Sense;
    const right = this.sum();
    this.expect(/^$/, 'the end of the line');
    return scopes(new Map()).map((scope) => {
      const { terms, constant } = added([left(scope), scaled(right(scope), -1)]);
      const subject = [`line ${this.line}`, ...[...scope].map((pair) => pair.join(' = '))].join(', ');
      return { kind: 'linear', family: 'your constraint', subject, terms, sense, bound: -constant, when: premise?.(scope).terms.map(([, variable]) => variable) };
    });
  }
}

/** One statement a line; `#` starts a comment. */
export function parseConstraints(text: string, vocabulary: Vocabulary): Linear[] {
  const budget = { steps: MOST_STEPS };
  return text.split(/\r?\n/).flatMap((line, index) => {
    const statement = line.replace(/#.*/, '');
    return statement.trim() ? new LineParser(statement, index + 1, vocabulary, budget).constraints() : [];
  });
}
