// A recursive-descent parser for DIL.
import { quote, unknownName } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { NAME, TokenReader, scan, type Lexicon } from '../tokens.js';
import { parseInteger } from '../../kernel/words.js';
import type {
  Assignment,
  Declaration,
  Expression,
  Module,
  Program,
  Statement,
  Type,
} from './syntax.js';

/** Loosest first: C's order, with concatenation binding tightest. */
const BINARY = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '+ -', '* / %', '.'].map(
  (level) => level.split(' '),
);

const LEXICON: Lexicon = {
  blank: /\s+|\/\/.*/y,
  name: NAME,
  number: /\d\w*/y,
  operator: /<\d+=(?!=)|<<|>>|[<>=!+-]=|&&|\|\||\+\+|--/y,
};

class Parser extends TokenReader {
  private depth = 0;
  private readonly types = new Map<string, Type>(
    ['uint', 'unsigned', 'int', 'signed', 'fixed'].map((name) => [
      name,
      { signed: name === 'int' || name === 'signed' },
    ]),
  );

  program(): Program {
    const constants: Statement[] = [];
    const modules = new Map<string, Module>();
    while (this.peek().text) {
      const { at } = this;
      if (this.accept('typedef')) this.typedef();
      else if (this.sees('const') || this.types.has(this.peek().text))
        constants.push(this.statement());
      else {
        const name = this.name();
        if (modules.has(name)) this.fail({ offset: at }, `${quote(name)} is defined twice`);
        this.expect('(');
        const parameters = this.listTo(')', () => this.parameter());
        if (!this.sees('{')) this.expected('"{"');
        modules.set(name, { at, parameters, body: this.statement() });
      }
    }
    return { constants, modules };
  }

  private get at(): number {
    return this.peek().offset;
  }

  private name(): string {
    return this.expectKind('name', 'a name').text;
  }

  /** The paper writes the new name after the type in one figure, and before it in another. */
  private typedef(): void {
    const nameFirst =
      this.peek(1).text === 'fixed' && this.types.has(this.peek().text)
        ? this.endsAfterType()
        : this.peek(1).text === 'fixed';
    const name = nameFirst ? this.name() : undefined;
    const type = this.type();
    this.types.set(name ?? this.name(), type);
    this.expect(';');
  }

  private endsAfterType(): boolean {
    let ahead = 0;
    while (this.peek(ahead + 1).text && this.peek(ahead + 1).text !== ';') ahead++;
    return this.peek(ahead).text === '>';
  }

