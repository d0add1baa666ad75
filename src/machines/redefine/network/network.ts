// The routers, cycle by cycle. Each move is decided on the buffers as they stood at the start of
// the cycle, so a flit crosses one link a cycle and a full buffer holds its senders back.
import { Arbiters } from './arbiters.js';
import { LOCAL, OPPOSITE, PORTS, STEP_X, STEP_Y, Topology, type NetworkSpec } from './topology.js';

interface Flit<Payload> {
  readonly payload: Payload;
  /** Packets are numbered as they are sent. */
  readonly packet: number;
  readonly index: number;
  /** Equal for two packets with the same source and relative address. */
  readonly flow: number;
  /** Routing looks ahead: these hold as they will after the flit leaves by `port`. */
  dx: number;
  dy: number;
  layer: number;
  port: number;
  /** The first of the channels that it may enter next. */
  wants: number;
  readyAt: number;
  behind: Flit<Payload> | undefined;
}

/** One buffer. A router has one per port and virtual channel, and one for its own packets. */
class Channel<Payload> {
  first: Flit<Payload> | undefined = undefined;
  last: Flit<Payload> | undefined = undefined;
  size = 0;
  /** The packet whose head has entered and whose tail has not. */
  owner = NONE;
  /** Where the packet at the front goes. */
  target = NONE;
  /** Its place in this cycle's arbitration. */
  rank = 0;
  listed = false;

  constructor(
    readonly router: number,
    readonly port: number,
    readonly lane: number,
  ) {}
}

const NONE = -1;
const EJECT = -2;

export class Network<Payload> {
  readonly topology: Topology;
  /** Flits in the routers or waiting to enter. */
  flitsHeld = 0;
  /** Cycles that flits spent waiting for an output, by router * PORTS + port. */
  readonly waits: Float64Array;
  onHop?: (router: number, port: number, payload: Payload) => void;
  private readonly lanes: number;
  /** How many channels a head flit may choose from. */
  private readonly choices: number;
  private readonly channels: Channel<Payload>[] = [];
  private readonly busy: Channel<Payload>[] = [];
  private readonly winners: Channel<Payload>[] = [];
  private readonly laneArbiters: Arbiters;
  private readonly portArbiters: Arbiters;
  /** By arbiter: the index of its winner so far, and the step in which an output was last used. */
  private readonly leader: Int32Array;
  private readonly usedIn: Float64Array;
  private steps = 0;
  private packets = 0;

  constructor(
    readonly spec: NetworkSpec,
    private readonly deliver: (router: number, payload: Payload) => void,
  ) {
    this.topology = new Topology(spec);
    const ports = this.topology.routers * PORTS;
    this.choices = spec.channels === 'layered' ? 1 : spec.channels;
    this.lanes = 1 + (spec.channels === 'layered' ? this.topology.layers : spec.channels);
    for (let port = 0; port < ports; port++)
      for (let lane = 0; lane < this.lanes; lane++)
        this.channels.push(new Channel(Math.floor(port / PORTS), port % PORTS, lane));
    this.laneArbiters = new Arbiters(spec.arbiter, ports, this.lanes);
    this.portArbiters = new Arbiters(spec.arbiter, ports, PORTS);
    this.leader = new Int32Array(ports).fill(NONE);
    this.usedIn = new Float64Array(ports);
    this.waits = new Float64Array(ports);
  }

  /** Returns a drained network to its state at power-on. */
  reset(): void {
    this.laneArbiters.reset();
    this.portArbiters.reset();
    this.waits.fill(0);
  }

  /** Flits of a router's own that have not yet left it. */
  backlog(router: number): number {
    return this.source(router).size;
  }

