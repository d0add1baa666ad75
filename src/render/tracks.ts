// Keeps wires and bars that run along one channel from lying on each other.
import { groupBy, range } from '../base/lists.js';

/** A track for each span, such that spans on one track at most touch. It takes the fewest tracks. */
export function packTracks(spans: readonly (readonly [start: number, end: number])[]): number[] {
  const [ends, tracks]: number[][] = [[], []];
  for (const index of range(spans.length).sort((left, right) => spans[left][0] - spans[right][0])) {
    const free = ends.findIndex((end) => end <= spans[index][0]);
    tracks[index] = free < 0 ? ends.length : free;
    ends[tracks[index]] = spans[index][1];
  }
  return tracks;
}

/** A straight piece of wire. Pieces of one net in one channel share a track. */
export interface Stretch {
  readonly channel: number;
  readonly net: string;
  readonly ends: readonly [number, number];
}

export interface Channels {
  trackOf(stretch: Stretch): number;
  tracksIn(channel: number): number;
}

/** Nets on one track stay `clearance` apart. */
export function routeChannels(stretches: readonly Stretch[], clearance: number): Channels {
  const channels = new Map(
    [...groupBy(stretches, ({ channel }) => channel)].map(([channel, within]) => {
      const nets = groupBy(within, ({ net }) => net);
      const tracks = packTracks(
        [...nets.values()].map((pieces) => {
          const ends = pieces.flatMap((piece) => piece.ends);
          return [Math.min(...ends), Math.max(...ends) + clearance];
        }),
      );
      return [channel, new Map([...nets.keys()].map((net, index) => [net, tracks[index]]))];
    }),
  );
  return {
    trackOf: ({ channel, net }) => channels.get(channel)!.get(net)!,
    tracksIn: (channel) => Math.max(-1, ...(channels.get(channel)?.values() ?? [])) + 1,
  };
}
