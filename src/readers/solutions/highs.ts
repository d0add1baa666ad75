// HiGHS's raw and sparse solution files, and its pretty one. Its other two styles are glpsol's.
import type { Source } from '../../base/files.js';
import { cutShort, findLine, linesIn, noSolution, numberAt, type SolverOutput } from './output.js';

export function readHighs(source: Source): SolverOutput {
  const status = findLine(source, /^[ \t]*Model status\s+(\w.*)/m);
  const primal = findLine(source, /^[ \t]*# Primal solution values\s+(Feasible|Infeasible|None)/m);
  if (!status || !primal) throw cutShort(source, 'the primal solution values');
  if (primal.captured !== 'Feasible') return noSolution(status.captured);
  const heading = findLine(source, /^[ \t]*# Columns +(-?\d+)/m);
  if (!heading) throw cutShort(source, 'the columns');
  // A negative count announces the nonzero values alone.
  const count = Number(heading.captured);
  return {
    sparse: count <= 0,
    *assignments() {
      let left = Math.abs(count);
      for (const { line, words } of linesIn(source, heading.end)) {
        if (left === 0 || words[0] === '#') break;
        left--;
        yield { variable: words[0], value: numberAt(source, line, words[1]), line };
      }
      if (left > 0) throw cutShort(source, `${left} of its ${Math.abs(count)} columns`);
    },
  };
}

export function readHighsPretty(source: Source): SolverOutput {
  const heading = findLine(source, /^[ \t]*Index +Status +Lower\b/m)!;
  const rows = findLine(source, /^[ \t]*Rows[ \t]*$/m);
  const status = findLine(source, /^[ \t]*Model status: *(\w.*)/m);
  if (!rows || !status) throw cutShort(source, 'the model status');
  const unsolved = findLine(source, /^[ \t]*Objective value: *-?inf/m);
  if (unsolved || noSolution(status.captured).infeasible) return noSolution(status.captured);
  return {
    *assignments() {
      for (const { line, words } of linesIn(source, heading.end, rows.start)) {
        // The bounds, and before them a basis status where there is one, precede the value.
        const value = words[/^[A-Z]{2}$/.test(words[1]) ? 4 : 3];
        yield { variable: words.at(-1)!, value: numberAt(source, line, value), line };
      }
    },
  };
}
