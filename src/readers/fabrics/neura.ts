// The YAML that Neura and VectorCGRA share. Tiles keep their coordinates, though y runs up there.
import type { Source } from '../../base/files.js';
import { fieldName } from '../../base/json.js';
import { append } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { linkName, peName, type Point } from '../../machines/layout.js';
import { fieldsOf, type Path } from './fields.js';
import { specSchema, type Spec } from './neura-fields.js';
import { regularLinks } from './sketch-fabric.js';
import { FREE_ROUTING, operationsOf, tilesOf, withUnclaimed } from './sketch.js';
import type { FabricSketch, Link, Tile, Units } from './sketch.js';
import { yamlTree } from './yaml-tree.js';

/** Units that only fuse or steer others' work, or that handle what is free here. */
const SPECIAL_UNITS = /^(vfmul|f(add|mul)_fadd|loop_control|counter|grant.*|extract_predicate)$/;
const FREE_UNITS = /^(constant|return|alloca|phi|data_mov|ctrl_mov|reserve|[sz]ext)$/;
const UNITS: Units = {
  add: 'iadd isub ineg',
  mul: 'imul',
  div: 'idiv irem',
  fadd: 'fadd fsub fneg',
  fmul: 'fmul',
  fdiv: 'fdiv',
  logic: 'and or xor not',
  shift: 'shift',
  cmp: 'icmp fcmp',
  sel: 'select',
  type_conv: 'convert promote demote trunc',
  cast: 'convert promote demote trunc',
  mem: 'load store',
  mem_indexed: 'load store',
  load_indexed: 'load',
  store_indexed: 'store',
};

/** What the readers of tiles and of links both need. */
interface Plan {
  readonly spec: Spec;
  readonly width: number;
  readonly height: number;
  readonly isVector: boolean;
  /** The tile that the override at `path` names. */
  locate(path: Path, x?: number, y?: number, id?: number): Point;
  /** Whether an override names only this array and its tiles. If not, it is noted. */
  applies(path: Path, arrays: readonly number[], tiles: readonly Point[]): boolean;
}

/** The links, and as "load pe:x,y" or "store pe:x,y" the ways to memory that are cut. */
function wiringOf(plan: Plan, topology: string): { links: Link[]; cut: Set<string> } {
  const { spec, width, height } = plan;
  const onRim = ([x, y]: Point): boolean => x * y === 0 || x === width - 1 || y === height - 1;
  const nameOf = ([from, to]: Link): string => linkName(peName(from), peName(to));
  const base = regularLinks({
    width,
    height,
    topology: /king/.test(topology) ? 'diagonal' : 'mesh',
  });
  const links = new Map(
    base.filter(([from]) => topology !== 'ring' || onRim(from)).map((each) => [nameOf(each), each]),
  );
  const cut = new Set<string>();
  for (const [index, each] of spec.link_overrides.entries()) {
    const path = ['link_overrides', index];
    const ends: Link = [
      plan.locate(path, each.src_tile_x, each.src_tile_y, each.src_tile_id),
      plan.locate(path, each.dst_tile_x, each.dst_tile_y, each.dst_tile_id),
    ];
    const memoryEnd = ends.findIndex(([x, y]) => x === -1 && y === -1);
    const tiles = ends.filter((_, end) => end !== memoryEnd);
    const arrays = [each.src_cgra_x, each.src_cgra_y, each.dst_cgra_x, each.dst_cgra_y];
    if (!plan.applies(path, arrays, tiles)) continue;
    const way = `${memoryEnd === 0 ? 'load' : 'store'} ${peName(tiles[0])}`;
    if (memoryEnd >= 0) cut[each.existence ? 'delete' : 'add'](way);
    else if (each.existence) links.set(nameOf(ends), ends);
    else links.delete(nameOf(ends));
  }
  return { links: [...links.values()], cut };
}

