// Finds CEs for a HyperOp, and streams it to them row by row.
import { range } from '../../../base/lists.js';
import type { Token } from '../../../kernel/words.js';
import type { HyperOpImage, StreamItem } from '../configure.js';
import { accessRouter, hostsUnit } from '../fabric.js';
import type { Datapath } from './datapath.js';
import type { Launch, Packet } from './packet.js';

/** Which packets of a HyperOp go out: all, those of a prefetch, what that left, or a restart's. */
export type Transfer = 'whole' | 'instructions' | 'rest' | 'restart';

interface Row {
  readonly router: number;
  readonly packets: Packet[];
  readonly times: number[];
  next: number;
}

function isSent({ kind, stays }: StreamItem, transfer: Transfer): boolean {
  if (transfer === 'restart') return !stays;
  return transfer === 'whole' || (kind === 'instruction') === (transfer === 'instructions');
}

export class Launcher {
  private readonly rows: Row[];
  private readonly positions = new Map<HyperOpImage, number[][]>();
  private waiting = 0;

  constructor(private readonly datapath: Datapath) {
    const { width, height } = datapath.fabric.network;
    this.rows = range(height).map((row) => ({
      router: row * width,
      packets: [],
      times: [],
      next: 0,
    }));
  }

  /** The routers of the CEs that a HyperOp was compiled for, if they are free. */
  home(image: HyperOpImage): number[] | undefined {
    const routers = image.elements.map(({ router }) => router);
    return this.areFree(routers) ? routers : undefined;
  }

  /** At home if possible, and otherwise the first fit, row by row. */
  place(image: HyperOpImage): number[] | undefined {
    return this.home(image) ?? this.relocations(image).find((routers) => this.areFree(routers));
  }

  allocate(
    hyperOp: number,
    image: HyperOpImage,
    routers: readonly number[],
    keepSlots = false,
  ): Launch {
    const { elements, occupied, cycle } = this.datapath;
    const launch = {
      hyperOp,
      image,
      routers,
      outstanding: 0,
      startedAt: cycle,
      firstIssue: Infinity,
      lastResult: 0,
      cancelled: false,
    };
    image.elements.forEach(({ words }, index) => {
      const element = elements[routers[index]];
      element.allocate(launch, words.length, keepSlots);
      launch.outstanding += words.length;
      if (!occupied.includes(element)) occupied.push(element);
    });
    return launch;
  }

  cancel(launch: Launch): void {
    const { elements, cycle } = this.datapath;
    launch.cancelled = true;
    for (const router of launch.routers)
      [elements[router].freeAt, elements[router].inbox.length] = [cycle, 0];
  }

  transfer(launch: Launch, transfer: Transfer, inputs: readonly Token[], from: number): void {
    const { datapath } = this;
    const { stream, elements } = launch.image;
    for (const item of stream) {
      if (!isSent(item, transfer)) continue;
      const target = launch.routers[item.element];
      const source = accessRouter(datapath.fabric, target);
      const kind = item.kind === 'count' && transfer === 'restart' ? 'restart' : item.kind;
      const packet = datapath.packetTo(kind, launch, source, target);
      packet.slot = item.slot;
      packet.port = item.port ?? 0;
      packet.value = item.input === undefined ? (item.constant ?? null) : inputs[item.input];
      packet.word = elements[item.element].words[item.slot];
      const row = this.rows[source / datapath.fabric.network.width];
      row.packets.push(packet);
      row.times.push(from);
      this.waiting++;
    }
    datapath.expect(from);
  }

  /** Each row sends one packet a cycle, but gives way to its load-store unit. */
  step(): void {
    if (this.waiting === 0) return;
    const { datapath } = this;
    for (const row of this.rows) {
      const { packets, times } = row;
      for (; packets[row.next]?.launch.cancelled; row.next++) this.waiting--;
      if (
        row.next < packets.length &&
        times[row.next] <= datapath.cycle &&
        datapath.network.backlog(row.router) === 0
      ) {
        datapath.inject(packets[row.next++]);
        this.waiting--;
      }
      if (row.next > 0 && row.next === packets.length) row.next = packets.length = times.length = 0;
    }
  }

  private areFree(routers: readonly number[]): boolean {
    return routers.every((router) => this.datapath.elements[router].freeAt <= this.datapath.cycle);
  }

  /** The shifts at which every CE has the right units. On a honeycomb, even ones keep the routes. */
  private relocations(image: HyperOpImage): number[][] {
    const { fabric, topology } = this.datapath;
    const { width, height } = fabric.network;
    if (this.positions.has(image)) return this.positions.get(image)!;
    const [anchorX, anchorY] = topology.position(image.elements[0].router);
    const found = range(width * height).flatMap((anchor) => {
      const [dx, dy] = [(anchor % width) - anchorX, Math.floor(anchor / width) - anchorY];
      if (fabric.network.topology === 'honeycomb' && (dx + dy) % 2 !== 0) return [];
      const fits = image.elements.every(({ router, words }) => {
        const [x, y] = topology.position(router);
        const inside = x + dx > 0 && x + dx < width && y + dy >= 0 && y + dy < height;
        return (
          inside && words.every(({ unit }) => hostsUnit(fabric, unit, topology.at(x + dx, y + dy)))
        );
      });
      return fits ? [image.elements.map(({ router }) => topology.shifted(router, dx, dy))] : [];
    });
    this.positions.set(image, found);
    return found;
  }
}
