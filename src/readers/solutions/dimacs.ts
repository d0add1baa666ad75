// A SAT solver's answer: the competitions' `s` and `v` lines among any others, or MiniSat's file.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { findLine, noSolution, type Assignment, type SolverOutput } from './output.js';

function* literals({ file, text }: Source, tagged: boolean): Generator<Assignment> {
  let [line, opens, skipping] = [1, true, false];
  for (const [word] of text.matchAll(/\n|\S+/g)) {
    const first = opens;
    opens = word === '\n';
    if (opens) line++;
    else if (first && (tagged || word === 'SAT')) skipping = word !== 'v' && word !== 'SAT';
    else if (!skipping) {
      if (!/^-?\d{1,10}$/.test(word))
        throw new InputError(`expected a literal, not ${quote(word)}`, { file, line });
      if (Number(word) === 0) return;
      yield { variable: Math.abs(Number(word)), value: Number(word[0] !== '-'), line };
    }
  }
}

export function readDimacs(source: Source): SolverOutput {
  const tagged = /^[ \t]*v[ \t]+-?\d/m.test(source.text);
  const status = findLine(source, /^[ \t]*(?:s +)?(UNSAT\w*|UNKNOWN|INDET\w*)[ \t]*$/m);
  if (status) return noSolution(status.captured);
  if (!tagged && /^[ \t]*s +SATISFIABLE/m.test(source.text))
    throw new InputError('the solver found a solution, but the file has no "v" lines to give it', {
      file: source.file,
    });
  // A list that is closed by 0 may leave out what does not matter. Z3 closes none, and lists all.
  const closed = tagged ? /^[ \t]*v[ \t](.*[ \t])?0[ \t]*$/m : /\s0\s*$/;
  return {
    numbers: 'literals',
    sparse: closed.test(source.text),
    assignments: () => literals(source, tagged),
  };
}
