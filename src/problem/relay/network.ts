import { channelBetween, peNames, type RelayFabric } from '../../machines/relay/fabric.js';
import { NetworkBuilder } from '../problem.js';

/** Waiting is much cheaper than moving. */
const HOLD_COST = 0.1;
/** Stands for a register file of unlimited depth. */
const DEEP = 1 << 20;

/** The PE that a point or resource belongs to, and its part there. */
export function partsOf(name: string): { pe: string; part: string } {
  const [pe, part] = name.split('/');
  return { pe, part };
}

/** A hop takes three resources, so it is a chain of three arcs: read port, channel, write port. */
export function relayNetwork(fabric: RelayFabric): NetworkBuilder {
  const builder = new NetworkBuilder();
  const pes = peNames(fabric);
  const hops = pes.flatMap((from) =>
    pes.flatMap((to) => {
      const channel = channelBetween(fabric, from, to);
      return channel ? [{ from, to, channel }] : [];
    }),
  );
  const senders = new Map(hops.map(({ from, channel }) => [channel, from]));
  const pointsFor = (...parts: string[]): string[] =>
    parts.flatMap((part) => pes.map((pe) => `${pe}/${part}`));
  for (const point of [
    ...pointsFor('local', 'bypass', 'read'),
    ...senders.keys(),
    ...pointsFor('received', 'alu'),
  ])
    builder.point(point);

  const arc = (from: string, to: string, delay: number, resource?: number): void =>
    builder.arc(`${from}>${to}`, from, to, delay, resource);
  for (const pe of pes) {
    const local = builder.resource(`${pe}/local`, fabric.localRegisters, HOLD_COST);
    const bypass = builder.resource(`${pe}/bypass`, fabric.bypassRegisters ?? DEEP, HOLD_COST);
    const reads = builder.resource(`${pe}/reads`, fabric.readPorts);
    arc(`${pe}/local`, `${pe}/local`, 1, local);
    arc(`${pe}/bypass`, `${pe}/bypass`, 1, bypass);
    arc(`${pe}/received`, `${pe}/bypass`, 1, bypass);
    arc(`${pe}/local`, `${pe}/read`, 0, reads);
    arc(`${pe}/bypass`, `${pe}/read`, 0, reads);
    for (const part of ['local', 'read', 'received']) arc(`${pe}/${part}`, `${pe}/alu`, 0);
  }
  for (const [channel, pe] of senders) arc(`${pe}/read`, channel, 0, builder.resource(channel));
  for (const { to, channel } of hops)
    arc(channel, `${to}/received`, 0, builder.resource(`${to}/writes`, fabric.writePorts));
  return builder;
}
