// Cuts the lines of a listing into labels, words and operands.
import { InputError, quote, type Place } from '../../base/errors.js';
import { linesOf, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';

const VERSION = '1';

export interface Line {
  readonly label?: string;
  /** A mnemonic or directive in lower case, or nothing after a label alone. */
  readonly word: string;
  readonly operands: readonly string[];
  readonly place: Place & { readonly line: number };
}

/** The lines below the one that gives the version. */
export function parseListing(source: Source): Line[] {
  const { file } = source;
  const lines: Line[] = [];
  for (const { line, text } of linesOf(source, /[#;][^]*/)) {
    const [, label, word, rest] = /^(?:([\w.]+)\s*:)?\s*(\S*)\s*([^]*)$/.exec(text.trim())!;
    const operands = rest ? rest.split(',').map((operand) => operand.trim()) : [];
    const place = { file, line };
    checkLimit('instructions', lines.length, LIMITS.nodes, place);
    lines.push({ label, word: word.toLowerCase(), operands, place });
  }
  const head = lines.shift();
  if (head?.word !== '.listing')
    throw new InputError(`a listing begins with ".listing ${VERSION}"`, head?.place ?? { file });
  const version = head.operands.join();
  if (version !== VERSION) {
    const problem = `this listing is of version ${quote(version)}`;
    throw new InputError(`${problem}, and only version ${VERSION} can be read`, head.place);
  }
  return lines;
}
