// What CGRA-Mapper's DOT and JSON files share: opcodes and edges, without constants or distances.
import type { Place } from '../../base/errors.js';
import { groupBy } from '../../base/lists.js';
import { isCommutative } from '../../kernel/operations/families.js';
import { OPCODES, accessIn, operationOf } from '../../kernel/operations/spellings.js';
import { AS_MOVE, ON_VECTORS } from './llvm-text.js';
import type { SketchBuilder } from './sketch-builder.js';

export interface MapperNode {
  /** Its place in program order. */
  readonly id: number;
  readonly opcode: string;
  readonly place: () => Place;
}

/** Between indices into the nodes. */
export interface MapperEdge {
  readonly from: number;
  readonly to: number;
  readonly control?: boolean;
}

const PARTS = [
  ...OPCODES.filter((opcode) => /^[a-z]{3,}$/.test(opcode)),
  ...'load store getelementptr bitcast trunc fcmp call br or'.split(' '),
].sort((left, right) => right.length - left.length);
const PART = new RegExp(PARTS.join('|'), 'gy');

/** The opcodes that a name joins: `phiadd` has two. Any other name is its own one part. */
export function partsOf(opcode: string): string[] {
  const parts: string[] = opcode.match(PART) ?? [];
  return parts.join('') === opcode && opcode !== '' ? parts : [opcode];
}

/** Vector instructions have a `v` before their opcode. */
function scalarOf(opcode: string): string {
  const rest = opcode.slice(1);
  return opcode.startsWith('v') && PARTS.includes(partsOf(rest)[0]) ? rest : opcode;
}

export function connectControl(
  builder: SketchBuilder,
  { from, to }: MapperEdge,
  carried: boolean,
): void {
  builder.connect({ from, to, slot: 'order', control: true, distance: Number(carried) });
  builder.note('control edges only order operations, so every block runs in every iteration');
}

function operationFor(builder: SketchBuilder, opcode: string, name: string, count: number): string {
  const parts = partsOf(opcode);
  if (parts.length > 1) {
    builder.note('a fused node is one operation', name);
    return parts.map(accessIn).find(Boolean) ?? opcode;
  }
  if (/^[if]?cmp$/.test(opcode)) {
    builder.note('the kind of comparison is not in the file, and is taken as equality', name);
    return opcode === 'fcmp' ? 'f32.eq' : 'i32.eq';
  }
  if (opcode === 'getelementptr') return count > 2 ? opcode : 'i32.add';
  if (opcode === 'br' && count > 1) return count === 2 ? 'choose' : opcode;
  return AS_MOVE.test(opcode) ? 'move' : (accessIn(opcode) ?? operationOf(opcode));
}

/** Adds the graph to an empty builder. */
export function sketchMapperGraph(
  builder: SketchBuilder,
  nodes: readonly MapperNode[],
  edges: readonly MapperEdge[],
): void {
  const opcodes = nodes.map(({ opcode }) => scalarOf(opcode));
  const parts = opcodes.map(partsOf);
  const isBranch = (at: number): boolean => parts[at].at(-1) === 'br';
  const into = groupBy(edges, ({ to }) => to);
  // In old files a branch takes a value beside its condition, and passes it on.
  const passesValue = opcodes.map(
    (opcode, at) =>
      opcode === 'br' && (into.get(at) ?? []).filter(({ from }) => !isBranch(from)).length > 1,
  );
  const isControl = ({ from, control }: MapperEdge): boolean =>
    control === true || (isBranch(from) && !passesValue[from]);
  const runsBack = ({ from, to }: MapperEdge): boolean => nodes[from].id >= nodes[to].id;
  const data = groupBy(
    edges.filter((edge) => !isControl(edge)),
    ({ to }) => to,
  );
  builder.note('the file has no constants, and one edge for a value that is used twice');
  nodes.forEach(({ id, opcode, place }, at) => {
    const name = `${opcode}_${id}`;
    if (opcodes[at] !== opcode) builder.note(ON_VECTORS, name);
    const op = operationFor(builder, opcodes[at], name, data.get(at)?.length ?? 0);
    builder.add({ name, role: 'op', op, place });
  });
  for (const [to, operands] of data) {
    const { name, op } = builder.nodes[to];
    const connect = (edge: MapperEdge, slot?: number): void => {
      const carried = parts[to][0] === 'phi' || isBranch(edge.from);
      const distance = runsBack(edge) ? (carried ? 1 : undefined) : 0;
      builder.connect({ from: edge.from, to, slot, distance });
    };
    const lastFrom = (pattern: RegExp): MapperEdge | undefined =>
      operands.findLast(({ from }) => pattern.test(parts[from].at(-1)!));
    if (opcodes[to] === 'br' && op === 'choose') {
      const condition = lastFrom(/cmp$/) ?? operands[1];
      const value = operands.find((edge) => edge !== condition)!;
      [condition, value, value].forEach(connect);
      builder.note('a branch with a value passes it on, whatever its condition', name);
      continue;
    }
    const address = op === 'store' ? lastFrom(/^(getelementptr|bitcast)$/) : undefined;
    for (const edge of operands) connect(edge, edge === address ? 1 : undefined);
    if (operands.length > 1 && !address && op !== 'phi' && !isCommutative(op!))
      builder.note('operands are taken in the order of the edges, though it matters', name);
  }
  for (const edge of edges.filter(isControl)) connectControl(builder, edge, runsBack(edge));
}
