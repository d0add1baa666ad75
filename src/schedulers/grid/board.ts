// A partial layout that the grid's heuristics change step by step, with its router and its cost.
import type { Cell } from '../../machines/grid/fabric.js';
import type { Circuit, Layout } from '../../problem/grid/circuit.js';

export const EMPTY = -1;
export const PASSGATE = -2;
const WALL = -3;
/** More hops than any route has. */
const OUT_OF_REACH = 99;
/** How far a route may stray from the bounding rectangle. */
const MOST_OUTSIDE = 3;
/** The longest link. */
const MARGIN = 4;

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** The canvas is twice the fabric, so that a layout can grow from its centre in any direction. */
export class Board {
  readonly side: number;
  readonly centre: number;
  /** By cell: an operation, EMPTY, PASSGATE or WALL. */
  readonly occupant: Int16Array;
  /** By operation: its cell, or EMPTY. */
  readonly cellOf: Int32Array;
  /** By wire: its passgates, once it is routed. */
  readonly routes: (readonly number[] | undefined)[];
  /** What each link adds to a cell's number. */
  readonly steps: Int32Array;
  readonly xOf: Int16Array;
  readonly yOf: Int16Array;
  private readonly users: Uint16Array;
  private readonly columns: Int32Array;
  private readonly rows: Int32Array;
  /** By |dy| * side + |dx|. */
  private readonly distance: Uint8Array;
  private readonly toll: Int32Array;
  private readonly seenIn: Int32Array;
  private readonly before: Int32Array;
  private readonly growth: Float64Array;
  private searches = 0;
  /** The cost so far, apart from the area. */
  private spent = 0;

  constructor(readonly circuit: Circuit) {
    const { fabric, names, wires, links } = circuit;
    const side = (this.side = 2 * (Math.max(fabric.width, fabric.height) + MARGIN) + 1);
    const size = side * side;
    this.centre = size >> 1;
    this.xOf = Int16Array.from({ length: size }, (_, cell) => cell % side);
    this.yOf = Int16Array.from({ length: size }, (_, cell) => cell / side);
    const inside = (at: number): boolean => at >= MARGIN && at < side - MARGIN;
    this.occupant = this.xOf.map((x, cell) => (inside(x) && inside(this.yOf[cell]) ? EMPTY : WALL));
    this.cellOf = new Int32Array(names.length).fill(EMPTY);
    this.routes = wires.map(() => undefined);
    this.steps = Int32Array.from(links, ({ x, y }) => y * side + x);
    this.users = new Uint16Array(size);
    this.columns = new Int32Array(side);
    this.rows = new Int32Array(side);
    this.seenIn = new Int32Array(size);
    this.before = new Int32Array(size);
    this.growth = new Float64Array(size);
    this.toll = new Int32Array(size);
    this.distance = new Uint8Array(size).fill(OUT_OF_REACH).fill(0, 0, 1);
    for (const { x, y, cost } of links) this.toll[Math.abs(y) * side + Math.abs(x)] = cost;
    const queue = [0];
    for (const offset of queue) {
      for (const link of links) {
        const [x, y] = [Math.abs(this.xOf[offset] + link.x), Math.abs(this.yOf[offset] + link.y)];
        if (x >= side || y >= side || this.distance[y * side + x] !== OUT_OF_REACH) continue;
        this.distance[y * side + x] = Math.min(OUT_OF_REACH - 1, this.distance[offset] + 1);
        queue.push(y * side + x);
      }
    }
  }

  private offset(from: number, to: number): number {
    const { xOf, yOf } = this;
    return Math.abs(yOf[from] - yOf[to]) * this.side + Math.abs(xOf[from] - xOf[to]);
  }

  /** The fewest links between two cells on an empty grid. */
  hops(from: number, to: number): number {
    return this.distance[this.offset(from, to)];
  }

  /** The square of a cell's distance from the centre. */
  spread(cell: number): number {
    const { xOf, yOf, centre } = this;
    return (xOf[cell] - xOf[centre]) ** 2 + (yOf[cell] - yOf[centre]) ** 2;
  }

  hopsAcross(x: number, y: number): number {
    const far = Math.max(Math.abs(x), Math.abs(y)) >= this.side;
    return far ? OUT_OF_REACH : this.distance[Math.abs(y) * this.side + Math.abs(x)];
  }

  /** The cell at an offset from another, or EMPTY if that is off the canvas. */
  shifted(cell: number, byX: number, byY: number): number {
    const x = this.xOf[cell] + byX;
    const y = this.yOf[cell] + byY;
    return x >= 0 && y >= 0 && x < this.side && y < this.side ? y * this.side + x : EMPTY;
  }

  private mark(cell: number, occupant: number, change: 1 | -1): void {
    const { costs } = this.circuit.fabric;
    this.occupant[cell] = change > 0 ? occupant : EMPTY;
    this.columns[this.xOf[cell]] += change;
    this.rows[this.yOf[cell]] += change;
    this.spent +=
      change * ((occupant === PASSGATE ? costs.passgate : costs.operation) - costs.empty);
  }

