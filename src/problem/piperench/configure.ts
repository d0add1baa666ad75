import { obtain, range } from '../../base/lists.js';
import type { Pe, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { windowsOf, wordsOf, type Feed, type Layout } from '../../compiler/piperench/netlist.js';

/** Chooses pass registers and crossbar ports for a layout. */
export function configure({ cells, taps, spots }: Layout): PiperenchMapping {
  const count = spots.reduce((most, { stripe }) => Math.max(most, stripe + 1), 1);
  const members = range(count).map((): number[] => []);
  const lastUses = cells.map((): number[] => []);
  cells.forEach((each, index) => {
    members[spots[index].stripe].push(index);
    for (const { cell, word } of windowsOf(each).flatMap(wordsOf))
      lastUses[cell][word] = Math.max(lastUses[cell][word] ?? 0, spots[index].stripe);
  });
  const registers = cells.map((): number[] => []);
  const heldUntil = new Map<number, number[]>();
  const stripes = members.map((here, stripe) => {
    const ports = new Map<number, number | undefined>();
    const offer = (cell: number, word?: number): number | undefined => {
      if (word === undefined) return undefined;
      ports.set(
        spots[cell].column + word,
        spots[cell].stripe < stripe ? registers[cell][word] : undefined,
      );
      return spots[cell].column + word;
    };
    const input = (feed?: Feed): Pe['a'] =>
      feed && 'cell' in feed
        ? { high: offer(feed.cell, feed.high), low: offer(feed.cell, feed.low), shift: feed.shift }
        : feed;
    const pes = here.flatMap((index) =>
      cells[index].slices.map((slice, word): Pe => {
        const column = spots[index].column + word;
        if (lastUses[index][word] > stripe) {
          const held = obtain(heldUntil, column, (): number[] => []);
          registers[index][word] = [...held, stripe].findIndex((until) => until <= stripe);
          held[registers[index][word]] = lastUses[index][word];
        }
        return {
          column,
          ...slice,
          a: input(slice.a),
          b: input(slice.b),
          register: registers[index][word],
          node: cells[index].node,
        };
      }),
    );
    const byColumn = (left: { column: number }, right: { column: number }): number =>
      left.column - right.column;
    return {
      pes: pes.sort(byColumn),
      ports: [...ports].map(([column, register]) => ({ column, register })).sort(byColumn),
    };
  });
  const tapped = taps.map((tap) => ({
    ...tap,
    words: tap.words.map((at) =>
      'cell' in at
        ? { stripe: spots[at.cell].stripe, column: spots[at.cell].column + at.word }
        : at,
    ),
  }));
  return { stripes, taps: tapped };
}
