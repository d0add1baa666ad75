import { range } from '../../base/lists.js';
import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import { linksOf } from '../../machines/dedicated/geometry.js';
import { linkName } from '../../machines/layout.js';
import { NetworkBuilder } from '../problem.js';

/** The output lanes of one switch are alike to a route, so they share a point. */
export const exitOf = (switchName: string): string => `exit:${switchName.slice(3)}`;

/** What the router pays for a PE, against 1 for a link. */
export const PE_COST = 3;

/**
 * Points are switches, PE inputs and exits. Crossing a switch takes a cycle and a link. A
 * passthrough takes its PE, and has one arc for each setting of its FIFO.
 */
export function dedicatedNetwork(
  fabric: DedicatedFabric,
  forbidden: ReadonlySet<string>,
): NetworkBuilder {
  const builder = new NetworkBuilder();
  const exits = new Set<string>();
  for (const [from, to] of linksOf(fabric)) {
    const link = linkName(from, to);
    if (from.startsWith('in:') || [from, to, link].some((name) => forbidden.has(name))) continue;
    if (to.startsWith('out:')) {
      exits.add(from);
    } else if (from.startsWith('sw:')) {
      builder.arc(link, from, to, 1, builder.resource(link));
    } else {
      const pe = builder.resource(from, 1, PE_COST);
      for (const delay of range(fabric.fifo + 1))
        builder.arc(`${from}+${delay}`, from, to, 1 + delay, pe);
    }
  }
  for (const from of exits) builder.arc(`${from}>out`, from, exitOf(from), 1);
  return builder;
}
