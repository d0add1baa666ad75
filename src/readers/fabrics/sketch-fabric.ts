// Turns a sketch into a time-shared fabric, as someone would have written it.
import { InputError, quote } from '../../base/errors.js';
import { fieldName } from '../../base/json.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { groupBy, obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { OPERATION_NAMES } from '../../kernel/operations/index.js';
import { gridPoints, linkName, peName } from '../../machines/layout.js';
import { FABRIC_FORMAT } from '../../machines/machine.js';
import { rankOf } from '../../machines/operation-names.js';
import {
  DEFAULT_CONTEXTS,
  timeSharedFabricSchema,
  type TimeSharedFabric,
} from '../../machines/time-shared/fabric.js';
import { TOPOLOGIES, adjacent, type Grid } from '../../machines/time-shared/topology.js';
import type { FabricSketch, Link, Tile, Timings } from './sketch.js';

const STREAMS = new Map([
  ['load', 'input'],
  ['store', 'output'],
]);
const withStream = (op: string): string[] => (STREAMS.has(op) ? [op, STREAMS.get(op)!] : [op]);

export function regularLinks(grid: Grid): Link[] {
  return gridPoints(grid.width, grid.height).flatMap((from) =>
    adjacent(grid, from).map((to): Link => [from, to]),
  );
}

/** The topology that leaves the fewest links to add and to take away. */
function wiringOf({
  tiles,
  links,
}: FabricSketch): Pick<TimeSharedFabric, 'topology' | 'links' | 'withoutLinks'> {
  if (typeof links === 'string') return { topology: links };
  const byName = (list: readonly Link[]): Map<string, [string, string]> =>
    new Map(
      list
        .filter((ends) => ends.every(([x, y]) => tiles[y]?.[x]))
        .map(([from, to]): [string, string] => [peName(from), peName(to)])
        .filter(([from, to]) => from !== to)
        .map((ends) => [linkName(...ends), ends]),
    );
  const wanted = byName(links);
  const lacking = (all: typeof wanted, some: typeof wanted): [string, string][] =>
    [...all].flatMap(([name, ends]) => (some.has(name) ? [] : [ends]));
  const [{ topology, further, cut }] = TOPOLOGIES.map((topology) => {
    const given = byName(regularLinks({ width: tiles[0].length, height: tiles.length, topology }));
    return { topology, further: lacking(wanted, given), cut: lacking(given, wanted) };
  }).sort((a, b) => a.further.length + a.cut.length - b.further.length - b.cut.length);
  return {
    topology,
    ...(further.length > 0 && { links: further }),
    ...(cut.length > 0 && { withoutLinks: cut }),
  };
}

function offersOf({ operations }: Tile): string[] {
  const all = [...new Set(operations.flatMap(withStream))];
  const memory = [...STREAMS].flat();
  if (!memory.every((op) => all.includes(op))) return all;
  const others = all.filter((op) => !memory.includes(op));
  return others.join() === 'ALU' ? ['ALL'] : [...others, 'MEMORY'];
}

/** The field `timing`, if it says anything. One entry does for a tile whose operations agree. */
function timingField(timing: Timings = {}, operations?: readonly string[]): { timing?: Timings } {
  const entries = Object.entries(timing);
  if (entries.every(([, { latency }]) => latency === 1)) return {};
  const alike = new Set(entries.map(([, each]) => JSON.stringify(each))).size === 1;
  if (alike && operations?.every((op) => Object.hasOwn(timing, op)))
    return { timing: { ALL: entries[0][1] } };
  const all = entries.flatMap(([op, each]) => withStream(op).map((name) => [name, each]));
  return { timing: Object.fromEntries(all) };
}

type Types = Pick<TimeSharedFabric, 'localRegisters' | 'peTypes' | 'layout'>;

