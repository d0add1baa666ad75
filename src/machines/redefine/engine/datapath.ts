// The CEs, the load-store units and the network between them, cycle by cycle.
import { range } from '../../../base/lists.js';
import type { Token } from '../../../kernel/words.js';
import { HardwareFault, type Probe } from '../../machine.js';
import type { Destination, InstructionWord } from '../configure.js';
import { accessRouter, elementName, type RedefineFabric } from '../fabric.js';
import { Network } from '../network/network.js';
import type { Topology } from '../network/topology.js';
import { BANK, Element, NETWORK, STALLS } from './element.js';
import { Packet, type Launch } from './packet.js';

/** What a run computes with, and who watches it. */
export interface Workload {
  evaluate(word: InstructionWord, operands: Token[]): Token;
  readonly probe?: Probe;
  onIssue?(word: InstructionWord, cycle: number): void;
}

/** Longer than any latency, and a power of two. */
const WHEEL = 512;
/** Cycles without an issue, an arrival or a timer, after which a deadlock is looked for. */
const PATIENCE = 32;

export class Datapath {
  readonly network: Network<Packet>;
  readonly topology: Topology;
  /** By router. Those of the access routers stay unused. */
  readonly elements: Element[];
  readonly stalls = new Float64Array(STALLS.length);
  /** The CEs that hold a HyperOp, or packets for one. */
  readonly occupied: Element[] = [];
  cycle = 0;
  instructions = 0;
  packets = 0;
  /** The orchestrator's ears. */
  onExport: (destination: Destination, value: Token) => void = () => {};
  onEnd: (launch: Launch) => void = () => {};
  private workload!: Workload;
  /** Packets that are being made, by the cycle in which they leave. */
  private readonly wheel: Packet[][] = Array.from({ length: WHEEL }, () => []);
  private readonly arrivals: Packet[] = [];
  /** Something is due, or has happened, as late as this. */
  private activeUntil = 0;

  constructor(readonly fabric: RedefineFabric) {
    this.network = new Network(fabric.network, (router, packet) => {
      packet.at = router;
      this.arrivals.push(packet);
    });
    this.topology = this.network.topology;
    const inOrder = fabric.element.issue === 'in-order';
    this.elements = range(this.topology.routers).map((router) => new Element(router, inOrder));
  }

  /** Starts a run. The last one must have ended without a fault. */
  reset(workload: Workload): void {
    const { topology, network } = this;
    const { probe } = (this.workload = workload);
    this.cycle = this.instructions = this.packets = this.activeUntil = this.occupied.length = 0;
    this.stalls.fill(0);
    network.reset();
    network.onHop =
      probe &&
      ((router, port, { value }) =>
        probe(this.cycle, topology.linkName(router, port), value ?? 0n));
    for (const element of this.elements) element.vacate();
  }

  inject(packet: Packet): void {
    this.packets++;
    this.network.send(this.cycle, packet.source, packet.dx, packet.dy, packet);
  }

  expect(cycle: number): void {
    if (cycle > this.activeUntil) this.activeUntil = cycle;
  }

  /** The first half of a cycle: results are written back, and packets arrive. */
  receive(): void {
    const { cycle, arrivals, elements } = this;
    const due = this.wheel[cycle & (WHEEL - 1)];
    for (const packet of due) {
      if (packet.kind === 'done') this.settle(packet.launch);
      else if (packet.local) elements[packet.source].writeLocal(packet, cycle);
      else this.inject(packet);
    }
    while (due.length > 0) due.pop();
    for (const packet of arrivals) {
      this.expect(cycle);
      if (packet.kind === 'request') this.access(packet);
      else if (packet.kind === 'export') {
        this.onExport(packet.destination!, packet.value);
        this.settle(packet.launch);
      } else if (!packet.launch.cancelled) elements[packet.at].inbox.push(packet);
    }
    while (arrivals.length > 0) arrivals.pop();
  }

  /** The second half: each CE issues, and then the routers move. */
  execute(): void {
    const { cycle, occupied, stalls, network } = this;
    let kept = 0;
    for (const element of occupied) {
      if (element.inbox.length > 0 && !element.drainInbox(cycle)) stalls[BANK]++;
      if (element.freeAt === Infinity) {
        const slot = element.select(cycle);
        if (slot < 0) stalls[~slot]++;
        else if (network.backlog(element.router) >= network.spec.depth * network.spec.flits)
          stalls[NETWORK]++;
        else this.issue(element, slot);
      }
      if (element.freeAt === Infinity) occupied[kept++] = element;
    }
    while (occupied.length > kept) occupied.pop();
    network.step(cycle);
    if (cycle > this.activeUntil + PATIENCE) this.checkProgress();
    this.cycle++;
  }

