import { InputError, quote, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';

export interface DfgToken {
  readonly kind: 'name' | 'number' | 'rule' | 'symbol' | 'end' | 'eof';
  readonly text: string;
  readonly offset: number;
}

const PATTERNS: readonly [DfgToken['kind'] | 'blank', RegExp][] = [
  ['blank', /[^\S\n]+|(?:#|\/\/).*|\/\*[^]*?\*\//y],
  ['end', /[\n;]/y],
  ['rule', /-{3,}/y],
  ['number', /[+-]?(?:0x\w*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\w*)/iy],
  ['name', /[\p{L}_$][\p{L}\p{M}\p{N}_]*/uy],
  ['symbol', /[:=,()[\]]/y],
];

/** Reads a .dfg file token by token, so that the first fault in the file is the one reported. */
export class DfgTokens {
  private offset = 0;
  private readonly ahead: DfgToken[] = [];
  /** Inside brackets a statement may run over several lines. */
  private depth = 0;

  constructor(private readonly source: Source) {}

  place(token: DfgToken): Place {
    return placeAt(this.source, token.offset);
  }

  fail(token: DfgToken, problem: string): never {
    throw new InputError(problem, this.place(token));
  }

  peek(skip = 0): DfgToken {
    while (this.ahead.length <= skip) this.ahead.push(this.scan());
    return this.ahead[skip];
  }

  take(): DfgToken {
    this.peek();
    return this.ahead.shift()!;
  }

  accept(symbol: string): boolean {
    const found = this.peek().text === symbol;
    if (found) this.take();
    return found;
  }

  /** Takes a token of the given kind or text; `wanted` describes it in the error. */
  expect(kindOrText: string, wanted = quote(kindOrText)): DfgToken {
    const token = this.take();
    if ((token.kind === 'symbol' ? token.text : token.kind) === kindOrText) return token;
    const ends = { eof: 'the end of the file', '\n': 'the end of the line' };
    const found =
      token.kind === 'eof' ? ends.eof : token.text === '\n' ? ends['\n'] : quote(token.text);
    return this.fail(token, `expected ${wanted}, found ${found}`);
  }

  private scan(): DfgToken {
    const { text } = this.source;
    while (this.offset < text.length) {
      const token = this.match();
      this.offset += token.text.length;
      if (token.kind === 'blank') this.checkPragma(token.text, token.offset);
      else if (token.text !== '\n' || this.depth === 0) {
        if (token.kind === 'symbol')
          this.depth += Number('(['.includes(token.text)) - Number(')]'.includes(token.text));
        return token as DfgToken;
      }
    }
    return { kind: 'eof', text: '', offset: text.trimEnd().length };
  }

  private match(): Omit<DfgToken, 'kind'> & { kind: DfgToken['kind'] | 'blank' } {
    const { source, offset } = this;
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = offset;
      const [text] = pattern.exec(source.text) ?? [];
      if (text) return { kind, text, offset };
    }
    const character = String.fromCodePoint(source.text.codePointAt(offset)!);
    let problem = `unexpected character ${quote(character)}`;
    if (source.text.startsWith('/*', offset)) problem = 'this comment is never closed with */';
    else if ('+-*/'.includes(character))
      problem += '; write operations as calls, such as Add64(a, b)';
    throw new InputError(problem, placeAt(source, offset));
  }

  /** Other pragmas are hints to other compilers and change nothing here. */
  private checkPragma(comment: string, offset: number): void {
    if (!/^#\s*pragma\s+group\s+temporal/i.test(comment)) return;
    const problem = '"#pragma group temporal" needs hardware that this format does not describe';
    throw new InputError(`${problem}; remove it`, placeAt(this.source, offset));
  }
}
