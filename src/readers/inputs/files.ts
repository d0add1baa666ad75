// Reads the file of `simulate --inputs`.
import { readMemoryCsv } from './board.js';
import { readCsv, type CsvRow, type CsvTable } from '../../base/csv.js';
import { InputError, didYouMean, quote, unknownName, type Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { jsonError, parseJson } from '../../base/json.js';
import { LIMITS } from '../../base/limits.js';
import { groupBy, range } from '../../base/lists.js';
import { invariantsOf, portsOf, type Kernel } from '../../kernel/kernel.js';
import { dataOf } from '../../kernel/program/data.js';
import { arraysOf, type Inputs } from './stimulus.js';

/** Room for a header and titles. */
const MOST_ROWS = LIMITS.iterations + 100;
/** An empty column, or a data frame's row numbers. */
const UNTITLED = /^(Unnamed: ?\d+|\.\.\.\d+)?$/;

interface Column {
  readonly name: string;
  readonly lane?: number;
  /** It takes one value, not one for each row. */
  readonly single?: boolean;
}

const holdsNumber = (cell: string): boolean =>
  /^[+\u2212-]?([.,]?\d[\w.,+-]*|inf|nan)$/i.test(cell);

/** The columns that a kernel reads, by title. A lane has two: `A[0]` and `A0`. */
function columnsOf(kernel: Kernel): Map<string, Column> {
  const { program } = kernel;
  const scalars = program?.parameters.map(({ name }) => name) ?? invariantsOf(kernel);
  const columns = new Map<string, Column>();
  for (const name of scalars) columns.set(name, { name, single: true });
  for (const name of program ? [] : arraysOf(kernel)) columns.set(name, { name });
  for (const { name, shape, element } of program ? dataOf(program) : [])
    if ('array' in element) columns.set(name, { name, single: shape?.length === 0 });
  for (const { name, vector, nodes } of program ? [] : portsOf(kernel, 'input')) {
    if (!vector) columns.set(name, { name });
    for (const lane of vector ? range(nodes.length) : []) {
      const column = { name, lane };
      columns.set(`${name}[${lane}]`, column).set(name + lane, column);
    }
  }
  return columns;
}

class InputTable {
  readonly header: CsvRow;
  readonly body: readonly CsvRow[];
  /** The rows above the header that are more than a title. */
  readonly passedOver: readonly CsvRow[];
  /** Where in a row each input stands. */
  readonly found = new Map<Column, number>();
  readonly doubts: CsvTable['doubts'];
  private readonly byLowerCase: Map<string, [string, Column][]>;
  private readonly withPoint: CsvTable['withPoint'];

  constructor(
    private readonly source: Source,
    private readonly known: ReadonlyMap<string, Column>,
  ) {
    this.byLowerCase = groupBy(known, ([title]) => title.toLowerCase());
    const { rows, withPoint, doubts } = readCsv(source, MOST_ROWS);
    if (rows.length === 0) throw new InputError('the table is empty', { file: source.file });
    // A title may stand above the header.
    const start = rows.findIndex(({ cells }) => cells.some((title) => this.columnOf(title)));
    this.header = rows[Math.max(0, start)];
    this.body = rows.slice(Math.max(0, start) + 1);
    this.passedOver = rows
      .slice(0, Math.max(0, start))
      .filter(({ cells }) => cells.some(holdsNumber));
    this.withPoint = withPoint;
    this.doubts = doubts;
    this.header.cells.forEach((title, index) => {
      const column = this.columnOf(title);
      if (column && this.found.has(column))
        throw new InputError(`the column ${title} appears twice`, this.placeOf(this.header));
      if (column) this.found.set(column, index);
    });
  }

  private placeOf({ line }: CsvRow): Place {
    return { file: this.source.file, line };
  }

  /** Down to the last cell that is not empty. */
  cellsAt(index: number): string[] {
    const texts = this.body.map(({ cells, line }) => this.withPoint(cells[index] ?? '', line));
    return texts.slice(0, texts.findLastIndex(Boolean) + 1);
  }

  /** Other columns are passed over, unless one can be an input under a wrong title. */
  checkOtherColumns(): string[] {
    const { header, body, known, found } = this;
    const missing = [...known].filter(([, column]) => !found.has(column)).map(([title]) => title);
    const stemOf = (title: string): string => title.replace(/\[?\d{1,9}\]?$/, '').toLowerCase();
    const vectors = new Set(
      [...known.values()].map(({ name, lane }) => lane === 0 && name.toLowerCase()),
    );
    const skipped: string[] = [];
    header.cells.forEach((title, index) => {
      if (UNTITLED.test(title) || this.columnOf(title)) return;
      skipped.push(title);
      const hasNumbers = body.some(({ cells }) => holdsNumber(cells[index] ?? ''));
      const isLane = vectors.has(stemOf(title));
      if (didYouMean(title, missing) || (hasNumbers && (missing.length > 0 || isLane)))
        throw unknownName(
          'input',
          title,
          missing.length > 0 ? missing : [...known.keys()],
          this.placeOf(header),
        );
    });
    // A number past the header can be half of one with a decimal comma.
    const wide = body.find(({ cells }) => cells.slice(header.cells.length).some(holdsNumber));
    if (wide) throw new InputError('this row has more cells than the header', this.placeOf(wide));
    return skipped;
  }

  private columnOf(title: string): Column | undefined {
    const alike = this.byLowerCase.get(title.toLowerCase());
    return this.known.get(title) ?? (alike?.length === 1 ? alike[0][1] : undefined);
  }
}

/** It holds on to the line of each row, and lets the rows go before the simulation. */
function errorsIn(
  file: string,
  headerLine: number,
  lines: readonly number[],
): Required<Inputs>['errorAt'] {
  return ([name, row], cause) =>
    new InputError(name === undefined ? cause : `${name}: ${cause}`, {
      file,
      line: lines[Number(row)] ?? headerLine,
    });
}

/** A column per scalar, array or lane, and a row per firing or element. */
function csvInputs(source: Source, kernel: Kernel): Inputs {
  const table = new InputTable(source, columnsOf(kernel));
  const skipped = table.checkOtherColumns();
  const errorAt = errorsIn(
    source.file,
    table.header.line,
    table.body.map(({ line }) => line),
  );
  const valueOf = (parts: readonly [Column, number][]): unknown => {
    const [[{ name, lane, single }, index]] = parts;
    if (lane !== undefined) {
      const lanes: string[][] = [];
      for (const [column, at] of parts) lanes[column.lane!] = table.cellsAt(at);
      const firings = lanes.reduce((most, { length }) => Math.max(most, length), 0);
      return range(firings).map((firing) =>
        range(lanes.length).map((at) => lanes[at]?.[firing] ?? ''),
      );
    }
    const cells = table.cellsAt(index);
    const other = single ? cells.findIndex((cell) => cell !== '' && cell !== cells[0]) : -1;
    if (other >= 0)
      throw errorAt(
        [name, other],
        `it takes one value, in the first row, so not ${quote(cells[other])} here`,
      );
    return single ? cells[0] : cells;
  };
  const inputs = [...groupBy(table.found, ([{ name }]) => name)];
  return {
    values: Object.fromEntries(inputs.map(([name, parts]) => [name, valueOf(parts)])),
    errorAt,
    notes: [
      ...table.doubts,
      ...skipped.map((title) => `The column ${quote(title)} is no input, and was left out`),
      ...table.passedOver
        .slice(0, 1)
        .map(({ line }) => `Numbers above the header, from line ${line}, were left out`),
    ],
  };
}

export function readInputs(source: Source, kernel: Kernel): Inputs {
  if (!/\.json$/i.test(source.file) && !/^\s*[{[/]/.test(source.text))
    return kernel.assembly ? readMemoryCsv(source) : csvInputs(source, kernel);
  const notes: string[] = [];
  return {
    values: parseJson(source, { numbersAsText: true, repeats: notes }),
    errorAt: (path, cause) => jsonError(source, path, cause),
    notes,
  };
}
