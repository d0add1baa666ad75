// The param.json of CGRA-Mapper and CGRA-Flow. Tiles are numbered row by row.
import { z } from 'zod';
import { quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { listed } from '../../base/wording.js';
import type { Point } from '../../machines/layout.js';
import {
  choice,
  fieldsOf,
  flag,
  idle,
  jsonTree,
  listOf,
  names,
  side,
  whole,
  word,
} from './fields.js';
import type { Tree } from './fields.js';
import { FREE_ROUTING, tilesOf, withUnclaimed } from './sketch.js';
import type { FabricSketch, Link, Timings, Units } from './sketch.js';

const UNITS: Units = {
  Add: 'add sub neg getelementptr',
  Mul: 'mul',
  Shift: 'shift',
  Logic: 'and or xor not',
  Cmp: 'icmp fcmp',
  Sel: 'select',
  Ld: 'load',
  St: 'store',
  Phi: 'phi',
  Br: 'br',
  Ret: 'ret',
  MAC: '',
};

const schema = z.object({
  row: side,
  column: side,
  regConstraint: whole(0).optional(),
  ctrlMemConstraint: whole(1).optional(),
  bypassConstraint: whole(0).optional(),
  optLatency: z.record(word, whole(1, LIMITS.latency)).nullish(),
  optPipelined: names.nullish(),
  multiCycleStrategy: choice('exclusive', 'distributed', 'inclusive').optional(),
  additionalFunc: z.record(word, listOf(whole(0))).nullish(),
  parameterizableCGRA: flag.default(false),
  tiles: z
    .record(
      z.string(),
      z.object({
        disabled: flag.default(false),
        supportAllFUs: flag.optional(),
        supportedFUs: names.nullish(),
        accessMem: flag.optional(),
        ...idle('x y'),
      }),
    )
    .optional(),
  links: listOf(z.object({ srcTile: whole(0), dstTile: whole(0), disabled: flag.optional() })),
  isStaticElasticCGRA: flag.optional(),
  supportDVFS: flag.optional(),
  vectorizationMode: z.string().optional(),
  diagonalVectorization: flag.optional(),
  heterogeneity: flag.optional(),
  fusionStrategy: listOf(z.unknown()),
  'vectorFactorForIdiv ': z.unknown().optional(),
  ...idle(`kernel targetFunction targetNested targetLoopsID doCGRAMapping isTrimmedDemo
    heuristicMapping precisionAware incrementalMapping expandableMapping opcodeOffset
    testingOpcodeOffset vectorFactorForIdiv fusionPattern DVFSIslandDim DVFSAwareMapping
    enablePowerGating`),
});
type Param = z.infer<typeof schema>;

/** The operations of the tile with some number, or null if it is absent, and the links. */
interface Floor {
  readonly operationsAt: (id: number) => string[] | null;
  readonly links: FabricSketch['links'];
}

function fixedFloor(param: Param, notes: string[]): Floor {
  const count = param.row * param.column;
  const lists = new Map(Object.entries(param.additionalFunc ?? {}));
  const [load, store, div] = ['load', 'store', 'div'].map((op) => {
    const ids = lists.get(op) ?? [];
    const beyond = ids.filter((id) => id >= count).map(String);
    if (beyond.length > 0) notes.push(`"${op}" skips tiles beyond the array: ${listed(beyond)}`);
    const within = new Set(ids.filter((id) => id < count));
    const [where, usual] =
      op === 'div'
        ? ['every tile', (): boolean => true]
        : ['the left column', (id: number): boolean => id % param.column === 0];
    if (within.size === 0) notes.push(`no tile is listed for "${op}", so ${where} has it`);
    return within.size === 0 ? usual : (id: number) => within.has(id);
  });
  const others = [...lists.keys()].filter((op) => !['load', 'store', 'div'].includes(op));
  if (others.length > 0)
    notes.push(
      `the tiles for ${listed(others.map(quote))} are ignored; every PE runs calls and fused nodes`,
    );
  if (param.tiles || param.links.length > 0)
    notes.push('"tiles" and "links" are ignored, since "parameterizableCGRA" is not set');
  return {
    operationsAt: (id) => [
      'ALU',
      ...(div(id) ? [] : ['-div']),
      ...(load(id) ? ['load'] : []),
      ...(store(id) ? ['store'] : []),
    ],
    links: 'mesh',
  };
}

function customFloor(param: Param, tree: Tree, notes: string[]): Floor {
  const { row, column, tiles = {} } = param;
  const pointOf = (id: number, index: number): Point => {
    if (id >= row * column) throw tree.errorAt(['links', index], `there is no tile ${id}`);
    return [id % column, Math.floor(id / column)];
  };
  const links = param.links.flatMap(({ srcTile, dstTile, disabled }, index): Link[] =>
    disabled ? [] : [[pointOf(srcTile, index), pointOf(dstTile, index)]],
  );
  const beyond = Object.keys(tiles).filter((id) => !(Number(id) < row * column));
  if (beyond.length > 0)
    notes.push(`tiles beyond the array are skipped: ${listed(beyond.map(quote))}`);
  if (Object.keys(param.additionalFunc ?? {}).length > 0)
    notes.push('"additionalFunc" is ignored, since "parameterizableCGRA" is set');
  notes.push('operations that no unit is meant for, such as division, run on every tile');
  const marksMemory = Object.values(tiles).some(({ accessMem }) => accessMem !== undefined);
  const operationsAt = (id: number): string[] | null => {
    if (!tiles[id]) throw tree.errorAt(['tiles'], `tile ${id} is missing`);
    const { disabled, supportedFUs, supportAllFUs = !supportedFUs, accessMem } = tiles[id];
    if (disabled) return null;
    const units = supportAllFUs ? Object.keys(UNITS) : (supportedFUs ?? []);
    const cutOff = accessMem === false || (!accessMem && supportAllFUs && marksMemory);
    const kept = units.filter((unit) => !cutOff || (unit !== 'Ld' && unit !== 'St'));
    if (kept.length < units.length)
      notes.push('a tile without "accessMem" has no memory, though CGRA-Mapper goes by its units');
    return withUnclaimed(UNITS, accessMem ? [...kept, 'Ld', 'St'] : kept);
  };
  return { operationsAt, links };
}

function timingOf(param: Param, notes: string[]): Timings {
  const { optLatency, optPipelined, multiCycleStrategy: strategy } = param;
  const timing = new Map<string, Timings[string]>();
  const blocking = strategy === 'exclusive' || strategy === 'distributed';
  for (const [op, latency] of Object.entries(optLatency ?? {})) {
    const pipelined = latency === 1 || (optPipelined?.includes(op) && !blocking);
    const busy = strategy === 'inclusive' ? { table: ['X'.repeat(latency)] } : { pipelined };
    timing.set(op, { latency, ...(!pipelined && busy) });
    // LLVM's `mul` is for integers alone, and ours is a family.
    if (/^(add|sub|mul)$/.test(op) && !timing.has(`f${op}`)) timing.set(`f${op}`, { latency: 1 });
  }
  if (timing.size > 0 && blocking)
    notes.push(
      `under the "${strategy}" strategy, an operation of several cycles is taken to block its ` +
        'PE, whatever "optPipelined" says',
    );
  if (timing.size > 0 && !strategy && optPipelined?.length)
    notes.push('"optPipelined" is honoured; CGRA-Mapper needs the "inclusive" strategy for that');
  return Object.fromEntries(timing);
}

export function readCgraMapper(source: Source): FabricSketch {
  const [tree, notes] = [jsonTree(source), [] as string[]];
  const param = fieldsOf(schema, tree, notes);
  const { regConstraint: registers = 8, vectorizationMode = 'none' } = param;
  if (param.regConstraint === undefined)
    notes.push(`"regConstraint" is missing; CGRA-Mapper's ${registers} registers are assumed`);
  const { operationsAt, links } = param.parameterizableCGRA
    ? customFloor(param, tree, notes)
    : fixedFloor(param, notes);
  const unmodelled = [
    FREE_ROUTING,
    param.bypassConstraint !== undefined && '"bypassConstraint", the values through one crossbar',
    param.isStaticElasticCGRA && 'static elastic tiles (here, a PE may run several operations)',
    param.supportDVFS && 'voltage islands',
    (vectorizationMode !== 'none' || param.diagonalVectorization) && 'vector units',
    (param.fusionStrategy.length > 0 || param.heterogeneity) && 'fused units',
  ];
  return {
    tool: 'CGRA-Mapper',
    tiles: tilesOf(param.column, param.row, (x, y) => {
      const operations = operationsAt(y * param.column + x);
      return operations && { operations, registers };
    }),
    links,
    contexts: param.ctrlMemConstraint,
    timing: timingOf(param, notes),
    notes,
    unmodelled: unmodelled.filter((each) => typeof each === 'string'),
  };
}
