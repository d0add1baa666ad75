// The relative placements, or arrangements, that a search may give each shape of pattern.
import { readdirSync } from 'node:fs';
import { packagePath, readSource } from '../../base/files.js';
import { checkFormat, parseJson } from '../../base/json.js';
import { groupBy, obtain, range, sum } from '../../base/lists.js';
import { hashText } from '../../base/random.js';
import type { Cell, GridFabric } from '../../machines/grid/fabric.js';
import type { Circuit, Layout } from '../../problem/grid/circuit.js';
import type { Board } from './board.js';
import { patternsOf, type Pattern } from './patterns.js';

/** A cell for each position of a shape, relative to the first. */
export type Arrangement = readonly Cell[];
/** Empty for a shape that it does not know. */
export type Dictionary = (pattern: Pattern) => readonly Arrangement[];

/** What good layouts of one kernel showed: by shape, how often each arrangement was seen. */
export interface Sample {
  readonly kernel: string;
  readonly fingerprint: number;
  readonly counts: Record<string, Record<string, number>>;
}

export const DICTIONARY_FORMAT = { format: 'cgra-patterns', version: 1 } as const;
const RAREST = 1 / 1000;
const MOST_LISTED = 400;
const BLIND_REACH = 10;

const textOf = (cells: Arrangement): string =>
  cells.map(([x, y]) => `${x - cells[0][0]},${y - cells[0][1]}`).join(' ');
const cellsIn = (text: string): Arrangement =>
  text.split(' ').map((pair) => pair.split(',').map(Number) as unknown as Cell);

/** An arrangement under every symmetry of the grid and of its shape. */
function variantsOf({ orders }: Pattern, cellOf: (operation: number) => Cell): string[] {
  return orders.flatMap((order) =>
    range(8).map((symmetry) =>
      textOf(
        order.map(cellOf).map(([x, y]) => {
          const [across, down] = [symmetry & 1 ? -x : x, symmetry & 2 ? -y : y];
          return symmetry & 4 ? [down, across] : [across, down];
        }),
      ),
    ),
  );
}

/** Equal for kernels with the same undirected graph, whatever their names and order. */
function fingerprintOf({ neighbours }: Circuit): number {
  let colours = neighbours.map(() => 0);
  for (let round = 0; round < 4; round++) {
    colours = neighbours.map((list, own) =>
      hashText(`${colours[own]} ${list.map((next) => colours[next]).sort()}`),
    );
  }
  return hashText(colours.sort().join());
}

/** Names the set of links, on which alone a dictionary depends. */
export function interconnectOf({ links }: GridFabric): string {
  return links
    .map(({ offset }) => offset.toSorted().join())
    .sort()
    .join(' ');
}

export function sampleOf(circuit: Circuit, layouts: readonly Layout[]): Sample {
  const counts: Sample['counts'] = {};
  for (const pattern of patternsOf(circuit, true).filter(({ edges }) => edges.length > 0)) {
    for (const { cells } of layouts) {
      const [text] = variantsOf(pattern, (operation) => cells[operation]).sort();
      const seen = (counts[pattern.shape] ??= {});
      seen[text] = (seen[text] ?? 0) + 1;
    }
  }
  return { kernel: circuit.kernel.name, fingerprint: fingerprintOf(circuit), counts };
}

/** The bundled samples for the circuit's interconnect, without any taken from the kernel itself. */
export function samplesFor(circuit: Circuit): Sample[] {
  const own = fingerprintOf(circuit);
  return readdirSync(packagePath('models', 'patterns')).flatMap((file) => {
    const source = readSource(packagePath('models', 'patterns', file));
    const data = parseJson(source) as { interconnect: string; samples: Sample[] };
    checkFormat(data, DICTIONARY_FORMAT.format, DICTIONARY_FORMAT.version, source);
    if (data.interconnect !== interconnectOf(circuit.fabric)) return [];
    return data.samples.filter(({ fingerprint }) => fingerprint !== own);
  });
}

export function learnedDictionary(samples: readonly Sample[]): Dictionary {
  const known = new Map<string, Arrangement[]>();
  return (pattern) =>
    obtain(known, pattern.shape, () => {
      const seen = samples.flatMap(({ counts }) => Object.entries(counts[pattern.shape] ?? {}));
      const total = (entries: typeof seen): number => sum(entries.map(([, count]) => count));
      const variants = [...groupBy(seen, ([text]) => text)]
        .filter(([, entries]) => total(entries) >= RAREST * total(seen))
        .map(([text]) => cellsIn(text))
        .flatMap((cells) =>
          variantsOf(pattern, (operation) => cells[pattern.orders[0].indexOf(operation)]),
        );
      return [...new Set(variants)].map(cellsIn);
    });
}

function offsetsWithin(reach: number): Cell[] {
  const steps = range(2 * reach + 1).map((at) => at - reach);
  return steps
    .flatMap((y) => steps.map((x): Cell => [x, y]))
    .filter(([x, y]) => x !== 0 || y !== 0);
}

/** Needs no samples: the most compact of the arrangements that need the fewest passgates, or one more. */
export function listedDictionary(board: Board): Dictionary {
  const known = new Map<string, Arrangement[]>();
  const offsets = offsetsWithin(8).filter(([x, y]) => board.hopsAcross(x, y) <= 2);
  const list = ({ edges, orders }: Pattern, budget: number): Arrangement[] => {
    const found: Arrangement[] = [];
    const extend = (cells: Cell[], left: number): void => {
      if (cells.length === orders[0].length) return void found.push(cells);
      const ends = edges.filter(([, high]) => high === cells.length).map(([low]) => cells[low]);
      for (const offset of found.length < 20 * MOST_LISTED ? offsets : []) {
        const [x, y] = [ends[0][0] + offset[0], ends[0][1] + offset[1]];
        let spare = left;
        for (const end of ends) spare -= board.hopsAcross(x - end[0], y - end[1]) - 1;
        if (spare >= 0 && !cells.some((cell) => cell[0] === x && cell[1] === y))
          extend([...cells, [x, y]], spare);
      }
    };
    extend([[0, 0]], budget);
    return found;
  };
  const extent = (cells: Arrangement): number =>
    sum(
      [0, 1].map(
        (axis) =>
          Math.max(...cells.map((cell) => cell[axis])) -
          Math.min(...cells.map((cell) => cell[axis])),
      ),
    );
  return (pattern) =>
    obtain(known, pattern.shape, () => {
      let [budget, found] = [0, list(pattern, 0)];
      while (found.length === 0 && budget < 3) found = list(pattern, ++budget);
      if (found.length > 0 && found.length < MOST_LISTED / 4) found = list(pattern, budget + 1);
      const sized = found.map((cells) => ({ cells, size: extent(cells) }));
      return sized
        .sort((left, right) => left.size - right.size)
        .slice(0, MOST_LISTED)
        .map(({ cells }) => cells);
    });
}

/** No dictionary at all: the end of an edge may take any cell near its start. */
export const blindDictionary: Dictionary = () =>
  offsetsWithin(BLIND_REACH).map((offset) => [[0, 0], offset]);
