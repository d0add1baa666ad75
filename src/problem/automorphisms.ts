// Automorphisms of a coloured directed graph, by refining colours and singling out vertices.
import { groupBy, range } from '../base/lists.js';

export interface ColouredGraph {
  /** By vertex. Only vertices of one colour may be exchanged. */
  readonly colours: readonly string[];
  readonly arcs: readonly (readonly [from: number, to: number])[];
}

/** Arc visits. Counting them, not seconds, gives the same answer on every computer. */
const MOST_WORK = 8_000_000;
/** What one vertex costs in an attempt at a match. */
const MATCHING_WORK = 20;

function mix(value: number, salt: number): number {
  const once = Math.imul(value ^ salt ^ (value >>> 16), 0x45d9f3b);
  const twice = Math.imul(once ^ (once >>> 15), 0x2c1b3c6d);
  return twice ^ (twice >>> 16);
}

class Matcher {
  private work = 0;
  private readonly arcs: ReadonlySet<number>;
  readonly first: Int32Array;

  constructor(private readonly graph: ColouredGraph) {
    const { colours, arcs } = graph;
    const numbers = new Map([...new Set(colours)].map((colour, index) => [colour, index]));
    this.arcs = new Set(arcs.map(([from, to]) => from * colours.length + to));
    this.first = this.refine(Int32Array.from(colours, (colour) => mix(numbers.get(colour)!, 1)));
  }

  get tired(): boolean {
    return this.work > MOST_WORK;
  }

  /** Mixes the neighbours' colours into each vertex's, until that tells no more of them apart. */
  private refine(given: Int32Array): Int32Array {
    let colours = given;
    for (let [before, now] = [0, new Set(given).size]; now > before;) {
      const next = colours.map((colour) => mix(colour, 2));
      for (const [from, to] of this.graph.arcs) {
        next[to] += mix(colours[from], 3);
        next[from] += mix(colours[to], 4);
      }
      this.work += this.graph.arcs.length + colours.length;
      [colours, before, now] = [next, now, new Set(next).size];
    }
    return colours;
  }

  singleOut(colours: Int32Array, vertex: number): Int32Array {
    return this.refine(colours.with(vertex, mix(colours[vertex], 5)));
  }

  /** The vertices that share a colour with the first vertex that shares its colour at all. */
  firstCell(colours: Int32Array): number[] | undefined {
    const cells = groupBy(colours.keys(), (vertex) => colours[vertex]);
    return [...cells.values()].find(({ length }) => length > 1);
  }

  /** An automorphism that takes the one colouring to the other. Hashes only guide; arcs decide. */
  match(left: Int32Array, right: Int32Array): number[] | undefined {
    this.work += MATCHING_WORK * left.length;
    const theirs = right.toSorted();
    if (left.toSorted().some((colour, at) => colour !== theirs[at])) return undefined;
    const cells = groupBy(right.keys(), (vertex) => right[vertex]);
    // Vertices that can stay where they are do so, which is often enough.
    const moved = groupBy(
      [...right.keys()].filter((vertex) => left[vertex] !== right[vertex]),
      (vertex) => right[vertex],
    );
    const image = [...left].map((colour, vertex) =>
      colour === right[vertex] ? vertex : moved.get(colour)!.shift()!,
    );
    if (this.keeps(image)) return image;
    const [vertex] = this.firstCell(left) ?? [];
    if (vertex === undefined) return undefined;
    const narrowed = this.singleOut(left, vertex);
    for (const other of cells.get(left[vertex])!) {
      if (this.tired) break;
      const found = this.match(narrowed, this.singleOut(right, other));
      if (found) return found;
    }
    return undefined;
  }

  private keeps(image: readonly number[]): boolean {
    const { colours, arcs } = this.graph;
    return (
      image.every((other, vertex) => colours[other] === colours[vertex]) &&
      arcs.every(([from, to]) => this.arcs.has(image[from] * colours.length + image[to]))
    );
  }
}

/**
 * A chain of stabilisers on the first `watched` vertices. Each level has automorphisms that fix
 * the vertices singled out by the levels before, and take its own to each place it can go. They are
 * given on the watched vertices alone. On a large graph some are missed.
 */
export function stabiliserChain(graph: ColouredGraph, watched: number): number[][][] {
  const matcher = new Matcher(graph);
  const chain: number[][][] = [];
  for (let colours = matcher.first; !matcher.tired;) {
    const [vertex, ...others] = matcher.firstCell(colours) ?? [watched];
    if (vertex >= watched) break;
    const narrowed = matcher.singleOut(colours, vertex);
    const found = others.map((other) =>
      matcher.tired ? undefined : matcher.match(narrowed, matcher.singleOut(colours, other)),
    );
    chain.push(found.flatMap((image) => (image ? [image.slice(0, watched)] : [])));
    colours = narrowed;
  }
  return chain;
}

/** The group that a chain stands for, the identity first, or the first `most` of its members. */
export function membersOf(chain: readonly number[][][], watched: number, most: number): number[][] {
  let members = [range(watched)];
  for (const level of chain) {
    const room = level.slice(0, Math.floor(most / members.length) - 1);
    members = [
      ...members,
      ...room.flatMap((inner) => members.map((outer) => inner.map((vertex) => outer[vertex]))),
    ];
  }
  return members;
}
