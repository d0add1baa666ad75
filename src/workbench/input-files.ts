import { readCsv } from '../base/csv.js';
import { InputError, unknownName } from '../base/errors.js';
import type { Source } from '../base/files.js';
import { jsonError, parseJson } from '../base/json.js';
import { invariantsOf, portsOf, type Kernel } from '../kernel/kernel.js';
import { arraysOf, type Inputs } from './inputs.js';

interface Column {
  readonly name: string;
  readonly lane?: number;
}

/** A column per scalar, array or lane (`A0` or `A[0]`), and a row per firing or element. */
function csvInputs(source: Source, kernel: Kernel): Inputs {
  const { file } = source;
  const { program } = kernel;
  const scalars = program?.parameters.map(({ name }) => name) ?? invariantsOf(kernel);
  const arrays =
    program?.arrays.filter(({ kind }) => kind === 'parameter').map(({ name }) => name) ??
    arraysOf(kernel);
  const known = new Map<string, Column>([...scalars, ...arrays].map((name) => [name, { name }]));
  for (const { name, vector, nodes } of program ? [] : portsOf(kernel, 'input')) {
    if (!vector) known.set(name, { name });
    else
      nodes.forEach((_, lane) =>
        known.set(`${name}[${lane}]`, { name, lane }).set(name + lane, { name, lane }),
      );
  }
  const columnOf = (title: string): Column | undefined => {
    const alike = [...known].filter(([name]) => name.toLowerCase() === title.toLowerCase());
    return known.get(title) ?? (alike.length === 1 ? alike[0][1] : undefined);
  };
  const { rows, delimiter } = readCsv(source);
  // A title may stand above the header.
  const start = Math.max(
    0,
    rows.findIndex(({ cells }) => cells.some(columnOf)),
  );
  const [header, ...body] = rows.slice(start);
  if (!header) throw new InputError('the table is empty', { file });
  const wide = body.find(({ cells }) => cells.length > header.cells.length);
  if (wide)
    throw new InputError('this row has more cells than the header', { file, line: wide.line });

  const values = new Map<string, unknown>();
  header.cells.forEach((title, index) => {
    // An untitled column is empty, or a data frame's row numbers.
    if (title === '') return;
    const place = { file, line: header.line };
    const column = columnOf(title);
    if (!column) throw unknownName('input', title, [...known.keys()], place);
    const isSame = (other?: Column): boolean =>
      other?.name === column.name && other.lane === column.lane;
    if (header.cells.slice(0, index).map(columnOf).some(isSame))
      throw new InputError(`the column ${title} appears twice`, place);
    const texts = body.map(({ cells }) =>
      delimiter === ',' ? (cells[index] ?? '') : (cells[index] ?? '').replace(',', '.'),
    );
    const filled = texts.slice(0, texts.findLastIndex(Boolean) + 1);
    if (column.lane === undefined)
      return void values.set(column.name, scalars.includes(column.name) ? filled[0] : filled);
    const firings = (values.get(column.name) ?? []) as string[][];
    filled.forEach((text, firing) => ((firings[firing] ??= [])[column.lane!] = text));
    values.set(
      column.name,
      Array.from(firings, (lanes) => Array.from(lanes, (text) => text ?? '')),
    );
  });
  return {
    values: Object.fromEntries(values),
    errorAt: ([name, row], cause) =>
      new InputError(name === undefined ? cause : `${name}: ${cause}`, {
        file,
        line: (body[Number(row)] ?? header).line,
      }),
  };
}

export function readInputs(source: Source, kernel: Kernel): Inputs {
  if (!/\.json$/i.test(source.file) && !/^\s*[{[/]/.test(source.text))
    return csvInputs(source, kernel);
  return {
    values: parseJson(source, true),
    errorAt: (path, cause) => jsonError(source, path, cause),
  };
}
