// The search tree that both anytime methods walk: each level places one pattern.
import { range, sum } from '../../base/lists.js';
import { connectedParts } from '../../base/walks.js';
import type { Circuit, Layout } from '../../problem/grid/circuit.js';
import { Board, EMPTY } from './board.js';
import { blindDictionary, learnedDictionary, listedDictionary, samplesFor } from './dictionary.js';
import type { Arrangement, Dictionary } from './dictionary.js';
import { patternsOf, searchOrder } from './patterns.js';

const DETOUR = 10;
/** How many arrangements are tried that agree with only one of several placed members. */
const MOST_STRETCHED = 32;

export interface Level {
  readonly members: readonly number[];
  /** Positions in `members`. */
  readonly placed: readonly number[];
  readonly fresh: readonly number[];
  readonly arrangements: readonly Arrangement[];
  /** The wires whose second end this level places. */
  readonly wires: readonly number[];
  /** For each connected part that is still unplaced after it, the placed ends of its wires. */
  readonly shores: readonly (readonly number[])[];
}

export interface State {
  readonly parent?: State;
  /** How many levels are placed. */
  readonly depth: number;
  readonly cost: number;
  /** The price of the taken cells around operations that still have wires to come. */
  readonly crowding: number;
  /** The cells of its level's fresh operations; then, for each wire, a count and its passgates. */
  readonly moves: readonly number[];
}

export const ROOT: State = { depth: 0, cost: 0, crowding: 0, moves: [] };

function shoresOf({ neighbours }: Circuit, placed: ReadonlySet<number>): number[][] {
  const unplaced = range(neighbours.length).filter((operation) => !placed.has(operation));
  return connectedParts(unplaced, (operation) => neighbours[operation]).map((part) =>
    part.flatMap((member) => neighbours[member].filter((next) => placed.has(next))),
  );
}

function dictionaryFor(board: Board, off: readonly string[]): Dictionary {
  if (off.includes('dictionary')) return blindDictionary;
  const samples = off.includes('learning') ? [] : samplesFor(board.circuit);
  return samples.length > 0 ? learnedDictionary(samples) : listedDictionary(board);
}

export class PatternTree {
  readonly levels: Level[];
  /** By depth: the least that the levels below can add to the cost. */
  readonly remaining: number[];
  /** How many children have been tried: the measure of work. */
  tried = 0;
  private readonly board: Board;
  private regions = 0;
  private readonly region: Int32Array;

  constructor(circuit: Circuit, off: readonly string[]) {
    const board = (this.board = new Board(circuit));
    this.region = new Int32Array(board.occupant.length);
    const dictionary = dictionaryFor(board, off);
    const cyclic = !off.includes('patterns') && !off.includes('dictionary');
    const patterns = patternsOf(circuit, cyclic).filter(
      (pattern) => pattern.edges.length < 2 || dictionary(pattern).length > 0,
    );
    const done = new Set<number>();
    const least: number[] = [];
    const { operation, passgate, empty } = circuit.fabric.costs;
    this.levels = searchOrder(circuit, patterns).map((pattern) => {
      const [members] = pattern.orders;
      const positions = range(members.length);
      const placed = positions.filter((at) => done.has(members[at]));
      const fresh = positions.filter((at) => !done.has(members[at]));
      for (const member of members) done.add(member);
      const wires = [...new Set(fresh.flatMap((at) => circuit.wiresAt[members[at]]))].filter(
        (wire) => done.has(circuit.wires[wire].from) && done.has(circuit.wires[wire].to),
      );
      const arrangements: readonly Arrangement[] =
        members.length === 1 ? [[[0, 0]]] : dictionary(pattern);
      const edges = pattern.edges.filter((ends) => ends.some((at) => fresh.includes(at)));
      const passgates = arrangements.map((cells) =>
        sum(
          edges.map(
            ([a, b]) => board.hopsAcross(cells[a][0] - cells[b][0], cells[a][1] - cells[b][1]) - 1,
          ),
        ),
      );
      const unavoidable = circuit.fabric.sharedPassgates
        ? 0
        : passgates.reduce((a, b) => Math.min(a, b));
      least.push((operation - empty) * fresh.length + (passgate - empty) * unavoidable);
      return { members, placed, fresh, arrangements, wires, shores: shoresOf(circuit, done) };
    });
    this.remaining = range(least.length + 1).map((depth) => sum(least.slice(depth)));
  }

  private load(state: State): void {
    const { board } = this;
    if (!state.parent) return board.clear();
    this.load(state.parent);
    const { members, fresh, wires } = this.levels[state.depth - 1];
    let at = 0;
    for (const position of fresh) board.put(members[position], state.moves[at++]);
    for (const wire of wires) {
      const count = state.moves[at++];
      board.lay(wire, state.moves.slice(at, (at += count)));
    }
  }

  layout(state: State): Layout {
    this.load(state);
    return this.board.layout();
  }