  send(cycle: number, router: number, dx: number, dy: number, payload: Payload): void {
    const packet = this.packets++;
    const flow = (router * 128 + dx) * 128 + dy;
    const layer = this.topology.firstLayer(dx);
    for (let index = 0; index < this.spec.flits; index++) {
      const flit = {
        payload,
        packet,
        index,
        flow,
        dx,
        dy,
        layer,
        port: LOCAL,
        wants: 0,
        readyAt: cycle + index,
        behind: undefined,
      };
      this.enter(this.source(router), flit);
    }
    this.flitsHeld += this.spec.flits;
  }

  step(cycle: number): void {
    if (this.flitsHeld === 0) return;
    const { winners, leader, portArbiters, usedIn, channels } = this;
    const atInput = this.spec.buffers === 'input';
    this.steps++;
    this.pickLanes(cycle, atInput);
    // The second round: inputs compete for an output, or writers for the room in an output FIFO.
    for (let at = 0; at < winners.length; at++) {
      const channel = winners[at];
      const { router, port } = channel;
      const out = channel.first!.port;
      leader[router * PORTS + (atInput ? port : out)] = NONE;
      channel.rank = portArbiters.rank(
        this.contest(channel, atInput),
        atInput ? port : OPPOSITE[out],
      );
      let to = at;
      for (; to > 0 && winners[to - 1].rank > channel.rank; to--) winners[to] = winners[to - 1];
      winners[to] = channel;
    }
    let moving = 0;
    for (const channel of winners) {
      const flit = channel.first!;
      const output = channel.router * PORTS + flit.port;
      const target = channel.target === EJECT ? undefined : channels[channel.target];
      if (usedIn[output] === this.steps || (target && !this.admits(target, flit))) continue;
      usedIn[output] = this.steps;
      this.waits[output] += cycle - flit.readyAt;
      this.laneArbiters.grant(
        atInput ? channel.router * PORTS + channel.port : output,
        channel.lane,
      );
      portArbiters.grant(
        this.contest(channel, atInput),
        atInput ? channel.port : OPPOSITE[flit.port],
      );
      winners[moving++] = channel;
      channel.first = flit.behind;
      const isTail = flit.index === this.spec.flits - 1;
      if (target) {
        this.onHop?.(channel.router, flit.port, flit.payload);
        target.owner = isTail ? NONE : flit.packet;
        flit.readyAt = cycle + this.spec.hopCycles;
        this.enter(target, flit);
      } else {
        this.flitsHeld--;
        if (isTail) this.deliver(channel.router, flit.payload);
      }
    }
    // Room that was freed in this cycle shows only in the next.
    for (let at = 0; at < moving; at++) winners[at].size--;
  }

  /** A cycle of channels that wait for each other and so will never move, if there is one. */
  deadlock(): string[] | undefined {
    const blockers = new Map<Channel<Payload>, Channel<Payload>[]>();
    for (const channel of this.busy) {
      const flit = channel.first;
      if (!flit || flit.wants === EJECT) continue;
      const [from, count] = flit.index > 0 ? [channel.target, 1] : [flit.wants, this.choices];
      const wanted = this.channels.slice(from, from + count);
      if (wanted.every((target) => !this.hasRoom(target, flit))) blockers.set(channel, wanted);
    }
    for (let before = -1; before !== blockers.size;) {
      before = blockers.size;
      for (const [channel, wanted] of blockers)
        if (!wanted.every((target) => blockers.has(target))) blockers.delete(channel);
    }
    let [channel] = blockers.keys();
    if (!channel) return undefined;
    const walk: Channel<Payload>[] = [];
    for (; !walk.includes(channel); channel = blockers.get(channel)![0]) walk.push(channel);
    return walk.slice(walk.indexOf(channel)).map(({ router, port, lane }) => {
      const { topology } = this;
      const link =
        this.spec.buffers === 'output'
          ? topology.linkName(router, port)
          : topology.linkName(topology.neighbour[router * PORTS + port], OPPOSITE[port]);
      return `${link}#${lane}`;
    });
  }

