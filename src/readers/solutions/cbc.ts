// CBC's solution file: a verdict, then an index, a name, a value and a cost for each column.
import type { Source } from '../../base/files.js';
import { cutShort, findLine, linesIn, noSolution, numberAt } from './output.js';
import type { Line, SolverOutput } from './output.js';

export function readCbc(source: Source): SolverOutput {
  const { captured: status, end } = findLine(source, /^[ \t]*(\w.{0,80}?) - objective value/m)!;
  if (!/^(Optimal|Stopped)/.test(status) || status.includes('no integer solution'))
    return noSolution(status);
  function* entries(): Generator<Line> {
    // Two stars mark a value that is out of its bounds.
    for (const { line, words } of linesIn(source, end))
      yield { line, words: words[0] === '**' ? words.slice(1) : words };
  }
  // With `printingOptions all` the rows come first, and the index then starts again.
  let [firstColumn, previous] = [0, -1];
  for (const { line, words } of entries()) {
    if (words.length < 4) throw cutShort(source, `the end of line ${line}`);
    const index = numberAt(source, line, words[0].replace('**', ''));
    if (index <= previous) firstColumn ||= line;
    previous = index;
  }
  return {
    sparse: true,
    *assignments() {
      for (const { line, words } of entries())
        if (line >= firstColumn)
          yield { variable: words[1], value: numberAt(source, line, words[2]), line };
    },
  };
}
