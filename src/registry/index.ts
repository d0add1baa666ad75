import { unknownName } from '../base/errors.js';
import type { Machine, MachineEntry } from './machine.js';

export type { Machine } from './machine.js';

/** Every machine. Each loads on first use, so that one machine never slows another's start. */
export const MACHINES: readonly MachineEntry[] = [
  {
    name: 'dedicated',
    summary: 'one operation per PE, circuit-switched links, delay FIFOs',
    generators: ['dedicated'],
    load: async () => (await import('./dedicated.js')).dedicated,
  },
  {
    name: 'time-shared',
    summary: 'PEs that change instruction every cycle and repeat every II cycles',
    generators: ['torus', 'mesh'],
    load: async () => (await import('./time-shared.js')).timeShared,
  },
  {
    name: 'relay',
    summary: 'tiles of PEs with row and column channels and bypass registers',
    load: async () => (await import('./relay.js')).relay,
  },
  {
    name: 'grid',
    summary: 'a spatial grid whose cells compute or pass values on',
    load: async () => (await import('./grid.js')).grid,
  },
  {
    name: 'streaming',
    summary: 'a modulo-scheduled array fed by column and row buses',
    load: async () => (await import('./streaming.js')).streaming,
  },
  {
    name: 'piperench',
    summary: 'a pipeline of virtualised stripes',
    load: async () => (await import('./piperench.js')).piperench,
  },
  {
    name: 'garp',
    summary: 'rows around one address bus, with memory queues and a sequencer',
    load: async () => (await import('./garp.js')).garp,
  },
  {
    name: 'redefine',
    summary: 'compute elements on a packet-switched network, running HyperOps',
    load: async () => (await import('./redefine.js')).redefine,
  },
  {
    name: 'openedge',
    summary: "EPFL's OpenEdgeCGRA: real hardware, programmed down to its instruction words",
    load: async () => (await import('./openedge.js')).openEdge,
  },
];

export async function machineNamed(name: string): Promise<Machine> {
  const entry = MACHINES.find((each) => each.name === name);
  if (!entry)
    throw unknownName(
      'machine',
      name,
      MACHINES.map((each) => each.name),
    );
  return entry.load();
}
