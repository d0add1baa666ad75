import { range } from '../../base/lists.js';
import { linkName } from '../../machines/layout.js';
import type { TimeSharedFabric } from '../../machines/time-shared/fabric.js';
import { outputRegister } from '../../machines/time-shared/mapping.js';
import type { Pe } from '../../machines/time-shared/pes.js';
import { NetworkBuilder } from '../problem.js';

/** What the router pays, against 1 for a cycle of a PE. */
const REGISTER_COST = 0.15;
const LINK_COST = 0.2;

/** Whether a point or a resource is a PE itself. */
export const isPe = (name: string): boolean => /^pe:\d+,\d+$/.test(name);

const at = (prefix: string, pe: string): string => `${prefix}:${pe.slice(3)}`;

/** Where a PE's result appears. With one-cycle operations only, that is its output register. */
export const resultPoint = (pe: string, slow: boolean): string =>
  slow ? at('result', pe) : outputRegister(pe);

/**
 * A PE reads at its point `pe:x,y`. Where every operation takes one cycle, keeping the output
 * register costs the same cycle of the PE as moving the value again, so there is no arc for it. In
 * a `slow` PE, starting and finishing are separate resources. A register file is one resource whose
 * capacity is its size; registers get their numbers afterwards. A forbidden PE keeps its crossbar.
 */
export function timeSharedNetwork(
  fabric: TimeSharedFabric,
  all: readonly Pe[],
  forbidden: readonly string[],
  slow: (pe: Pe) => boolean,
): NetworkBuilder {
  const builder = new NetworkBuilder();
  const { hops, sharedRegisters } = fabric;
  const pes = all.filter(({ name }) => !forbidden.includes(name));
  const crossbar = (pe: string, hop: number): string =>
    hop === 0 ? outputRegister(pe) : `${at('crossbar', pe)}.${hop}`;
  // Arcs without delay lead down this list.
  const layer = (pointOf: (pe: Pe) => string | false, among: readonly Pe[] = pes): void => {
    for (const point of among.map(pointOf)) if (point) builder.point(point);
  };
  layer((pe) => resultPoint(pe.name, slow(pe)));
  layer(({ name }) => outputRegister(name));
  for (const hop of range(hops ?? 0)) layer(({ name }) => crossbar(name, hop + 1), all);
  layer(({ name, registers }) => registers > 0 && at('keep', name));
  layer(({ name, registers }) => registers > 0 && at('reg', name));
  layer(({ sharesRegisters }) => sharesRegisters && 'keep');
  layer(({ sharesRegisters }) => sharesRegisters && 'shared');
  layer(({ name }) => name);
  layer((pe) => slow(pe) && at('moving', pe.name));
  const arc = (from: string, to: string, delay: number, resource?: number): void =>
    builder.arc(linkName(from, to), from, to, delay, resource);
  const registerFile = (entry: string, file: string, size: number): void => {
    arc(entry, file, 0, builder.resource(file, size, REGISTER_COST));
    arc(file, entry, 1);
  };
  const linksInto = ({ name, neighbours }: Pe): void => {
    for (const other of neighbours) {
      const idle = forbidden.includes(other);
      if (hops === undefined && !idle) arc(outputRegister(other), name, 0);
      for (const hop of range(hops ?? 0).slice(idle ? 1 : 0)) {
        const link = builder.resource(linkName(other, name), 1, LINK_COST);
        arc(crossbar(other, hop), crossbar(name, hop + 1), 0, link);
      }
    }
  };

  for (const pe of pes) {
    const { name, registers } = pe;
    const [out, result] = [outputRegister(name), resultPoint(name, slow(pe))];
    if (slow(pe)) {
      arc(name, at('moving', name), 0, builder.resource(name, 1, 0.5));
      arc(at('moving', name), result, 1, builder.resource(out, 1, 0.5));
      arc(result, out, 0);
      arc(out, out, 1, builder.resource(out));
    } else arc(name, out, 1, builder.resource(name));
    for (const hop of range((hops ?? 0) + 1)) arc(crossbar(name, hop), name, 0);
    linksInto(pe);
    if (registers > 0) {
      arc(result, at('keep', name), 0);
      registerFile(at('keep', name), at('reg', name), registers);
      arc(at('reg', name), name, 0);
    }
    if (pe.sharesRegisters) {
      arc(
        result,
        'keep',
        0,
        builder.resource('the shared write ports', sharedRegisters!.writePorts, REGISTER_COST),
      );
      arc(
        'shared',
        name,
        0,
        builder.resource('the shared read ports', sharedRegisters!.readPorts, REGISTER_COST),
      );
    }
  }
  if (hops) all.filter((pe) => !pes.includes(pe)).forEach(linksInto);
  if (pes.some((pe) => pe.sharesRegisters)) registerFile('keep', 'shared', sharedRegisters!.count);
  return builder;
}