  put(operation: number, cell: number): void {
    this.cellOf[operation] = cell;
    this.mark(cell, operation, 1);
  }

  /** Its wires must have been cut. */
  lift(operation: number): void {
    this.mark(this.cellOf[operation], operation, -1);
    this.cellOf[operation] = EMPTY;
  }

  private account(wire: number, passgates: readonly number[], change: 1 | -1): void {
    const { from, to } = this.circuit.wires[wire];
    let previous = this.cellOf[from];
    for (const cell of passgates) {
      this.users[cell] += change;
      if (this.users[cell] === (change > 0 ? 1 : 0)) this.mark(cell, PASSGATE, change);
      this.spent += change * this.toll[this.offset(previous, cell)];
      previous = cell;
    }
    this.spent += change * this.toll[this.offset(previous, this.cellOf[to])];
  }

  lay(wire: number, passgates: readonly number[]): void {
    this.routes[wire] = passgates;
    this.account(wire, passgates, 1);
  }

  cut(wire: number): void {
    const passgates = this.routes[wire];
    if (passgates) this.account(wire, passgates, -1);
    this.routes[wire] = undefined;
  }

  clear(): void {
    this.routes.forEach((_, wire) => this.cut(wire));
    this.cellOf.forEach((cell, operation) => cell !== EMPTY && this.lift(operation));
  }

  /** The bounding rectangle. The board must not be empty. */
  box(): Box {
    const { columns, rows } = this;
    let left = 0;
    let top = 0;
    let right = this.side - 1;
    let bottom = right;
    while (columns[left] === 0) left++;
    while (columns[right] === 0) right--;
    while (rows[top] === 0) top++;
    while (rows[bottom] === 0) bottom--;
    return { left, top, right, bottom };
  }

  /** Infinity if the layout is wider or higher than the fabric. */
  cost(): number {
    const { left, top, right, bottom } = this.box();
    const { width, height, costs } = this.circuit.fabric;
    if (right - left >= width || bottom - top >= height) return Infinity;
    return this.spent + costs.empty * (right - left + 1) * (bottom - top + 1);
  }

  /** Routes a wire with at most `detour` passgates more than an empty grid needs, if that can be. */
  route(wire: number, detour: number): boolean {
    const { from, to } = this.circuit.wires[wire];
    const least = this.hops(this.cellOf[from], this.cellOf[to]) - 1;
    const passgates =
      least === 0 ? [] : (this.search(wire, least) ?? this.search(wire, least + detour));
    if (passgates) this.lay(wire, passgates);
    return passgates !== undefined;
  }

  /** Breadth first: fewest new passgates, then least growth of the rectangle and cheapest links. */
  private search(wire: number, most: number): number[] | undefined {
    const { circuit, occupant, seenIn, before, growth, steps, xOf, yOf, toll } = this;
    const { from, to } = circuit.wires[wire];
    const source = this.cellOf[from];
    const target = this.cellOf[to];
    const { left, top, right, bottom } = this.box();
    const first = ++this.searches;
    const start = (cell: number, previous: number): number[] => {
      if (seenIn[cell] === first) return [];
      seenIn[cell] = first;
      before[cell] = previous;
      growth[cell] = 0;
      return [cell];
    };
    let front = start(source, EMPTY);
    for (const other of circuit.fabric.sharedPassgates ? circuit.wiresAt[from] : []) {
      if (circuit.wires[other].from !== from) continue;
      this.routes[other]?.forEach((cell, k, all) =>
        front.push(...start(cell, all[k - 1] ?? source)),
      );
    }
    for (let depth = 0; front.length > 0; depth++) {
      const layer = ++this.searches;
      const next: number[] = [];
      let end = EMPTY;
      for (const cell of front)
        if (this.hops(cell, target) === 1 && (end === EMPTY || growth[cell] < growth[end]))
          end = cell;
      if (end !== EMPTY) {
        for (let cell = end; cell !== source; cell = before[cell]) next.push(cell);
        return next.reverse();
      }
      for (const cell of front) {
        for (let link = 0; link < steps.length; link++) {
          const reached = cell + steps[link];
          if (occupant[reached] !== EMPTY || (seenIn[reached] >= first && seenIn[reached] < layer))
            continue;
          if (depth + this.hops(reached, target) > most) continue;
          const outside =
            Math.max(0, left - xOf[reached], xOf[reached] - right) +
            Math.max(0, top - yOf[reached], yOf[reached] - bottom);
          if (outside > MOST_OUTSIDE) continue;
          const total =
            growth[cell] + outside * circuit.fabric.costs.empty + toll[this.offset(cell, reached)];
          if (seenIn[reached] !== layer) next.push(reached);
          else if (total >= growth[reached]) continue;
          seenIn[reached] = layer;
          before[reached] = cell;
          growth[reached] = total;
        }
      }
      front = next;
    }
    return undefined;
  }

  /** Every operation must be placed and every wire routed. */
  layout(): Layout {
    const at = (cell: number): Cell => [this.xOf[cell], this.yOf[cell]];
    return {
      cells: [...this.cellOf].map(at),
      passgates: this.routes.map((cells) => cells!.map(at)),
    };
  }
}
