// Whether time runs across a table or down it.
import { filled, type Grid } from './grid.js';

const TIME = /^(t|time|cycles?|clock|clk|steps?|cc)\b/i;
const CYCLE = /^(t|time|cycle|clock|clk|step|cc)? ?(\d+)$/i;
const STAGE = /^(s|stage|seg|segment) ?\d+$/i;

export interface Direction {
  /** `unsure` is read as across. */
  readonly time: 'across' | 'down' | 'unsure';
  /** The titles of the columns, if the line above the rows has one for each. */
  readonly heads?: readonly string[];
}

export function directionOf({ rows, width, above }: Grid): Direction {
  const cells = above ? filled(above) : [];
  const fits = cells.length === width || cells.length === width + 1;
  const heads = fits ? cells.slice(-width).map(({ text }) => text) : undefined;
  const labels = rows.map(({ label }) => CYCLE.exec(label));
  const counts =
    rows.length > 1 &&
    labels.every((label, row) => label && Number(label[2]) === Number(labels[0]![2]) + row);
  const namesStages = heads?.every((head) => STAGE.test(head));
  if (namesStages && (counts || rows.every(({ label }) => label === '')))
    return { time: 'down', heads };
  if (!counts) return { time: namesStages ? 'unsure' : 'across', heads };
  if (labels.every((label) => label![1])) return { time: 'down', heads };
  const corner = cells.length > width ? cells[0].text : '';
  if (heads?.every((head) => CYCLE.test(head))) {
    const isSaid = /^stage/i.test(corner) || heads.every((head) => /^\D/.test(head));
    return { time: isSaid ? 'across' : 'unsure', heads };
  }
  const standsOver = cells
    .slice(-width)
    .every(({ column }, at) => Math.abs(column - rows[0].cells[at].column) <= 2);
  const isHeader = heads && (TIME.test(corner) || above!.delimited || standsOver);
  return { time: isHeader ? 'down' : 'unsure', heads };
}
