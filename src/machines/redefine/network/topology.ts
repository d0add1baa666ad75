// The RECONNECT topologies and their routing. x grows eastward and y southward.
import { z } from 'zod';
import { LIMITS } from '../../../base/limits.js';

export const TOPOLOGIES = ['honeycomb', 'mesh', 'hexagonal'] as const;

const side = z.int().min(2).max(LIMITS.fabricSide);

export const networkSchema = z
  .strictObject({
    topology: z.enum(TOPOLOGIES),
    width: side,
    height: side,
    wrap: z.enum(['none', 'x', 'xy']).default('none'),
    buffers: z.enum(['input', 'output']).default('input'),
    /** `layered` lets the route dictate the channel; a number is that many, and any free one. */
    channels: z.union([z.literal('layered'), z.int().min(1).max(16)]).default('layered'),
    /** Flits per channel. */
    depth: z.int().min(1).max(LIMITS.fifo).default(4),
    arbiter: z.enum(['round-robin', 'fixed', 'matrix']).default('round-robin'),
    flits: z.int().min(1).max(16).default(1),
    switching: z.enum(['wormhole', 'cut-through']).default('wormhole'),
    hopCycles: z.int().min(1).max(8).default(1),
  })
  .superRefine((network, context) => {
    const { topology, width, height, wrap, buffers, channels, depth, flits, switching } = network;
    const refuse = (field: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [field], message });
    const wrapped = { none: [], x: [width], xy: [width, height] }[wrap];
    if (topology === 'honeycomb' && wrapped.some((length) => length % 2 === 1))
      refuse('wrap', 'a honeycomb needs an even length in each direction that wraps');
    if (buffers === 'output' && channels !== 'layered' && channels > 1)
      refuse('channels', 'an output-buffered router has 1 channel, or "layered" ones');
    if (switching === 'cut-through' && depth < flits)
      refuse('depth', `cut-through needs room for a whole packet of ${flits} flits`);
  });

export type NetworkSpec = Readonly<z.infer<typeof networkSchema>>;
export type Shape = Pick<NetworkSpec, 'topology' | 'width' | 'height' | 'wrap'>;

/** Ports, in the order of fixed priority. */
export const [NORTH, EAST, SOUTH, WEST, SOUTH_EAST, NORTH_WEST, LOCAL] = [0, 1, 2, 3, 4, 5, 6];
export const PORTS = 7;
export const STEP_X = [0, 1, 0, -1, 1, -1, 0];
export const STEP_Y = [-1, 0, 1, 0, 1, -1, 0];
export const OPPOSITE = [SOUTH, WEST, NORTH, EAST, NORTH_WEST, SOUTH_EAST, LOCAL];
export const NO_LINK = -1;

export interface Hop {
  readonly from: number;
  readonly port: number;
  readonly to: number;
  /** The virtual channel that the layered rule gives. */
  readonly layer: number;
}

/** Routers are numbered row by row. */
export class Topology {
  readonly routers: number;
  /** By router * PORTS + port. */
  readonly neighbour: Int16Array;
  /** How many virtual channels the layered rule needs. */
  readonly layers: number;
  private readonly wraps: Uint8Array;

  constructor(readonly shape: Shape) {
    const { topology, width, height, wrap } = shape;
    this.routers = width * height;
    // A mesh finishes X before Y, so its two date lines can share a layer.
    this.layers = wrap === 'xy' && topology !== 'mesh' ? 6 : 4;
    this.neighbour = new Int16Array(this.routers * PORTS).fill(NO_LINK);
    this.wraps = new Uint8Array(this.routers * PORTS);
    const ports = topology === 'hexagonal' ? [EAST, SOUTH, SOUTH_EAST] : [EAST, SOUTH];
    for (let from = 0; from < this.routers; from++) {
      const [x, y] = this.position(from);
      for (const port of ports) {
        const [overX, overY] = [x + STEP_X[port] === width, y + STEP_Y[port] === height];
        if ((overX && wrap === 'none') || (overY && wrap !== 'xy')) continue;
        if (topology === 'honeycomb' && port === EAST && (x + y) % 2 === 1) continue;
        const to = this.at((x + STEP_X[port]) % width, (y + STEP_Y[port]) % height);
        const [out, back] = [from * PORTS + port, to * PORTS + OPPOSITE[port]];
        [this.neighbour[out], this.neighbour[back]] = [to, from];
        this.wraps[out] = this.wraps[back] = Number(overX || overY);
      }
    }
  }

