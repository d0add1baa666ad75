// Morpher's JSON architectures. Modules are told by what they hold, since their names are free.
import { quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { peName } from '../../machines/layout.js';
import { jsonTree } from './fields.js';
import { assemble, type Assembly, type Part } from './morpher-array.js';
import { FREE_ROUTING, operationsOf, tilesOf } from './sketch.js';
import type { FabricSketch, Link, Tile, Timings, Units } from './sketch.js';

/** Morpher's default, which its command line can change. */
const HOPS = 4;
const OUTER_ACCESS = /^O(LOAD|STORE)(H|B|CL)?$/;
/** Morpher's compiler gives each opcode the work of all these. */
const OPCODES: Units = {
  ADD: 'add',
  SUB: 'sub neg',
  MUL: 'mul',
  DIV: 'div',
  LS: 'shl',
  RS: 'ushr',
  ARS: 'sshr',
  AND: 'and',
  OR: 'or',
  XOR: 'xor not',
  CMP: 'eq ne',
  CLT: 'lt le',
  CGT: 'gt ge',
  SELECT: 'select first_valid',
  SEXT: 'extend wrap',
  ...Object.fromEntries(['', 'H', 'B'].map((size) => [`LOAD${size}`, 'load'])),
  ...Object.fromEntries(['', 'H', 'B'].map((size) => [`STORE${size}`, 'store'])),
  // These are moves, which every PE has.
  NOP: '',
  MOVC: '',
  CMERGE: '',
};

function tileOf({ type, module }: Part, reachesMemory: boolean, notes: string[]): Tile {
  const timing = new Map<string, Timings[string]>();
  for (const [written, latency] of module.latencies) {
    const opcode = written.toUpperCase();
    if (OUTER_ACCESS.test(opcode)) {
      notes.push(
        'OLOAD and OSTORE count as loads and stores, and run only where LOAD and STORE do',
      );
      continue;
    }
    if (OPCODES[opcode] === '' && latency > 1)
      notes.push(`a move (NOP, MOVC or CMERGE) takes one cycle, even on ${quote(type)}`);
    for (const op of operationsOf(OPCODES, [opcode])) {
      if (!reachesMemory && (op === 'load' || op === 'store')) continue;
      const other = timing.get(op)?.latency ?? latency;
      if (other !== latency)
        notes.push(`on ${quote(type)}, every ${op} takes as long as the slowest`);
      timing.set(op, { latency: Math.max(latency, other) });
    }
  }
  const { registers } = module;
  return {
    name: type,
    operations: [...timing.keys()],
    registers,
    timing: Object.fromEntries(timing),
  };
}

interface Wiring {
  readonly links: Link[];
  /** For each tile with a wired socket, the ports of the banks that it reaches. */
  readonly banks: Map<Part, Set<string>>;
  /** What else is wired to something. */
  readonly others: Set<string>;
}

function wiringOf({ wires }: Assembly, tiles: ReadonlySet<Part | undefined>): Wiring {
  const wiring: Wiring = { links: [], banks: new Map(), others: new Set() };
  for (const [from, to] of wires) {
    const [near, far] = tiles.has(from.part) ? [from, to] : [to, from];
    const tile = tiles.has(near.part) ? near.part : undefined;
    if (tile?.module.sockets.has(near.name))
      obtain(wiring.banks, tile, () => new Set()).add(`${far.part?.name}.${far.name}`);
    else if (!tile || !tiles.has(far.part)) wiring.others.add(far.part?.name ?? far.name);
    else if (tile.module.uses(from.name) && far.part!.module.uses(to.name))
      wiring.links.push([tile.point!, far.part!.point!]);
  }
  return wiring;
}

/** The groups of tiles that have fewer ports between them than they could use. */
function sharedPorts(banks: Wiring['banks']): FabricSketch['memoryPorts'] {
  const users = new Map<string, Part[]>();
  for (const [tile, ports] of banks)
    for (const port of ports) obtain(users, port, () => []).push(tile);
  const left = new Set(banks.keys());
  const groups = [];
  for (const first of left) {
    const [tiles, ports] = [new Set([first]), new Set<string>()];
    for (const tile of tiles) {
      left.delete(tile);
      for (const port of banks.get(tile)!)
        if (!ports.has(port) && ports.add(port))
          users.get(port)!.forEach((each) => tiles.add(each));
    }
    if (ports.size < tiles.size)
      groups.push({ pes: [...tiles].map(({ point }) => point!), ports: ports.size });
  }
  return groups;
}

export function readMorpher(source: Source): FabricSketch {
  const notes = ['units are taken to be pipelined, and CMP, CLT and CGT to cover every comparison'];
  const assembly = assemble(jsonTree(source), notes);
  const isBank = ({ module }: Part): boolean => module.units === 0 && module.sockets.size > 0;
  const tiles = assembly.parts.filter((part) => part.point && !isBank(part));
  const { links, banks, others } = wiringOf(assembly, new Set(tiles));
  const unwired = tiles.filter(
    (tile) => banks.size > 0 && tile.module.sockets.size > 0 && !banks.has(tile),
  );
  if (unwired.length > 0)
    notes.push(`no bank is wired to ${listed(unwired.map(({ point }) => peName(point!)))}`);
  const modules = tiles.map(({ module }) => module);
  const crossbar = modules.every(({ bypass }) => bypass === 'all');
  if (crossbar)
    notes.push(
      `the file has no hop limit for its crossbars; Morpher's default of ${HOPS} is assumed`,
    );
  const unmodelled = [
    crossbar ? 'the wiring inside a tile (here, its registers hold its own results)' : FREE_ROUTING,
    !crossbar && modules.some(({ bypass }) => bypass !== 'none') && 'buses that pass through tiles',
    !crossbar && 'register-file ports',
    modules.some(({ hasConflicts }) => hasConflicts) && '"CONFLICTS" between ports',
    modules.some(({ units }) => units > 1) && 'several units in a tile (here, one starts a cycle)',
    banks.size > 0 && 'which array lives in which bank',
    others.size > 0 && `the connections through ${listed([...others].map(quote))}`,
  ];
  const byPlace = new Map(tiles.map((tile) => [peName(tile.point!), tile]));
  const points = [...assembly.corners, ...tiles.map(({ point }) => point!)];
  const [width, height] = [0, 1].map((axis) => 1 + Math.max(0, ...points.map((at) => at[axis])));
  return {
    tool: 'Morpher',
    tiles: tilesOf(width, height, (x, y) => {
      const part = byPlace.get(peName([x, y]));
      return part ? tileOf(part, !unwired.includes(part), notes) : null;
    }),
    links,
    hops: crossbar ? HOPS : undefined,
    memoryPorts: sharedPorts(banks),
    notes,
    unmodelled: unmodelled.filter((each) => typeof each === 'string'),
  };
}