  halt(resource: string, message: string): never {
    throw new HardwareFault({ cycle: this.cycle, resource, message });
  }

  private checkProgress(): void {
    const channels = this.network.deadlock();
    if (channels)
      this.halt(channels[0].split('#')[0], `the network is deadlocked on ${channels.join(' ')}`);
    if (this.network.flitsHeld > 0 || this.arrivals.length > 0) return;
    const name =
      this.occupied.length > 0 ? elementName(this.fabric, this.occupied[0].router) : 'orchestrator';
    this.halt(name, `${name} is deadlocked: it waits for an operand that nothing will send`);
  }

  private settle(launch: Launch): void {
    if (--launch.outstanding === 0) this.onEnd(launch);
  }

  private post(packet: Packet, cycle: number): void {
    this.wheel[cycle & (WHEEL - 1)].push(packet);
    this.expect(cycle);
  }

  /** A packet from `source` to a destination that is relative to the CE at `origin`. */
  private address(
    launch: Launch,
    source: number,
    origin: number,
    destination: Destination,
    value: Token,
  ): Packet {
    let packet: Packet;
    if ('slot' in destination) {
      let { dx, dy } = destination;
      if (source !== origin)
        [dx, dy] = this.topology.offset(source, this.topology.shifted(origin, dx, dy));
      packet = new Packet('operand', launch, source, dx, dy);
      packet.slot = destination.slot;
      packet.port = destination.port;
      packet.local = dx === 0 && dy === 0;
    } else {
      packet = this.packetTo('export', launch, source, accessRouter(this.fabric, source));
      packet.destination = destination;
      launch.outstanding++;
    }
    packet.value = value;
    return packet;
  }

  packetTo(kind: Packet['kind'], launch: Launch, source: number, target: number): Packet {
    const [dx, dy] = this.topology.offset(source, target);
    return new Packet(kind, launch, source, dx, dy);
  }

  private issue(element: Element, slot: number): void {
    const { cycle, workload } = this;
    const { distance } = this.fabric.element;
    const { router } = element;
    const launch = element.tenant!;
    const word = element.wordAt(slot);
    const operands = element.take(slot);
    const finish = cycle + word.unit.latency;
    const leaves = finish + distance - 1;
    let [value, stall]: [Token, number] = [null, 0];
    if (word.bank === undefined) {
      value = workload.evaluate(word, operands);
      // Packet creation serves one local and one remote destination a cycle, after the bypass.
      let [locals, remotes, bypassed] = [0, 0, distance < 4 ? -1 : 0];
      for (const destination of word.destinations) {
        const packet = this.address(launch, router, router, destination, value);
        const rank = bypassed < 0 ? 0 : packet.local ? locals++ : remotes++;
        this.post(packet, leaves + rank + Math.max(0, bypassed));
        if (bypassed < 0) bypassed = 1;
        stall = Math.max(stall, rank);
      }
      this.post(new Packet('done', launch, router, 0, 0), finish);
    } else {
      const request = this.packetTo('request', launch, router, word.bank);
      [request.word, request.operands] = [word, operands];
      this.post(request, leaves);
    }
    element.unitUntil = word.unit.pipelined ? cycle + 1 : finish;
    element.sendsUntil = element.unitUntil + stall;
    element.drainedAt = Math.max(element.drainedAt, leaves + stall + 2);
    if (element.left === 0) element.freeAt = element.drainedAt;
    launch.firstIssue = Math.min(launch.firstIssue, cycle);
    launch.lastResult = Math.max(launch.lastResult, finish);
    this.instructions++;
    workload.onIssue?.(word, cycle);
    workload.probe?.(cycle, elementName(this.fabric, router), value ?? 0n);
  }

  /** A load-store unit takes requests in the order in which they arrive. */
  private access({ launch, word, operands, source, at }: Packet): void {
    const value = this.workload.evaluate(word!, operands!);
    const finish = this.cycle + this.fabric.memory.cycles;
    for (const destination of word!.destinations)
      this.post(this.address(launch, at, source, destination, value), finish);
    this.post(new Packet('done', launch, at, 0, 0), finish);
    this.workload.probe?.(this.cycle, `lsu:${this.topology.position(at)[1]}`, value ?? 0n);
  }
}