  at(x: number, y: number): number {
    return y * this.shape.width + x;
  }

  position(router: number): [x: number, y: number] {
    return [router % this.shape.width, Math.floor(router / this.shape.width)];
  }

  /** The router at a relative address. */
  shifted(router: number, dx: number, dy: number): number {
    const { width, height } = this.shape;
    return this.at(
      (router + dx + width) % width,
      (Math.floor(router / width) + dy + height) % height,
    );
  }

  /** The relative address: the shorter way round where there is wrap, ties positive. */
  offset(from: number, to: number): [dx: number, dy: number] {
    const { width, height, wrap } = this.shape;
    const shorter = (step: number, length: number): number => {
      const forward = (step + length) % length;
      return 2 * forward <= length ? forward : forward - length;
    };
    const [dx, dy] = [
      (to % width) - (from % width),
      Math.floor(to / width) - Math.floor(from / width),
    ];
    return [wrap === 'none' ? dx : shorter(dx, width), wrap === 'xy' ? shorter(dy, height) : dy];
  }

  /** The port by which a packet with this much left to travel leaves a router. */
  portFor(router: number, dx: number, dy: number): number {
    if (dx === 0) return dy === 0 ? LOCAL : dy > 0 ? SOUTH : NORTH;
    if (dx * dy > 0 && this.shape.topology === 'hexagonal') return dx > 0 ? SOUTH_EAST : NORTH_WEST;
    const sideways = dx > 0 ? EAST : WEST;
    if (this.neighbour[router * PORTS + sideways] !== NO_LINK) return sideways;
    if (dy !== 0) return dy > 0 ? SOUTH : NORTH;
    return router >= this.routers - this.shape.width ? NORTH : SOUTH;
  }

  /** Eastbound and westbound packets never share a channel. */
  firstLayer(dx: number): number {
    return dx < 0 ? this.layers >> 1 : 0;
  }

  /** Each wrap link is a date line, past which a packet moves up a layer. */
  layerAfter(layer: number, router: number, port: number, previousPort: number): number {
    const turns = (previousPort === EAST || previousPort === WEST) && port !== previousPort;
    const restarts = turns && this.shape.wrap === 'xy' && this.layers === 4;
    return (restarts ? layer & 2 : layer) + this.wraps[router * PORTS + port];
  }

  route(source: number, target: number): Hop[] {
    let [dx, dy] = this.offset(source, target);
    const hops: Hop[] = [];
    for (let from = source, layer = this.firstLayer(dx); dx !== 0 || dy !== 0;) {
      const port = this.portFor(from, dx, dy);
      const to = this.neighbour[from * PORTS + port];
      layer = this.layerAfter(layer, from, port, hops.at(-1)?.port ?? LOCAL);
      hops.push({ from, port, to, layer });
      [from, dx, dy] = [to, dx - STEP_X[port], dy - STEP_Y[port]];
    }
    return hops;
  }

  /** Every link, once in each direction. */
  links(): Omit<Hop, 'layer'>[] {
    return [...this.neighbour].flatMap((to, index) =>
      to === NO_LINK ? [] : [{ from: Math.floor(index / PORTS), port: index % PORTS, to }],
    );
  }

  linkName(from: number, port: number): string {
    return `link:${this.position(from)}>${this.position(this.neighbour[from * PORTS + port])}`;
  }
}