  private listTo<Item>(end: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(end)) {
      items.push(item());
      if (!this.sees(end) && !this.accept(',')) this.expected(`"," or "${end}"`);
    }
    return items;
  }

  private nested<Result>(parse: () => Result): Result {
    if (++this.depth > LIMITS.nesting)
      this.fail(this.peek(), `nested more than ${LIMITS.nesting} deep`);
    const result = parse();
    this.depth--;
    return result;
  }

  private type(): Type {
    this.accept('const');
    const sign = this.peek(1).text === 'fixed' && this.accept('signed', 'unsigned');
    const token = this.peek();
    const name = this.name();
    if (!this.types.has(name))
      throw unknownName('type', name, [...this.types.keys()], this.placeOf(token));
    if (name !== 'fixed') return this.types.get(name)!;
    this.expect('<');
    const width = this.accept('*')
      ? undefined
      : this.binary(BINARY.findIndex((level) => level.includes('+')));
    if (this.accept(',') && !this.accept('0'))
      this.fail(
        this.peek(),
        'fractional bits are not supported; write fixed<width,0> and scale with shifts',
      );
    this.expect('>');
    return { signed: sign === 'signed', width };
  }

  private declarator(type: Type): Declaration {
    const { at } = this;
    const name = this.name();
    const sizes: Expression[] = [];
    while (this.accept('[')) {
      sizes.push(this.expression());
      this.expect(']');
    }
    return { at, type, name, sizes };
  }

  private parameter(): Declaration {
    const leading = this.accept('in', 'out');
    return { ...this.declarator(this.type()), direction: leading ?? this.accept('in', 'out') };
  }

  private assignment(): Assignment {
    const { at } = this;
    const target = this.postfix();
    const update = this.accept('++', '--', '+=', '-=');
    if (update) {
      const step: Expression =
        update[1] === '=' ? this.expression() : { kind: 'number', at, value: 1n };
      return {
        kind: 'assign',
        at,
        target,
        delay: 0,
        value: { kind: 'operator', at, op: update[0], operands: [target, step] },
      };
    }
    if (!/^(<\d+)?=$/.test(this.peek().text)) this.expected('"=" or "<1="');
    const delay = Number(this.take().text.slice(1, -1));
    return { kind: 'assign', at, target, delay, value: this.expression() };
  }

  private simpleStatement(): Statement {
    const { at } = this;
    if (
      this.sees('const') ||
      this.types.has(this.peek().text) ||
      (this.peek().kind === 'name' && this.peek(1).kind === 'name')
    ) {
      const type = this.type();
      const declarations: Declaration[] = [];
      do
        declarations.push({
          ...this.declarator(type),
          value: this.accept('=') ? this.expression() : undefined,
        });
      while (this.accept(','));
      return { kind: 'declare', at, declarations };
    }
    if (this.peek(1).text !== '(') return this.assignment();
    const name = this.name();
    this.take();
    return { kind: 'call', at, name, operands: this.listTo(')', () => this.expression()) };
  }

  private before<Result>(end: string, result: Result): Result {
    this.expect(end);
    return result;
  }

  private statement(): Statement {
    return this.nested((): Statement => {
      const { at } = this;
      if (this.accept('{')) {
        const body: Statement[] = [];
        while (!this.accept('}'))
          body.push(this.peek().text ? this.statement() : this.expected('"}"'));
        return { kind: 'block', at, body };
      }
      if (this.accept(';')) return { kind: 'block', at, body: [] };
      const keyword = this.accept('if', 'for');
      if (!keyword) return this.before(';', this.simpleStatement());
      this.expect('(');
      if (keyword === 'if') {
        const [test, then] = [this.before(')', this.expression()), this.statement()];
        return {
          kind: 'if',
          at,
          test,
          then,
          otherwise: this.accept('else') ? this.statement() : undefined,
        };
      }
      const first = this.before(';', this.simpleStatement());
      const test = this.before(';', this.expression());
      return {
        kind: 'for',
        at,
        first,
        test,
        step: this.before(')', this.assignment()),
        body: this.statement(),
      };
    });
  }

  private expression(): Expression {
    return this.nested((): Expression => {
      const test = this.binary(0);
      const { at } = this;
      if (!this.accept('?')) return test;
      return {
        kind: 'operator',
        at,
        op: '?',
        operands: [test, this.before(':', this.expression()), this.expression()],
      };
    });
  }

  private binary(level: number): Expression {
    if (level === BINARY.length) return this.unary();
    let left = this.binary(level + 1);
    while (this.sees(...BINARY[level]))
      left = {
        kind: 'operator',
        at: this.at,
        op: this.take().text,
        operands: [left, this.binary(level + 1)],
      };
    return left;
  }

  private unary(): Expression {
    const { at } = this;
    const op = this.accept('-', '+', '~', '!');
    return op
      ? { kind: 'operator', at, op, operands: [this.nested(() => this.unary())] }
      : this.postfix();
  }

  private postfix(of = this.primary()): Expression {
    const { at } = this;
    if (!this.accept('[')) return of;
    const high = this.expression();
    const low = this.accept(',') ? this.expression() : undefined;
    this.expect(']');
    return this.nested(() => this.postfix({ kind: 'index', at, of, high, low }));
  }

  private primary(): Expression {
    const { at } = this;
    if (this.accept('(')) return this.before(')', this.expression());
    if (this.accept('{'))
      return { kind: 'list', at, items: this.listTo('}', () => this.expression()) };
    if (this.peek().kind === 'name') return { kind: 'name', at, name: this.name() };
    const value = parseInteger(this.peek().text) ?? this.expected('a value');
    this.take();
    return { kind: 'number', at, value };
  }
}

export function parseDil(source: Source): Program {
  return new Parser(source, scan(source, LEXICON, LIMITS.tokens)).program();
}
