// Reads a reservation table, the tables of several functions, or a collision vector.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { range } from '../../base/lists.js';
import type { ReservationTable } from '../../machines/pipeline/table.js';
import { directionOf } from './direction.js';
import { gridOf, type Grid } from './grid.js';
import { withLettersAsMarks } from './letters.js';
import { BUSY, tableLines, type Cell, type Line } from './lines.js';
import { tableOfVector, vectorIn } from './vector.js';

export type TableForm = 'time-across' | 'time-down' | 'vector';

export interface TableReading {
  /** With the marks of all functions. */
  readonly table: ReservationTable;
  /** By the letter of their marks. */
  readonly functions?: ReadonlyMap<string, ReservationTable>;
  /** The file gives only a collision vector, for which `table` stands in. */
  readonly fromVector?: boolean;
  /** What had to be assumed. */
  readonly notes: readonly string[];
}

const asTitle = ({ line, text }: Line): string =>
  `line ${line}, ${quote(text.trim())}, is taken as a title`;

function readVector(
  lines: readonly Line[],
  file: string,
  form?: TableForm,
): TableReading | undefined {
  const [last, titles] = [lines.at(-1), lines.slice(0, -1)];
  const vector = last && vectorIn(last.text);
  // A title starts with a word, and does not end in marks as a row does.
  const isAlone = titles.every(
    ({ text }) => /^\W*\p{L}{2}/u.test(text) && !/[01xX.]\W*[01xX.]$/.test(text.trim().slice(-20)),
  );
  if (form ? form !== 'vector' : !(vector && isAlone)) return undefined;
  const table = tableOfVector(last?.text ?? '', { file, line: last?.line });
  const guess =
    'one row of bits is read as a collision vector; for a table of one stage, say --read-as time-across';
  const notes = [...titles.map(asTitle), ...(form || vector!.named ? [] : [guess])];
  return { table, fromVector: true, notes };
}

/** Letters are tried as marks only where they cannot be labels. */
function anyGrid(lines: readonly Line[], file: string): Grid {
  const lettered = withLettersAsMarks(lines);
  try {
    const grid = gridOf(lines, file);
    const hidesMarks = (line: Line): boolean =>
      lettered![lines.indexOf(line)].cells.filter(({ functions }) => functions).length > 1;
    if (!lettered || !grid.rows.some(({ source }) => hidesMarks(source))) return grid;
  } catch (error) {
    if (!lettered || !(error instanceof InputError)) throw error;
  }
  return gridOf(lettered, file);
}

export function readTable(source: Source, form?: TableForm): TableReading {
  const { file } = source;
  const lines = tableLines(source);
  const vector = readVector(lines, file, form);
  if (vector) return vector;
  const grid = anyGrid(lines, file);
  const { rows, width } = grid;
  const { time, heads } = directionOf(grid);
  const down = form ? form === 'time-down' : time === 'down';
  const [names, length] = down
    ? [heads ?? range(width).map(() => ''), rows.length]
    : [rows.map(({ label }) => label), width];
  const tableOf = (isBusy: (cell: Cell) => boolean): ReservationTable => ({
    stages: names.map((name, stage) => ({
      name: name || `S${stage + 1}`,
      marks: range(length).filter((cycle) =>
        isBusy(down ? rows[cycle].cells[stage] : rows[stage].cells[cycle]),
      ),
    })),
    length,
  });
  const lettersOf = ({ text, functions }: Cell): string =>
    BUSY.test(text) ? (functions?.[0] ?? 'X') : '';
  const letters = new Set(
    rows.flatMap(({ cells }) => cells.flatMap((cell) => [...lettersOf(cell)])),
  );
  if (letters.size === 0)
    throw new InputError('the table is empty: no stage is ever busy', {
      file,
      line: rows[0].source.line,
    });
  const doubts = {
    across: [],
    down: ['time runs down this table, by its labels; if not, say --read-as time-across'],
    unsure: ['time is taken to run across this table; if it runs down, say --read-as time-down'],
  };
  const titles = grid.titles.filter((line) => !(down && heads && line === grid.above));
  return {
    table: tableOf((cell) => lettersOf(cell) !== ''),
    functions: new Map(
      [...letters]
        .sort()
        .map((letter) => [letter, tableOf((cell) => lettersOf(cell).includes(letter))]),
    ),
    notes: [...titles.map(asTitle), ...grid.notes, ...(form ? [] : doubts[time])],
  };
}
