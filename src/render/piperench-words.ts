// PipeRench's PEs gathered into the words that they compute, and the wires between those words.
import { range } from '../base/lists.js';
import { columnsRead, type Pe, type Stripe } from '../machines/piperench/fabric.js';

/** Neighbouring PEs that work on one node together, lowest column first. */
export interface Word {
  readonly stripe: number;
  readonly pes: Pe[];
}

export interface WordWire {
  readonly from: Word;
  readonly to: Word;
}

/** Where these are not chained to the PE below, they start an operation of their own. */
const CHAINING: readonly Pe['op'][] = ['add', 'sub', 'select', 'mux'];

function continues(below: Pe, pe: Pe): boolean {
  const together = pe.chained || (pe.op === below.op && !CHAINING.includes(pe.op));
  return together && pe.column === below.column + 1 && pe.node === below.node;
}

/** There is one wire for each pair of words of which one reads any PE of the other. */
export function wordsOf(stripes: readonly Stripe[]): { words: Word[]; wires: WordWire[] } {
  const [words, wires]: [Word[], WordWire[]] = [[], []];
  const writers = new Map<string, Word>();
  for (const stripe of range(stripes.length)) {
    const { pes, ports } = stripes[stripe];
    const own: Word[] = [];
    for (const pe of pes.toSorted((left, right) => left.column - right.column)) {
      const last = own.at(-1);
      if (last && continues(last.pes.at(-1)!, pe)) last.pes.push(pe);
      else own.push({ stripe, pes: [pe] });
    }
    const offered = new Map(
      ports.map(({ column, register }) => [
        column,
        register === undefined
          ? own.find((word) => word.pes.some((pe) => pe.column === column))
          : writers.get(`${column} ${register}`),
      ]),
    );
    for (const to of own)
      for (const from of new Set(to.pes.flatMap(columnsRead).map((column) => offered.get(column))))
        if (from) wires.push({ from, to });
    for (const word of own)
      for (const { column, register } of word.pes) writers.set(`${column} ${register}`, word);
    words.push(...own);
  }
  return { words, wires };
}
