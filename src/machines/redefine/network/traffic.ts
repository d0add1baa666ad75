// Synthetic traffic, and what a network makes of it.
import { range } from '../../../base/lists.js';
import { below, pick, seededRandom, type Random } from '../../../base/random.js';
import { Network } from './network.js';
import { NO_LINK, PORTS, type NetworkSpec, type Topology } from './topology.js';

type Destination = (topology: Topology, source: number, random: Random) => number;

const anywhereElse: Destination = ({ routers }, source, random) =>
  (source + 1 + below(random, routers - 1)) % routers;

const DESTINATIONS = {
  uniform: anywhereElse,
  'self-similar': anywhereElse,
  neighbour: ({ neighbour }, source, random) =>
    pick(
      random,
      [...neighbour.subarray(source * PORTS, (source + 1) * PORTS)].filter((to) => to !== NO_LINK),
    ),
  'bit-complement': ({ routers }, source) => routers - 1 - source,
  tornado(topology, source) {
    const { width, height } = topology.shape;
    const [x, y] = topology.position(source);
    return topology.at(
      (x + Math.ceil(width / 2) - 1) % width,
      (y + Math.ceil(height / 2) - 1) % height,
    );
  },
} satisfies Record<string, Destination>;

export type Pattern = keyof typeof DESTINATIONS;
export const PATTERNS = Object.keys(DESTINATIONS) as Pattern[];

export interface Traffic {
  readonly pattern: Pattern;
  /** Offered flits per router and cycle. */
  readonly load: number;
  /** The length of the measurement. A quarter as many cycles warm the network up first. */
  readonly cycles: number;
  readonly seed: number;
}

export interface TrafficReport {
  readonly load: number;
  /** Flits per router and cycle that arrived during the measurement. */
  readonly accepted: number;
  /** The mean for the measured packets, with their wait at the source. Absent if there are none. */
  readonly latency?: number;
  readonly sent: number;
  readonly delivered: number;
  /** Packets that a full source could not take, which shows that the network is saturated. */
  readonly refused: number;
  readonly reordered: number;
  readonly misdelivered: number;
  readonly deadlock?: { readonly cycle: number; readonly channels: readonly string[] };
}

const [ON_SHAPE, OFF_SHAPE] = [1.9, 1.25];
/** Flits that may wait at one source. It keeps a saturated run's memory flat. */
const SOURCE_QUEUE = 256;
const DEADLOCK_CHECK_CYCLES = 64;

/** Says, once a cycle, whether a source makes a packet. */
function injector(
  { pattern }: Traffic,
  rate: number,
  flits: number,
  random: Random,
): () => boolean {
  if (pattern !== 'self-similar') return () => random() < rate;
  const pareto = (shape: number): number => (1 - random()) ** (-1 / shape);
  const mean = (shape: number): number => shape / (shape - 1);
  // A source that is on sends at full speed; the off periods are stretched to give the load.
  const stretch = ((1 / (rate * flits) - 1) * mean(ON_SHAPE)) / mean(OFF_SHAPE);
  let [on, left] = [false, random() * stretch * pareto(OFF_SHAPE)];
  return () => {
    for (left--; left < 0; left += on ? pareto(ON_SHAPE) : stretch * pareto(OFF_SHAPE)) on = !on;
    return on && random() * flits < 1;
  };
}

interface Probe {
  readonly born: number;
  readonly pair: number;
}

/** Offers the traffic, then lets the network drain so that every packet is accounted for. */
export function runTraffic(spec: NetworkSpec, traffic: Traffic): TrafficReport {
  const { load, cycles, pattern, seed } = traffic;
  const [start, end] = [cycles >> 2, (cycles >> 2) + cycles];
  const counts = { sent: 0, delivered: 0, refused: 0, reordered: 0, misdelivered: 0 };
  let [cycle, arrived, measured, waited] = [0, 0, 0, 0];
  const network = new Network<Probe>(spec, (router, { born, pair }) => {
    counts.delivered++;
    if (pair % routers !== router) counts.misdelivered++;
    if (born < newest[pair]) counts.reordered++;
    else newest[pair] = born;
    if (cycle >= start && cycle < end) arrived++;
    if (born < start) return;
    measured++;
    waited += cycle + 1 - born;
  });
  const { topology } = network;
  const { routers } = topology;
  const newest = new Float64Array(routers * routers);
  const random = seededRandom(seed);
  const sources = range(routers).map(() =>
    injector(traffic, load / spec.flits, spec.flits, random),
  );
  let channels: string[] | undefined;
  for (; !channels && (cycle < end || network.flitsHeld > 0); cycle++) {
    for (let source = 0; cycle < end && source < routers; source++) {
      if (!sources[source]()) continue;
      const target = DESTINATIONS[pattern](topology, source, random);
      if (network.backlog(source) >= SOURCE_QUEUE) counts.refused++;
      else {
        network.send(cycle, source, ...topology.offset(source, target), {
          born: cycle,
          pair: source * routers + target,
        });
        counts.sent++;
      }
    }
    network.step(cycle);
    if (cycle % DEADLOCK_CHECK_CYCLES === 0) channels = network.deadlock();
  }
  return {
    load,
    accepted: (arrived * spec.flits) / (cycles * routers),
    ...(measured > 0 && !channels && { latency: waited / measured }),
    ...counts,
    ...(channels && { deadlock: { cycle: cycle - 1, channels } }),
  };
}
