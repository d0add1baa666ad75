// A look over a DOT file for what Graphviz would drop or reorder in silence, or take minutes over.
import type { Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { TokenReader, scan, type Lexicon, type Token } from '../tokens.js';

const MOST_TOKENS = 2_000_000;
/** Graphviz gives every node and edge a slot for each attribute that any of them has. */
const MOST_ATTRIBUTES = 200;

const LEXICON: Lexicon = {
  blank: /[ \t\n]+|(?:#|\/\/).*/y,
  arrow: /-[->]/y,
  name: /-?[\w.\x80-\uffff]+/y,
  string: new RegExp(String.raw`"(?:[^"\\]|\\[^]){0,${LIMITS.lineLength}}"`, 'y'),
  html: new RegExp(`<(?:[^<>]|<[^<>]*>){0,${LIMITS.lineLength}}>`, 'y'),
};
const KEYWORD = /^(strict|digraph|graph|subgraph|node|edge)$/i;

const isId = ({ kind }: Token): boolean => ['name', 'string', 'html'].includes(kind);
const idOf = ({ kind, text }: Token): string =>
  kind === 'name' ? text : text.slice(1, -1).replace(/\\(")|\\\n|(\\[^])/g, '$1$2');

/** An edge as the file writes it. Graphviz makes one edge of those that share ends and a key. */
export interface WrittenEdge {
  readonly tail: string;
  readonly head: string;
  key?: string;
}

/** An attribute that is given two values. */
export interface Replacement {
  readonly owner: string;
  readonly key: string;
}

/** Mistakes of syntax are passed over, for Graphviz to report. */
class Outline {
  /** The offset of each node's first statement with attributes, or else of its first mention. */
  readonly mentions = new Map<string, { offset: number; declared: boolean }>();
  private readonly attributes = new Set<string>();
  private readonly members = new Map<string, Set<string>>();
  private subgraphs = 0;
  /** The attributes that each node has been given by name. */
  private readonly given = new Map<string, Map<string, string>>();
  readonly edges: WrittenEdge[] = [];
  readonly replaced: Replacement[] = [];

  constructor(private readonly tokens: TokenReader) {}

  readFile(): void {
    const { tokens } = this;
    for (let graphs = 0; tokens.peek().kind !== 'eof';) {
      const token = tokens.take();
      if (token.text !== '{') continue;
      if (++graphs > 1) tokens.fail(token, 'a second graph starts here; a file holds one kernel');
      this.readBody(new Set(), 0);
    }
  }

  private check(what: string, size: number, limit: number, token: Token): void {
    checkLimit(what, size, limit, () => this.tokens.placeOf(token));
  }

  /** Up to the closing brace. An arrow joins every node on its left to every one on its right. */
  private readBody(members: Set<string>, depth: number): void {
    const { tokens } = this;
    let tails = new Set<string>();
    let statement: WrittenEdge[] = [];
    while (tokens.peek().kind !== 'eof' && !tokens.accept('}')) {
      if (tokens.sees('[')) {
        this.applyAttributes(tails, statement);
        continue;
      }
      const first = tokens.peek();
      if (first.kind === 'arrow') tokens.take();
      else [tails, statement] = [new Set(), []];
      const heads = this.readOperand(depth);
      this.check('edges', this.edges.length + tails.size * heads.size, LIMITS.edges, first);
      for (const tail of tails)
        for (const head of heads) statement.push(this.edges[this.edges.push({ tail, head }) - 1]);
      for (const node of heads) members.add(node);
      tails = heads;
    }
  }

  /** The attribute lists that end a statement, which are for its edges if it has any. */
  private applyAttributes(nodes: ReadonlySet<string>, edges: readonly WrittenEdge[]): void {
    const [first] = edges.length > 0 ? [] : nodes;
    const owner = edges.length > 0 ? `${edges[0].tail} -> ${edges[0].head}` : first;
    const fresh = (): Map<string, string> => new Map();
    const given = first === undefined ? fresh() : obtain(this.given, first, fresh);
    while (this.tokens.accept('['))
      for (const [key, value] of this.readAttributes()) {
        if (owner !== undefined && (given.get(key) ?? value) !== value)
          this.replaced.push({ owner, key });
        given.set(key, value);
      }
    for (const edge of edges) edge.key = given.get('key');
  }

  /** Takes at least one token, and gives the nodes of a subgraph or of a list such as `a, b`. */
  private readOperand(depth: number): Set<string> {
    const { tokens } = this;
    let token = tokens.take();
    const nodes = new Set<string>();
    if (token.text === '{' || /^subgraph$/i.test(token.text))
      return this.readSubgraph(token, depth);
    if (token.text === '"') this.refuseString(token);
    else if (tokens.accept('=')) this.readAttribute(token);
    else {
      for (; isId(token) && !KEYWORD.test(token.text); token = tokens.take()) {
        nodes.add(this.readNode(token));
        if (!tokens.accept(',')) break;
      }
    }
    return nodes;
  }

  private readSubgraph(first: Token, depth: number): Set<string> {
    const { tokens } = this;
    if (depth >= LIMITS.nesting)
      tokens.fail(first, `subgraphs are nested more than ${LIMITS.nesting} deep`);
    this.check('subgraphs', ++this.subgraphs, LIMITS.nodes, first);
    const name = first.text !== '{' && isId(tokens.peek()) ? idOf(tokens.take()) : undefined;
    const members = name ? obtain(this.members, name, () => new Set<string>()) : new Set<string>();
    if (first.text === '{' || tokens.accept('{')) this.readBody(members, depth + 1);
    return members;
  }

  private readNode(token: Token): string {
    const { tokens, mentions } = this;
    let name = idOf(token);
    while (tokens.accept('+')) name += idOf(tokens.take());
    const declared = tokens.sees('[');
    if (!mentions.has(name) || (declared && !mentions.get(name)!.declared))
      mentions.set(name, { offset: token.offset, declared });
    this.check('nodes', mentions.size, LIMITS.nodes, token);
    while (tokens.accept(':')) tokens.take();
    return name;
  }

  private *readAttributes(): Generator<[key: string, value: string]> {
    const { tokens } = this;
    while (tokens.peek().kind !== 'eof' && !tokens.accept(']')) {
      const token = tokens.take();
      if (tokens.accept('=')) yield [idOf(token).toLowerCase(), this.readAttribute(token)];
    }
  }

  private readAttribute(key: Token): string {
    this.check('kinds of attribute', this.attributes.add(idOf(key)).size, MOST_ATTRIBUTES, key);
    let text = '';
    do {
      const value = this.tokens.take();
      if (value.text === '"') this.refuseString(value);
      text += idOf(value);
    } while (this.tokens.accept('+'));
    return text;
  }

  private refuseString(quote: Token): never {
    const problem = `this string is never closed, or is too long`;
    return this.tokens.fail(quote, `${problem}: the limit is ${LIMITS.lineLength} characters`);
  }
}

export interface Outlined {
  /** With the same lines, but no long comment: Graphviz takes time for the square of its length. */
  readonly text: string;
  readonly placeOf: (node: string) => Place;
  /** In the order of their first mention. */
  readonly nodes: readonly string[];
  /** In the order of the file, which Graphviz does not keep. */
  readonly edges: readonly WrittenEdge[];
  readonly replaced: readonly Replacement[];
}

/** Refuses a file that is past a limit. */
export function checkOutline(source: Source): Outlined {
  const { file, text } = source;
  const pieces: string[] = [];
  let [copied, end] = [0, 0];
  const skipTo = (offset: number): void => {
    if (offset - end <= LIMITS.nameLength) return;
    const { line } = placeAt({ file, text: text.slice(end, offset) }, offset - end);
    pieces.push(text.slice(copied, end), ' ', '\n'.repeat(line - 1));
    copied = offset;
  };
  function* tokens(): Generator<Token> {
    for (const token of scan(source, LEXICON, MOST_TOKENS)) {
      skipTo(token.offset);
      end = token.offset + token.text.length;
      yield token;
    }
    skipTo(text.length);
  }
  const outline = new Outline(new TokenReader(source, tokens()));
  outline.readFile();
  const placeOf = (node: string): Place => {
    const mention = outline.mentions.get(node);
    return mention ? placeAt(source, mention.offset) : { file };
  };
  const { mentions, edges, replaced } = outline;
  const nodes = [...mentions.keys()];
  return { text: pieces.join('') + text.slice(copied), placeOf, nodes, edges, replaced };
}
