// glpsol's printable solution (-o) and its plain one (-w).
import { InputError } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { cutShort, findLine, linesIn, noSolution, numberAt, type SolverOutput } from './output.js';

/** What may stand between a column's name and its value: an integer's star, or a basis status. */
const MARK = /^(\*|B|N[LUFS])$/;

export function readGlpsolPrintable(source: Source): SolverOutput {
  const status = findLine(source, /^[ \t]*Status: +(\w.*)/m);
  if (!status) throw cutShort(source, 'the status');
  if (/EMPTY|UNDEFINED|INFEASIBLE|UNBOUNDED/.test(status.captured))
    return noSolution(status.captured);
  const heading = findLine(source, /^[ \t]*No\. +Column name.*\n\s*-[- ]+/m);
  const end = findLine(source, /^[ \t]*(Integer feasibility|Karush-Kuhn-Tucker|End of output)/m);
  if (!heading || !end) throw cutShort(source, 'the end of the table of columns');
  return {
    *assignments() {
      // A long name has a line to itself.
      let held: readonly string[] = [];
      for (const { line, words } of linesIn(source, heading.end, end.start)) {
        const [, variable, ...rest] = [...held, ...words];
        held = rest.length === 0 ? [...held, ...words] : [];
        const value = rest.find((word) => !MARK.test(word));
        if (rest.length > 0) yield { variable, value: numberAt(source, line, value), line };
      }
    },
  };
}

const STATUSES: Readonly<Record<string, string>> = {
  n: 'no feasible solution',
  i: 'an infeasible point',
  u: 'undefined',
};

export function readGlpsolPlain(source: Source): SolverOutput {
  const heading = findLine(source, /^[ \t]*s +(?:mip|bas|ipt) /m)!;
  const [{ line, words }] = linesIn(source, heading.start, heading.end);
  const [, kind, , , status] = words;
  if (words.length < 6) throw cutShort(source, `the end of line ${line}`);
  if (Object.hasOwn(STATUSES, status))
    return { status: STATUSES[status], infeasible: status === 'n' };
  const end = findLine(source, /^[ \t]*e +o +f\b/m);
  if (!end) throw cutShort(source, 'the closing "e o f"');
  return {
    numbers: 'columns',
    *assignments() {
      for (const { line, words } of linesIn(source, heading.end, end.start)) {
        if (words[0] === 'i' || words[0] === 'c') continue;
        if (words[0] !== 'j')
          throw new InputError('expected a row or a column', { file: source.file, line });
        const value = numberAt(source, line, words[kind === 'bas' ? 3 : 2]);
        yield { variable: numberAt(source, line, words[1]), value, line };
      }
    },
  };
}
