import { InputError, didYouMean, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { range } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { isUse, type Kernel, type KernelNode, type Operand } from '../../kernel/kernel.js';
import { canonicalOperation } from '../../kernel/operations/index.js';
import { typedOperation } from '../../kernel/operations/typed-names.js';
import { readConstant } from './constants.js';
import { dfgTokens } from './tokens.js';
import { TokenReader, type Token } from '../tokens.js';

const PORT_KEYWORD = /^(input|output)(?:vec)?(\d*)$/i;

class DfgReader {
  readonly nodes: KernelNode[] = [];
  private readonly values = new Map<string, Operand>();
  private readonly ports = new Set<string>();
  /** How often each operation name has been given out. */
  private readonly opNames = new Map<string, number>();
  private group = 0;

  constructor(private readonly tokens: TokenReader) {}

  readAll(): void {
    const { tokens } = this;
    while (tokens.peek().kind !== 'eof') {
      const first = tokens.peek();
      if (first.kind === 'rule') {
        tokens.take();
        if (this.nodes.length > 0) this.group = (this.nodes.at(-1)!.group ?? 0) + 1;
      } else if (first.kind !== 'end') {
        this.readStatement(
          tokens.expectKind('name', 'a statement such as "Input: x" or "y = Op(a, b)"'),
        );
      }
      if (tokens.peek().kind !== 'eof') tokens.expectKind('end', 'the end of the statement');
    }
  }

  private readStatement(first: Token): void {
    const { tokens } = this;
    if (tokens.accept(':')) return this.readPort(first);
    if (tokens.sees(',')) this.refuse(first, 'an operation with several results');
    if (PORT_KEYWORD.test(first.text) && tokens.peek().kind === 'name') tokens.expect(':');
    tokens.expect('=');
    this.values.set(first.text, this.readValue(first.text, 0));
  }

  private refuse(token: Token, construct: string): never {
    return this.tokens.fail(token, `${construct} belongs to later hardware and is not supported`);
  }

  private add(node: KernelNode, token: Token): Operand {
    checkLimit('nodes', this.nodes.length + 1, LIMITS.nodes, () => this.tokens.placeOf(token));
    return { node: this.nodes.push(this.group > 0 ? { ...node, group: this.group } : node) - 1 };
  }

  /** A name that is defined again keeps both operations; the later ones get `.2`, `.3`, .... */
  private addOperation(base: string, op: string, operands: Operand[], token: Token): Operand {
    const count = (this.opNames.get(base) ?? 0) + 1;
    this.opNames.set(base, count);
    return this.add(
      { kind: 'op', name: count > 1 ? `${base}.${count}` : base, op, operands },
      token,
    );
  }

  private lookUp(name: string, token: Token): Operand {
    if (name.startsWith('$')) this.refuse(token, `the register ${name}`);
    const value = this.values.get(name);
    if (!value) {
      const hint = this.values.has(`${name}0`)
        ? `; the lanes of a vector are ${name}0, ${name}1, ...`
        : didYouMean(name, this.values.keys());
      return this.tokens.fail(token, `${quote(name)} is not defined${hint}`);
    }
    if (isUse(value) && (this.nodes[value.node].group ?? 0) !== this.group) {
      this.tokens.fail(
        token,
        `${quote(name)} belongs to an earlier group, and groups fire separately`,
      );
    }
    return value;
  }

  private readPort(keyword: Token): void {
    const { tokens } = this;
    const [, side, bits] = PORT_KEYWORD.exec(keyword.text) ?? [];
    if (/^array$/i.test(keyword.text)) this.refuse(keyword, '"Array:"');
    if (!side) {
      tokens.fail(
        keyword,
        `unknown keyword ${quote(keyword.text)}${didYouMean(keyword.text, ['Input', 'Output'])}`,
      );
    }
    if (bits && bits !== '64') this.refuse(keyword, `the sub-word port "${keyword.text}:"`);
    const kind = side.toLowerCase() as 'input' | 'output';
    const token = tokens.expectKind('name', 'the name of the port');
    const name = token.text;
    if (this.ports.has(`${kind} ${name}`))
      tokens.fail(token, `${kind} ${quote(name)} is declared twice`);
    this.ports.add(`${kind} ${name}`);
    const width = tokens.accept('[') ? this.readWidth(token) : undefined;
    if (tokens.peek().kind === 'name')
      this.refuse(tokens.peek(), `the port attribute ${quote(tokens.peek().text)}`);

    for (const lane of range(width ?? 1)) {
      const laneName = width ? name + lane : name;
      const port = { kind, name, lane, ...(width && { vector: true }) };
      if (kind === 'input') {
        this.values.set(laneName, this.add({ ...port, operands: [] }, token));
        continue;
      }
      // A constant lives in a PE, so one that leaves the fabric needs a PE of its own.
      const value = this.lookUp(laneName, token);
      const source = isUse(value) ? value : this.addOperation(laneName, 'Copy', [value], token);
      this.add({ ...port, operands: [source] }, token);
    }
  }

  /** `[8]` is eight lanes; `[0, 1, 2]` lists them, and so `[0]` is one. */
  private readWidth(port: Token): number {
    const { tokens } = this;
    const items: number[] = [];
    do {
      items.push(Number(tokens.expectKind('number', 'a lane count').text));
      checkLimit('lanes', items.length, LIMITS.lanes, () => tokens.placeOf(port));
      if (tokens.peek().kind === 'number') this.refuse(port, 'a lane with several offsets');
    } while (tokens.accept(','));
    tokens.expect(']');
    const isList = items.length > 1 || items[0] === 0;
    if (isList && items.some((item, index) => item !== index)) {
      tokens.fail(port, 'a list of lanes must count 0, 1, 2, ...');
    }
    const width = isList ? items.length : items[0];
    if (!Number.isInteger(width) || width < 1 || width > LIMITS.lanes) {
      tokens.fail(port, `a port has from 1 to ${LIMITS.lanes} lanes`);
    }
    return width;
  }

  private readValue(statement: string, depth: number): Operand {
    const { tokens } = this;
    if (tokens.peek().kind === 'number') return { constant: String(readConstant(tokens)) };
    const token = tokens.expectKind('name', 'a name, a constant or an operation');
    if (depth > 0 && tokens.sees('=')) this.refuse(token, `"${token.text}="`);
    if (tokens.sees(':')) this.refuse(token, `the sub-word edge "${token.text}:"`);
    if (!tokens.accept('(')) return this.lookUp(token.text, token);

    if (depth >= LIMITS.nesting)
      tokens.fail(token, `calls are nested more than ${LIMITS.nesting} deep`);
    const operands: Operand[] = [];
    do operands.push(this.readValue(statement, depth + 1));
    while (tokens.accept(',') && operands.length < LIMITS.operands);
    if (!tokens.sees(')')) {
      const full = operands.length === LIMITS.operands;
      tokens.fail(
        token,
        full
          ? `too many operands: the limit is ${LIMITS.operands}`
          : `expected "," or ")" after operand ${operands.length} of ${token.text}`,
      );
    }
    tokens.take();
    const op = typedOperation(token.text) ?? canonicalOperation(token.text);
    return this.addOperation(depth === 0 ? statement : `${statement}.${op}`, op, operands, token);
  }
}

/** Reads the stream-dataflow `.dfg` format, in its 2017 and 2018 dialects. */
export function readDfg(source: Source, name: string): Kernel {
  const hints = new Set<string>();
  const reader = new DfgReader(new TokenReader(source, dfgTokens(source, hints)));
  reader.readAll();
  if (!reader.nodes.some((node) => node.kind === 'output')) {
    throw new InputError('the kernel has no output; add a line such as "Output: y"', {
      file: source.file,
    });
  }
  const assumptions = [`ignored, as hints to other tools: ${listed([...hints])}`];
  return { name, nodes: reader.nodes, ...(hints.size > 0 && { assumptions }) };
}