  private source(router: number): Channel<Payload> {
    return this.channels[(router + 1) * PORTS * this.lanes - 1];
  }

  /** The arbiter of the second round. */
  private contest({ router, first, target }: Channel<Payload>, atInput: boolean): number {
    return atInput || target === EJECT
      ? router * PORTS + first!.port
      : Math.floor(target / this.lanes);
  }

  /** The first round: each port picks one of its channels whose flit has somewhere to go. */
  private pickLanes(cycle: number, atInput: boolean): void {
    const { busy, winners, leader } = this;
    let [kept, count] = [0, 0];
    for (const channel of busy) {
      const flit = channel.first;
      channel.listed = flit !== undefined;
      if (!flit) continue;
      busy[kept++] = channel;
      if (flit.readyAt > cycle) continue;
      if (!this.findTarget(channel, flit)) continue;
      const arbiter = channel.router * PORTS + (atInput ? channel.port : flit.port);
      channel.rank = this.laneArbiters.rank(arbiter, channel.lane);
      if (leader[arbiter] === NONE) winners[(leader[arbiter] = count++)] = channel;
      else if (channel.rank < winners[leader[arbiter]].rank) winners[leader[arbiter]] = channel;
    }
    while (busy.length > kept) busy.pop();
    while (winners.length > count) winners.pop();
  }

  private findTarget(channel: Channel<Payload>, flit: Flit<Payload>): boolean {
    if (this.choices > 1 && this.wouldOvertake(channel, flit)) return false;
    if (flit.wants === EJECT) return (channel.target = EJECT) === EJECT;
    if (flit.index > 0) return this.admits(this.channels[channel.target], flit);
    for (let target = flit.wants; target < flit.wants + this.choices; target++) {
      if (!this.admits(this.channels[target], flit)) continue;
      channel.target = target;
      return true;
    }
    return false;
  }

  /** A free choice of channel must not let a packet pass an earlier one of its own flow. */
  private wouldOvertake({ router, port }: Channel<Payload>, flit: Flit<Payload>): boolean {
    const base = (router * PORTS + port) * this.lanes;
    for (let lane = 0; flit.index === 0 && lane < this.choices; lane++) {
      const { first, owner, last } = this.channels[base + lane];
      const other = first ?? (owner === NONE ? undefined : last);
      if (other && other.flow === flit.flow && other.packet < flit.packet) return true;
    }
    return false;
  }

  private hasRoom(target: Channel<Payload>, flit: Flit<Payload>): boolean {
    const { depth, flits, switching } = this.spec;
    if (flit.index > 0) return target.size < depth;
    if (this.choices > 1) return target.size === 0;
    return target.size + (switching === 'cut-through' ? flits : 1) <= depth;
  }

  private admits(target: Channel<Payload>, flit: Flit<Payload>): boolean {
    return (target.owner === NONE || target.owner === flit.packet) && this.hasRoom(target, flit);
  }

  private enter(channel: Channel<Payload>, flit: Flit<Payload>): void {
    const { topology, spec } = this;
    const { router } = channel;
    const port = topology.portFor(router, flit.dx, flit.dy);
    flit.wants = EJECT;
    if (port !== LOCAL) {
      flit.dx -= STEP_X[port];
      flit.dy -= STEP_Y[port];
      flit.layer = topology.layerAfter(flit.layer, router, port, flit.port);
      const next = topology.neighbour[router * PORTS + port];
      const side =
        spec.buffers === 'input' ? OPPOSITE[port] : topology.portFor(next, flit.dx, flit.dy);
      flit.wants =
        (next * PORTS + side) * this.lanes + (spec.channels === 'layered' ? flit.layer : 0);
    }
    flit.port = port;
    flit.behind = undefined;
    if (channel.first) channel.last!.behind = flit;
    else channel.first = flit;
    channel.last = flit;
    channel.size++;
    if (!channel.listed) this.busy.push(channel);
    channel.listed = true;
  }
}
