// Simulated annealing on VPR's schedule. Each move is routed, so passgates are counted, not guessed.
import { range, sum } from '../../base/lists.js';
import { below, shuffled, type Random } from '../../base/random.js';
import type { Circuit, Layout } from '../../problem/grid/circuit.js';
import { Board, EMPTY, PASSGATE } from './board.js';

const DETOUR = 3;
/** VPR makes this many times N^(4/3) moves at each temperature. */
export const FULL_EFFORT = 10;

function cooling(accepted: number): number {
  return accepted > 0.96 ? 0.5 : accepted > 0.8 ? 0.9 : accepted > 0.15 ? 0.95 : 0.8;
}

class Annealer {
  readonly board: Board;
  private readonly unit: number;
  /** Few moves change the rectangle, so a weak pull to the centre shows the way to a smaller one. */
  private readonly pull: number;
  /** By wire: how dear it is to leave unrouted. It grows while the wire stays so. */
  private readonly weights: number[];
  cost = Infinity;
  broken = 0;

  constructor(
    private readonly circuit: Circuit,
    private readonly random: Random,
  ) {
    const board = (this.board = new Board(circuit));
    const { names, wires, fabric } = circuit;
    this.unit = Math.max(1, fabric.costs.empty, fabric.costs.passgate / 2);
    this.pull = fabric.costs.empty / (3 * Math.sqrt(names.length));
    this.weights = wires.map(() => 1);
    const side = Math.ceil(1.6 * Math.sqrt(names.length));
    const width = Math.min(fabric.width, Math.max(side, Math.ceil(names.length / fabric.height)));
    const height = Math.min(fabric.height, Math.max(side, Math.ceil(names.length / width)));
    const spots = shuffled(random, range(width * height));
    names.forEach((_, operation) => {
      const [x, y] = [spots[operation] % width, Math.floor(spots[operation] / width)];
      board.put(operation, board.shifted(board.centre, x - (width >> 1), y - (height >> 1)));
    });
    this.mend();
  }

  /** The layout's cost, and a penalty that is quadratic in the length of each unrouted wire. */
  private price(): number {
    const { board, circuit } = this;
    let total = board.cost();
    for (const cell of board.cellOf) total += this.pull * board.spread(cell);
    this.broken = 0;
    for (let wire = 0; wire < circuit.wires.length; wire++) {
      if (board.routes[wire]) continue;
      const { from, to } = circuit.wires[wire];
      total +=
        this.weights[wire] *
        this.unit *
        (board.hops(board.cellOf[from], board.cellOf[to]) + 1) ** 2;
      this.broken++;
    }
    return total;
  }

  /** Tries every unrouted wire again, and makes those that still fail dearer. */
  mend(growth = 1): void {
    const { board } = this;
    board.routes.forEach((route, wire) => {
      if (route || (board.route(wire, 4 * DETOUR) && board.cost() < Infinity)) return;
      board.cut(wire);
      this.weights[wire] *= growth;
    });
    this.cost = this.price();
  }

  /** Moves or swaps one operation, and keeps the change with the Metropolis probability. */
  move(temperature: number, reach: number): boolean {
    const { board, circuit, random } = this;
    const operation = below(random, circuit.names.length);
    const home = board.cellOf[operation];
    const span = 2 * reach + 1;
    const cell = board.shifted(home, below(random, span) - reach, below(random, span) - reach);
    const other = board.occupant[cell];
    if (cell === home || !(other >= PASSGATE)) return false;
    const displaced =
      other === PASSGATE
        ? range(board.routes.length).filter((wire) => board.routes[wire]?.includes(cell))
        : (circuit.wiresAt[other] ?? []);
    const wires = [...circuit.wiresAt[operation]];
    for (const wire of displaced) if (!wires.includes(wire)) wires.push(wire);
    const old = wires.map((wire) => board.routes[wire]);
    const swap = (from: number, to: number): void => {
      for (const wire of wires) board.cut(wire);
      board.lift(operation);
      if (other > EMPTY) {
        board.lift(other);
        board.put(other, from);
      }
      board.put(operation, to);
    };
    const ceiling = this.cost - temperature * Math.log(1 - random());
    const { broken } = this;
    swap(home, cell);
    const first = below(random, wires.length);
    for (let at = 0; at < wires.length && board.cost() <= ceiling; at++)
      board.route(wires[(first + at) % wires.length], DETOUR);
    const cost = this.price();
    if (cost <= ceiling && cost < Infinity) {
      this.cost = cost;
      return true;
    }
    swap(cell, home);
    wires.forEach((wire, at) => old[at] && board.lay(wire, old[at]));
    this.broken = broken;
    return false;
  }
}

/** One run. It reports the cheapest legal layout so far after each temperature that found one. */
export function* anneal(
  circuit: Circuit,
  random: Random,
  effort: number,
  found: (layout: Layout) => void,
): Generator<void> {
  const annealer = new Annealer(circuit, random);
  const { names, fabric } = circuit;
  const widest = Math.ceil(Math.sqrt(names.length)) + 1;
  const samples = range(names.length + 4).map(() => (annealer.move(Infinity, 1), annealer.cost));
  const mean = sum(samples) / samples.length;
  const frozen = Math.max(1, fabric.costs.empty, fabric.costs.passgate / 2) / 8;
  const moves = Math.ceil(effort * Math.max(8, names.length) ** (4 / 3));
  let temperature = Math.max(
    8 * frozen,
    0.5 * Math.sqrt(sum(samples.map((cost) => (cost - mean) ** 2)) / samples.length),
  );
  let [reach, least] = [widest, Infinity];
  while (temperature > frozen) {
    let [accepted, best]: [number, Layout?] = [0];
    for (let move = 0; move < moves; move++) {
      if (annealer.move(temperature, Math.round(reach))) accepted++;
      if (annealer.broken === 0 && annealer.board.cost() < least)
        [least, best] = [annealer.board.cost(), annealer.board.layout()];
      if (move % 64 === 0) yield;
    }
    if (best) found(best);
    annealer.mend(temperature < 64 * frozen ? 1.15 : 1);
    temperature *= cooling(accepted / moves);
    reach = Math.max(Math.min(3, widest), Math.min(widest, reach * (0.56 + accepted / moves)));
  }
}
