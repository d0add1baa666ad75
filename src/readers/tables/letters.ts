// Tables whose marks are letters, one for each function that the pipeline computes.
import { FREE, type Cell, type Line } from './lines.js';

/** An O is more likely meant as a free cycle. */
const LETTERS = /^[A-NP-Z](?:[,/ ]*[A-NP-Z]){0,7}$/;
const RUN = /^[A-NP-Z.\- ]+$/;

function asMarks(cell: Cell, functions: ReadonlySet<string>): Cell {
  const { text } = cell;
  const letters = text.match(/[A-Z]/g) ?? [];
  if (letters.length === 0 || !letters.every((letter) => functions.has(letter))) return cell;
  // AB is one cycle that two functions use, and A..A or AA a run of cycles.
  if (LETTERS.test(text) && new Set(letters).size === letters.length)
    return { ...cell, text: 'X', functions: [letters.join('')] };
  if (!RUN.test(text)) return cell;
  return { ...cell, text: text.replace(/[A-Z]/g, 'X'), functions: [...text] };
}

/** The lines with an X for each letter mark, or undefined if they have no such marks. */
export function withLettersAsMarks(lines: readonly Line[]): Line[] | undefined {
  const isFree = ({ text }: Cell): boolean => text !== '' && FREE.test(text[0]);
  const labelled = !lines.some(({ cells }) => cells.length > 0 && isFree(cells[0]));
  const written = lines
    .flatMap(({ cells }) => cells.slice(Number(labelled)))
    .filter(({ text }) => LETTERS.test(text) || RUN.test(text));
  const letters = written.flatMap(({ text }) => text.match(/[A-Z]/g) ?? []);
  const isMark = (letter: string): boolean =>
    written.some(({ text }) => text.includes(letter) && !/[A-Z]{3}/.test(text));
  // Among Xs, a letter that stands once is a typing mistake.
  const isMeant = (letter: string): boolean =>
    letter === 'X' ||
    !letters.includes('X') ||
    letters.indexOf(letter) < letters.lastIndexOf(letter);
  const functions = new Set([...new Set(letters)].filter(isMark).filter(isMeant));
  if ([...functions].every((letter) => letter === 'X')) return undefined;
  return lines.map((line) => ({
    ...line,
    cells: line.cells.map((cell, at) => (labelled && at === 0 ? cell : asMarks(cell, functions))),
  }));
}
