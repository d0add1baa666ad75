// A table with a row for each edge.
import { readCsv, type CsvRow } from '../../base/csv.js';
import { InputError, quote, type Place } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { UNDIRECTED, readPlainGraph, type PlainGraph } from './plain-graph.js';
import { SOURCE_TITLE, TARGET_TITLE, hasEdgeHeader } from './recognise.js';

const WITHOUT_HEADER = ['source', 'target', 'distance'];
const MOST_COLUMNS = 200;
const NO_VALUE = /^(nan|n\/a|null|#\w[\w/]*[!?]|#N\/A)$/i;

const isHeader = ({ cells }: CsvRow): boolean =>
  [SOURCE_TITLE, TARGET_TITLE].every((title) => cells.some((cell) => title.test(cell)));

function rowsIn({ file, text: written }: Source): readonly CsvRow[] {
  // numpy and networkx put a # before the header, and separate with spaces.
  const text = written.replace(/^#[ \t]*(.*)/gm, (line, rest: string) =>
    hasEdgeHeader({ file, text: rest }) ? rest : line,
  );
  const spaced = !/^(?!#).*[,;\t"]/m.test(text);
  const table = { file, text: spaced ? text.replace(/(?<=\S) +(?=\S)/g, ',') : text };
  return readCsv(table, LIMITS.edges + 100).rows;
}

/** A column such as `source_opcode` describes a node: which end, and which attribute. */
function endOf(title: string): [end: number, key: string] | undefined {
  const [, side, key] = /^([a-z]+)[_. ](.+)$/i.exec(title) ?? [];
  const end = side ? [SOURCE_TITLE, TARGET_TITLE].findIndex((each) => each.test(side)) : -1;
  return end < 0 ? undefined : [end, key];
}

export function readEdgeList(source: Source, name: string): Kernel {
  const { file } = source;
  const rows = rowsIn(source);
  const start = rows.findIndex(isHeader);
  const titles = start < 0 ? WITHOUT_HEADER : rows[start].cells;
  const at = (line?: number): Place => ({ file, line });
  if (titles.length > MOST_COLUMNS)
    throw new InputError(`too many columns: the limit is ${MOST_COLUMNS}`, at(rows[start].line));
  const repeated = titles.find((title, column) => title && titles.indexOf(title) < column);
  if (repeated)
    throw new InputError(`the column ${quote(repeated)} appears twice`, at(rows[start].line));
  const ends = [SOURCE_TITLE, TARGET_TITLE].map((end) =>
    titles.findIndex((title) => end.test(title)),
  );
  const nodes = new Map<
    string,
    { id: string; attributes: Record<string, string>; place: () => Place }
  >();
  const edges = rows.slice(start + 1).map((row): PlainGraph['edges'][number] => {
    const { cells, line } = row;
    const place = (): Place => at(line);
    if (isHeader(row)) throw new InputError('the header appears a second time', place());
    if (cells.length > titles.length)
      throw new InputError(`this row has more cells than ${titles.filter(Boolean)}`, place());
    const pair = ends.map((column) => {
      // A data frame writes whole numbers as 1.0 in some columns.
      const id = cells[column]?.replace(/^(\d+)\.0+$/, '$1');
      if (!id || NO_VALUE.test(id))
        throw new InputError(`this row has no ${titles[column]}`, place());
      return obtain(nodes, id, () => ({ id, attributes: Object.create(null), place }));
    });
    const attributes: Record<string, string> = Object.create(null);
    cells.forEach((cell, column) => {
      const title = titles[column];
      if (!cell || !title || ends.includes(column)) return;
      // Gephi gives each edge's direction as its type.
      if (/^type$/i.test(title) && /^undirected$/i.test(cell))
        throw new InputError(UNDIRECTED, place());
      if (/^type$/i.test(title) && /^directed$/i.test(cell)) return;
      const [end, key] = endOf(title) ?? [undefined, title];
      const owner = end === undefined ? attributes : pair[end].attributes;
      if ((owner[key] ?? cell) !== cell)
        throw new InputError(
          `${title} is ${quote(cell)} here, and was ${quote(owner[key])}`,
          place(),
        );
      owner[key] = cell;
    });
    return { source: pair[0].id, target: pair[1].id, attributes, place };
  });
  const words = [...nodes.keys()].filter((id) => !/^\d+$/.test(id));
  const notes = [
    ...(words.length > 0 && 2 * words.length < nodes.size
      ? [`among numbered nodes, these are nodes of their own: ${listed(words.map(quote))}`]
      : []),
    ...(start < 0 ? [`without a header, the columns are taken as ${titles.join(', ')}`] : []),
    ...(start > 0 ? [`what stands above the header in line ${rows[start].line} is left out`] : []),
  ];
  return readPlainGraph({ attributes: {}, nodes: [...nodes.values()], edges }, name, file, notes);
}
