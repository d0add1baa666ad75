// Finds the loop statements among a function's tokens, and the loops of the program that they became.
import type { NamedLoop } from '../loop-names.js';
import type { Token } from './preprocessor/index.js';

/** The indices of a first and a last token. */
export type Span = readonly [first: number, last: number];

export interface LoopStatement {
  readonly span: Span;
  /** The index of its first label, or else of its keyword. */
  readonly start: number;
  readonly line: number;
  readonly labels: readonly string[];
}

export const within = (at: number, [first, last]: Span): boolean => at > first && at <= last;

/** The body has been parsed before, so its statements are well formed. */
export function loopStatements(tokens: readonly Token[], [open, close]: Span): LoopStatement[] {
  const textAt = (at: number): string => tokens[at]?.text;
  const partners = new Map<number, number>();
  for (let at = open, pending: number[] = []; at <= close; at++) {
    if (/^[({[]$/.test(textAt(at))) pending.push(at);
    else if (/^[)}\]]$/.test(textAt(at))) partners.set(pending.pop()!, at);
  }
  const past = (at: number): number => (partners.get(at) ?? at) + 1;
  const seek = (text: string, from: number): number => {
    let at = from;
    while (at < close && textAt(at) !== text) at = past(at);
    return at;
  };
  const endOf = (start: number): number => {
    for (let at = start; at < close;) {
      const text = textAt(at);
      if (text === '{') return past(at) - 1;
      if (text === 'do') return seek(';', endOf(at + 1) + 1);
      if (text === 'if') {
        const end = endOf(past(at + 1));
        if (textAt(end + 1) !== 'else') return end;
        at = end + 2;
      } else if (/^(for|while|switch)$/.test(text)) at = past(at + 1);
      else if (text === 'case' || textAt(at + 1) === ':') at = seek(':', at) + 1;
      else return seek(';', at);
    }
    return close;
  };
  const loops: LoopStatement[] = [];
  const tails = new Set<number>();
  for (let at = open; at < close; at++) {
    if (!/^(for|while|do)$/.test(textAt(at)) || tails.has(at)) continue;
    const last = endOf(at);
    if (textAt(at) === 'do') tails.add(endOf(at + 1) + 1);
    // Macros wrap statements in do ... while (0), which is no loop.
    if (textAt(at) === 'do' && textAt(last - 3) + textAt(last - 2) === '(0') continue;
    const labels: string[] = [];
    let start = at;
    for (; textAt(start - 1) === ':' && textAt(start - 3) !== 'case'; start -= 2)
      labels.push(textAt(start - 2));
    loops.push({ span: [at, last], start, line: tokens[at].place.line, labels });
  }
  return loops;
}

/**
 * The loops that a statement became: none if it was folded away, and one for each call of its
 * function. A program knows them by line only, so where that leaves doubt they are not `certain`.
 */
export function loopsFrom(
  statement: LoopStatement,
  statements: readonly LoopStatement[],
  loops: readonly NamedLoop[],
): { loops: NamedLoop[]; certain: boolean } {
  const [written, made] = [statements, loops].map((list) =>
    list.filter(({ line }) => line === statement.line),
  ) as [LoopStatement[], NamedLoop[]];
  if (written.length === 1 || made.length === 0) return { loops: made, certain: true };
  if (written.length !== made.length) return { loops: made, certain: false };
  const nested = made.slice(1).every(({ header }, at) => made[at].blocks.includes(header));
  return { loops: [made[written.indexOf(statement)]], certain: nested };
}
