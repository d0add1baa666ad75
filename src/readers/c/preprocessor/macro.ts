// A macro's definition, and the substitution of arguments into it (C11 6.10.3.1 to 6.10.3.3).
import { quote } from '../../../base/errors.js';
import { LIMITS, checkLimit } from '../../../base/limits.js';
import { plain, refuse, spell, tokenAt, type Line, type Token } from './lexer.js';

export interface Macro {
  readonly name: string;
  /** Each parameter's position. An object-like macro has no list. */
  readonly parameters?: ReadonlyMap<string, number>;
  /** Whether the last parameter takes all remaining arguments. */
  readonly variadic?: boolean;
  readonly body: Line;
}

/** One use of a macro. */
export interface Invocation {
  readonly name: Token;
  /** As written. The variable arguments are one, which is missing if no comma introduced them. */
  readonly given: readonly Line[];
  readonly cplusplus: boolean;
  expanded(parameter: number): Line;
  /** Counts tokens toward the limit on work. */
  spend(tokens: number): void;
}

function readParameters(name: Token, line: Line): Omit<Macro, 'name'> {
  const parameters = new Map<string, number>();
  if (line[1]?.text === ')') return { parameters, body: line.slice(2) };
  for (let at = 1; ; at += 2) {
    const token = line[at] ?? refuse(name, `the parameters of ${name.text} have no ")"`);
    const unnamed = token.text === '...';
    if (!unnamed && token.kind !== 'name')
      refuse(token, `expected the name of a parameter, found ${quote(token.text)}`);
    if (parameters.has(token.text)) refuse(token, `${token.text} names two parameters`);
    parameters.set(unnamed ? '__VA_ARGS__' : token.text, parameters.size);
    if (!unnamed && line[at + 1]?.text === '...') at++;
    const variadic = line[at].text === '...';
    if (line[at + 1]?.text === ')') return { parameters, variadic, body: line.slice(at + 2) };
    if (variadic || line[at + 1]?.text !== ',')
      refuse(line[at + 1] ?? token, `expected ${variadic ? '' : '"," or '}")" after a parameter`);
  }
}

/** The index of the parenthesis that closes the `__VA_OPT__` at `start`. */
function endOfOption(body: Line, start: number): number {
  for (let at = start + 1, depth = 0; body[start + 1]?.text === '(' && at < body.length; at++) {
    if (body[at].text === '__VA_OPT__') refuse(body[at], '__VA_OPT__ cannot be nested');
    depth += Number(body[at].text === '(') - Number(body[at].text === ')');
    if (depth === 0) return at;
  }
  return refuse(body[start], '__VA_OPT__ needs its text in parentheses');
}

function checkBody(macro: Macro, body: Line): void {
  for (const token of [body[0], body.at(-1)])
    if (token?.text === '##') refuse(token, '## needs a token on each side');
  body.forEach((token, at) => {
    const next = body[at + 1]?.text;
    const takes = macro.parameters?.has(next) || (macro.variadic && next === '__VA_OPT__');
    if (token.text === '#' && macro.parameters && !takes)
      refuse(token, '# must be followed by a parameter');
    if (token.text === '__VA_OPT__' && macro.variadic)
      checkBody(macro, body.slice(at + 2, endOfOption(body, at)));
  });
}

/** Reads what follows `#define`. */
export function readMacro([name, ...rest]: Line, directive: Pick<Token, 'place'>): Macro {
  if (name?.kind !== 'name' || name.text === 'defined')
    refuse(name ?? directive, 'expected the name of a macro');
  const takesArguments = rest[0]?.text === '(' && !rest[0].spaced;
  const macro = {
    name: name.text,
    ...(takesArguments ? readParameters(name, rest) : { body: rest }),
  };
  checkBody(macro, macro.body);
  return macro;
}

function stringify(tokens: Line, { name }: Invocation, spaced: boolean): Token {
  let length = 0;
  for (const { text } of tokens)
    checkLimit('characters in a string', (length += text.length), LIMITS.lineLength, name.place);
  const escaped = tokens.map((token) =>
    token.kind === 'string' || token.kind === 'char'
      ? { ...token, text: token.text.replace(/["\\]/g, '\\$&') }
      : token,
  );
  return { kind: 'string', text: `"${spell(escaped)}"`, place: name.place, spaced };
}

function paste(left: Token, right: Token, { name, cplusplus }: Invocation): Token {
  const joined = left.text + right.text;
  checkLimit('characters in a pasted token', joined.length, LIMITS.nameLength, name.place);
  const { kind, text } = tokenAt(joined, 0, cplusplus);
  if (text !== joined || kind === 'stray')
    refuse(name, `${name.text} pastes ${quote(left.text)} and ${quote(right.text)} into no token`);
  return { kind, text: plain(text), place: name.place, spaced: left.spaced };
}

/** What a macro's use is replaced with, before that is scanned again. */
export function substitute(macro: Macro, use: Invocation, body = macro.body): Token[] {
  const { parameters, variadic } = macro;
  const rest = variadic ? parameters!.size - 1 : -1;
  const result: Token[] = [];
  // `hollow` says that the operand before was empty, so that there is nothing to paste onto.
  let [pasting, hollow, blank] = [false, false, false];
  for (let at = 0; at < body.length; at++) {
    const first = body[at];
    if (first.text === '##') {
      pasting = true;
      continue;
    }
    const quoting = parameters !== undefined && first.text === '#';
    if (quoting) at++;
    const [token, parameter] = [body[at], parameters?.get(body[at].text)];
    let operand: Line;
    if (variadic && token.text === '__VA_OPT__') {
      const inner = body.slice(at + 2, (at = endOfOption(body, at)));
      operand = use.expanded(rest).length > 0 ? substitute(macro, use, inner) : [];
    } else if (parameter === undefined) operand = [{ ...token, place: use.name.place }];
    else if (quoting || pasting || body[at + 1]?.text === '##')
      operand = use.given[parameter] ?? [];
    else operand = use.expanded(parameter);
    use.spend(operand.length + 1);
    if (quoting) operand = [stringify(operand, use, first.spaced)];

    // gcc's `, ## __VA_ARGS__` pastes nothing, and drops the comma if the arguments are missing.
    const afterComma = pasting && !hollow && result.at(-1)?.text === ',';
    if (afterComma && !quoting && parameter === rest && body[at + 1]?.text !== '##') {
      if (!use.given[rest]) result.pop();
      for (const each of operand) result.push(each);
    } else {
      if (!pasting) blank ||= first.spaced;
      operand.forEach((each, index) => {
        if (index > 0) result.push(each);
        else if (pasting && !hollow) result.push(paste(result.pop()!, each, use));
        else result.push({ ...each, spaced: blank });
      });
    }
    if (operand.length > 0) blank = false;
    hollow = operand.length === 0 && (hollow || !pasting);
    pasting = false;
  }
  return result;
}