function floorOf(
  plan: Plan,
  cut: Set<string>,
  notes: string[],
  unmodelled: string[],
): (Tile | null)[][] {
  const { spec, width, height, isVector } = plan;
  const overrides = new Map<string, Spec['tile_overrides']>();
  for (const [index, each] of spec.tile_overrides.entries()) {
    const path = ['tile_overrides', index];
    const point = plan.locate(path, each.tile_x ?? each.x, each.tile_y ?? each.y, each.id);
    if (plan.applies(path, [each.cgra_x, each.cgra_y], [point]))
      append(overrides, peName(point), each);
  }
  const special = new Set<string>();
  const tiles = tilesOf(width, height, (x, y) => {
    const own = overrides.get(peName([x, y])) ?? [];
    if (own.some(({ existence }) => !existence)) return null;
    const layers = [spec.tile_defaults, ...own].reverse();
    const registers = layers.find((each) => each?.num_registers !== undefined)?.num_registers;
    const lists = layers.map((each) => each?.fu_types ?? each?.operations);
    const given = lists.find((list) => list && (isVector || list.length > 0));
    if (given !== (lists.find(Boolean) ?? undefined))
      notes.push('an empty list of units leaves a tile as it was, as in Neura');
    if (registers === undefined) notes.push('without "num_registers", a tile has Neura\'s 64');
    if (!given) notes.push('without "fu_types", a tile has every unit, as in Neura');
    const names = given?.map((name) => name.toLowerCase()) ?? Object.keys(UNITS);
    for (const name of names) if (SPECIAL_UNITS.test(name)) special.add(name);
    if (isVector && names.some((name) => name === 'fdiv' || name === 'type_conv'))
      notes.push('"fdiv" and "type_conv" count as listed, though VectorCGRA builds no such units');
    const units = names.filter((name) => !SPECIAL_UNITS.test(name) && !FREE_UNITS.test(name));
    const reaches = (op: string): boolean =>
      !cut.has(`${op} ${peName([x, y])}`) && (!isVector || x * y === 0);
    const operations = (units.includes('add') ? withUnclaimed : operationsOf)(UNITS, units);
    return {
      operations: operations.filter((op) => (op !== 'load' && op !== 'store') || reaches(op)),
      registers: registers ?? 64,
    };
  });
  if (special.size > 0) unmodelled.push(`the units ${listed([...special], 12)}`);
  return tiles;
}

export function readNeura(source: Source): FabricSketch {
  const [tree, notes, unmodelled] = [yamlTree(source), [] as string[], [FREE_ROUTING]];
  const spec = fieldsOf(specSchema, tree, notes);
  const { rows = 1, columns = 1 } = spec.multi_cgra_defaults ?? {};
  if (rows * columns > 1)
    throw tree.errorAt(
      ['multi_cgra_defaults'],
      `a system of ${rows}x${columns} CGRAs is not supported; set its rows and columns to 1`,
    );
  if (spec.cgra_defaults && spec.per_cgra_defaults)
    throw tree.errorAt(['cgra_defaults'], '"per_cgra_defaults" is given too; keep one of them');
  const own = spec.per_cgra_defaults ?? spec.cgra_defaults ?? {};
  const size =
    spec.cgra_overrides.findLast((each) => Math.max(each.cgra_x, each.cgra_y) <= 0) ?? own;
  const sides = [size.columns ?? spec.architecture?.width, size.rows ?? spec.architecture?.height];
  const [width = 4, height = 4] = sides;
  if (sides.includes(undefined))
    notes.push(`the size is not given in full; ${width}x${height} is assumed, as in Neura`);
  const isVector = own.configMemSize !== undefined && !own.base_topology;
  const skipped: string[] = [];
  const plan: Plan = {
    spec,
    width,
    height,
    isVector,
    locate(path, x, y, id) {
      if (x !== undefined && y !== undefined) return [x, y];
      if (id === undefined) throw tree.errorAt(path, "a tile's x or y is missing");
      return [id % width, Math.floor(id / width)];
    },
    applies(path, arrays, points) {
      const inside = points.every(([x, y]) => x >= 0 && x < width && y >= 0 && y < height);
      if (inside && Math.max(...arrays) <= 0) return true;
      skipped.push(fieldName(path));
      return false;
    },
  };
  for (const [index, { cgra_x, cgra_y }] of spec.cgra_overrides.entries())
    plan.applies(['cgra_overrides', index], [cgra_x, cgra_y], []);
  const topology = own.base_topology ?? spec.connectivity ?? (isVector ? 'king_mesh' : 'mesh');
  const { links, cut } = wiringOf(plan, topology);
  const tiles = floorOf(plan, cut, notes, unmodelled);

  notes.push('each operation takes one cycle, and one that no unit is meant for runs on "add"');
  if (isVector)
    notes.push('as in VectorCGRA, there are diagonal links, and memory is on column 0 and row 0');
  if (topology === 'ring')
    notes.push('as in Neura, only the tiles on the rim of a ring send values');
  if (skipped.length > 0) notes.push(`skipped, as outside the array: ${listed(skipped)}`);
  const wires = [spec.link_defaults, ...spec.link_overrides];
  if (wires.some((each) => (each?.latency ?? 1) !== 1))
    unmodelled.push('link latency (here, a neighbour reads a result as soon as it is there)');
  if (wires.some((each) => each?.bandwidth !== undefined)) unmodelled.push('link width');
  if (own.memory) unmodelled.push('memory banks');
  if (Object.values(spec.extensions ?? {}).some(Boolean)) unmodelled.push('"extensions"');
  const contexts = own.ctrl_mem_items ?? own.configMemSize;
  return { tool: isVector ? 'VectorCGRA' : 'Neura', tiles, links, contexts, notes, unmodelled };
}
