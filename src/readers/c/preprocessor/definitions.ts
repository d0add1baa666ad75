// Which macros are defined: by gcc, by built-in headers, by -D and -U, and by the user's files.
import { InputError, quote } from '../../../base/errors.js';
import { obtain } from '../../../base/lists.js';
import type { ReadOptions } from '../../options.js';
import { IMPLIED_CONSTANTS } from './headers.js';
import { linesOf, type Token } from './lexer.js';
import { readMacro, type Macro } from './macro.js';
import type { Definitions } from './predefined.js';

const parsed = new Map<Definitions, readonly Macro[]>();

export function macrosOf(definitions: Definitions): readonly Macro[] {
  return obtain(parsed, definitions, () => {
    const text = Object.entries(definitions).map((entry) => entry.join(' '));
    const lines = linesOf({ file: 'built in', text: text.join('\n') }, false);
    return lines.map((line) => readMacro(line, line[0]));
  });
}

/** The macro that `-D` gives for this text. */
function macroOf(flag: string, cplusplus: boolean): Macro {
  const source = { file: '-D', text: flag.includes('=') ? flag.replace('=', ' ') : `${flag} 1` };
  try {
    if (!/^[^\s=()]+(\([^()]*\))?(=.*)?$/.test(flag))
      throw new InputError('write NAME or NAME=VALUE, on one line');
    const [line = []] = linesOf(source, cplusplus);
    const macro = readMacro(line, { place: { ...source, line: 1, column: 1 } });
    if (macro.name !== flag.split(/[=(]/)[0]) throw new InputError('expected the name of a macro');
    return macro;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`-D ${quote(flag)}: ${error.problem}`);
  }
}

export function applyFlags(
  defined: Map<string, Macro>,
  { define = [], undefine = [] }: ReadOptions,
  cplusplus: boolean,
): void {
  for (const macro of define.map((flag) => macroOf(flag, cplusplus)))
    defined.set(macro.name, macro);
  for (const name of undefine) {
    if (!/^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(name))
      throw new InputError(`-U ${quote(name)}: expected the name of a macro`);
    defined.delete(name);
  }
}

/** The names that stand where only a declaration can have them. */
function declaredNames(tokens: readonly Token[], among: ReadonlyMap<string, Macro>): Set<string> {
  const declared = new Set<string>();
  let enumerating = false;
  tokens.forEach(({ text }, at) => {
    const [before, after] = [tokens[at - 1], tokens[at + 1]];
    if (text === '{') enumerating = [before, tokens[at - 2]].some((each) => each?.text === 'enum');
    if (text === '}') enumerating = false;
    if (!among.has(text)) return;
    const typed = before?.kind === 'name' && !/^(return|case|else|sizeof)$/.test(before.text);
    if (typed || after?.text === '=' || (enumerating && /^[{,]$/.test(before.text)))
      declared.add(text);
  });
  return declared;
}

/** The standard constants that are left in these tokens, such as `INT_MAX` without limits.h. */
export function impliedConstants(tokens: readonly Token[]): Map<string, Macro> {
  const constants = macrosOf(IMPLIED_CONSTANTS).filter(({ parameters }) => !parameters);
  const implied = new Map(constants.map((macro) => [macro.name, macro]));
  for (const name of declaredNames(tokens, implied)) implied.delete(name);
  return implied;
}