function typesOf(tiles: FabricSketch['tiles'], present: readonly Tile[]): Types {
  const registersOf = (tile: Tile): number => Math.min(tile.registers, LIMITS.registers);
  const [[localRegisters]] = [...groupBy(present, registersOf)].sort(
    ([, left], [, right]) => right.length - left.length,
  );
  const [peTypes, names] = [new Map<string, Types['peTypes'][string]>(), new Map<string, string>()];
  const typeOf = (tile: Tile): string => {
    const type = {
      operations: offersOf(tile),
      ...(registersOf(tile) !== localRegisters && { localRegisters: registersOf(tile) }),
      ...timingField(tile.timing, tile.operations),
    };
    const stem = tile.name ?? (tile.operations.some((op) => STREAMS.has(op)) ? 'memory' : 'alu');
    return obtain(names, JSON.stringify([stem, type]), () => {
      let name = stem;
      for (let number = 2; peTypes.has(name); number++) name = `${stem}${number}`;
      peTypes.set(name, type);
      return name;
    });
  };
  const layout = tiles.map((row) => row.map((tile) => tile && typeOf(tile)));
  return { localRegisters, peTypes: Object.fromEntries(peTypes), layout };
}

function* notesOn(sketch: FabricSketch, present: readonly Tile[]): Iterable<string> {
  const { tool, contexts, unmodelled } = sketch;
  yield (
    `this ${tool} architecture is read as a time-shared array, with rotating registers and ` +
    'free constants; the status and bounds hold under those rules'
  );
  if (unmodelled.length > 0) yield `not modelled: ${[...new Set(unmodelled)].join('; ')}`;
  yield* sketch.notes;
  if (contexts === undefined)
    yield `the file gives no number of contexts; ${DEFAULT_CONTEXTS} are assumed`;
  else if (contexts > LIMITS.contexts)
    yield `only ${LIMITS.contexts} of the ${contexts} contexts are used`;
  if (present.some(({ registers }) => registers > LIMITS.registers))
    yield `only ${LIMITS.registers} registers of a PE are used`;
  const lacking = [...STREAMS.keys()].filter(
    (op) => !present.some(({ operations }) => operations.includes(op)),
  );
  if (lacking.length > 0) yield `no PE can ${lacking.join(' or ')}`;
}

export function completeFabric(sketch: FabricSketch, name: string, file: string): TimeSharedFabric {
  const { tiles, hops, contexts = DEFAULT_CONTEXTS, memoryPorts = [] } = sketch;
  const present = tiles.flat().filter((tile) => tile !== null);
  if (present.length === 0) throw new InputError('the architecture has no tile', { file });
  const names = new Set([
    ...present.flatMap(({ operations }) => operations.map((op) => op.replace(/^-(?=.)/, ''))),
    ...Object.keys(sketch.timing ?? {}),
  ]);
  checkLimit('names of operations', names.size, LIMITS.operationNames, { file });
  const known = [...OPERATION_NAMES, ...STREAMS.values()];
  const custom = [...names].filter((each) => known.every((op) => rankOf(each, op) === undefined));
  const assumptions = [...new Set(notesOn(sketch, present))];
  const strangers = listed(custom.map(quote), 12);
  if (strangers)
    assumptions.push(`unknown operations apply only to nodes of the same name: ${strangers}`);
  const parsed = timeSharedFabricSchema.safeParse({
    ...FABRIC_FORMAT,
    machine: 'time-shared',
    name,
    width: tiles[0].length,
    height: tiles.length,
    ...wiringOf(sketch),
    ...(hops && { hops }),
    contexts: Math.min(contexts, LIMITS.contexts),
    ...timingField(sketch.timing),
    ...typesOf(tiles, present),
    ...(memoryPorts.length > 0 && {
      memoryPorts: memoryPorts.map(({ pes, ports }) => ({ pes: pes.map(peName), ports })),
    }),
    ...(custom.length > 0 && { customOperations: custom }),
    assumptions,
  });
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`as a fabric, its ${fieldName(path)} is not valid: ${message}`, { file });
}