  /** Whether each unplaced part still has a free region that touches all its placed neighbours. */
  private viable({ shores }: Level): boolean {
    const { board, region } = this;
    const { occupant, steps, cellOf, xOf, yOf, circuit } = board;
    if (circuit.fabric.sharedPassgates) return true;
    const { left, top, right, bottom } = board.box();
    // Numbers only rise, so those of earlier calls need not be wiped.
    const outside = ++this.regions;
    const regionOf = (start: number): number => {
      if (region[start] >= outside) return region[start];
      const cells = [start];
      region[start] = ++this.regions;
      for (const cell of cells) {
        let open = xOf[cell] < left || xOf[cell] > right || yOf[cell] < top || yOf[cell] > bottom;
        for (let link = 0; link < steps.length && !open; link++) {
          const next = cell + steps[link];
          open = region[next] === outside;
          if (occupant[next] !== EMPTY || region[next] >= outside) continue;
          region[next] = this.regions;
          cells.push(next);
        }
        if (!open) continue;
        for (const member of cells) region[member] = outside;
        break;
      }
      return region[start];
    };
    return shores.every((shore) => {
      const serves = (step: number): boolean => {
        const start = cellOf[shore[0]] + step;
        if (occupant[start] !== EMPTY) return false;
        const wanted = regionOf(start);
        return shore.every((operation) => {
          let lacking = 0;
          for (const other of shore) if (other === operation) lacking++;
          for (let link = 0; link < steps.length && lacking > 0; link++) {
            const exit = cellOf[operation] + steps[link];
            if (occupant[exit] === EMPTY && regionOf(exit) === wanted) lacking--;
          }
          return lacking === 0;
        });
      };
      return shore.length === 0 || steps.some(serves);
    });
  }

  private crowding({ shores }: Level): number {
    const { occupant, steps, cellOf, circuit } = this.board;
    let total = 0;
    for (const shore of shores)
      for (const operation of shore) {
        let taken = 0;
        for (const step of steps) if (occupant[cellOf[operation] + step] !== EMPTY) taken++;
        total += taken / (steps.length - taken + 1);
      }
    return total * Math.max(1, circuit.fabric.costs.passgate);
  }

  /** Where the first placed member of a level is; for a new part, every free cell in or by the layout. */
  private anchors({ members, placed }: Level, depth: number): number[] {
    const { board } = this;
    if (placed.length > 0) return [board.cellOf[members[placed[0]]]];
    if (depth === 0) return [board.centre];
    const { left, top, right, bottom } = board.box();
    return range(bottom - top + 3)
      .flatMap((y) => range(right - left + 3).map((x) => (top + y - 1) * board.side + left + x - 1))
      .filter((cell) => board.occupant[cell] === EMPTY);
  }

  private child(parent: State, level: Level, cells: readonly number[]): State | undefined {
    const { board } = this;
    const { members, fresh, wires } = level;
    this.tried++;
    fresh.forEach((position, at) => board.put(members[position], cells[at]));
    const routed = board.cost() < Infinity && wires.every((wire) => board.route(wire, DETOUR));
    const cost = routed ? board.cost() : Infinity;
    const moves =
      cost < Infinity &&
      this.viable(level) &&
      cells.concat(...wires.map((wire) => [board.routes[wire]!.length, ...board.routes[wire]!]));
    const crowding = moves ? this.crowding(level) : 0;
    for (const wire of wires) board.cut(wire);
    for (const position of fresh) board.lift(members[position]);
    return moves ? { parent, depth: parent.depth + 1, cost, crowding, moves } : undefined;
  }

  /**
   * One child for each arrangement that fits and routes. If none agrees with all the members that
   * are placed already, those that agree with the first are tried, and the router joins the rest.
   */
  children(state: State): State[] {
    const { board } = this;
    const level = this.levels[state.depth];
    const { members, placed, fresh, arrangements } = level;
    this.load(state);
    const [agreeing, others] = [new Map<string, number[]>(), new Map<string, number[]>()];
    for (const anchor of this.anchors(level, state.depth)) {
      for (const arrangement of arrangements) {
        const [x, y] = arrangement[placed[0] ?? 0];
        const cellAt = (at: number): number =>
          board.shifted(anchor, arrangement[at][0] - x, arrangement[at][1] - y);
        if (!fresh.every((at) => board.occupant[cellAt(at)] === EMPTY)) continue;
        const cells = fresh.map(cellAt);
        (placed.every((at) => cellAt(at) === board.cellOf[members[at]]) ? agreeing : others).set(
          cells.join(),
          cells,
        );
      }
    }
    const apply = (choices: readonly number[][]): State[] =>
      choices.flatMap((cells) => this.child(state, level, cells) ?? []);
    const children = apply([...agreeing.values()]);
    if (children.length > 0) return children;
    const stretch = (cells: readonly number[]): number =>
      sum(placed.flatMap((at) => cells.map((cell) => board.hops(cell, board.cellOf[members[at]]))));
    const nearest = [...others.values()]
      .map((cells) => ({ cells, length: stretch(cells) }))
      .sort((a, b) => a.length - b.length);
    return apply(nearest.slice(0, MOST_STRETCHED).map(({ cells }) => cells));
  }
}
