// Reads DIL, PipeRench's single-assignment language, into a kernel.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { isUse, type Kernel, type KernelNode, type ValueType } from '../../kernel/kernel.js';
import { rangeOfWidth } from '../../compiler/ranges.js';
import { Elaborator } from './elaborate.js';
import { parseDil } from './parse.js';
import type { Signal } from './signals.js';
import type { Scope, Wire } from './wires.js';

/** The nodes that reach an output, and the inputs, each operation with a name of its own. */
function liveNodes(nodes: readonly KernelNode[], names: ReadonlyMap<number, string>): KernelNode[] {
  const live = nodes.map(({ kind }) => kind !== 'op');
  for (let index = nodes.length - 1; index >= 0; index--)
    if (live[index]) for (const { node } of nodes[index].operands.filter(isUse)) live[node] = true;
  const counts = new Map<string, number>();
  const renumbered: number[] = [];
  const kept: KernelNode[] = [];
  nodes.forEach((node, index) => {
    if (!live[index]) return;
    const operands = node.operands.map((operand) =>
      isUse(operand) ? { ...operand, node: renumbered[operand.node] } : operand,
    );
    let { name } = node;
    if (node.kind === 'op') {
      const base = names.get(index) ?? node.op.toLowerCase();
      counts.set(base, (counts.get(base) ?? 0) + 1);
      name = counts.get(base) === 1 ? base : `${base}#${counts.get(base)}`;
    }
    renumbered[index] = kept.push({ ...node, name, operands }) - 1;
  });
  return kept;
}

function compile(source: Source, name: string): Kernel {
  const program = parseDil(source);
  const main = program.modules.get('main');
  if (!main) throw new InputError('there is no module "main"', { file: source.file, line: 1 });
  const elaborator = new Elaborator(source, program);
  const { nodes } = elaborator.builder;
  const scope: Scope = { names: new Map(), outer: elaborator.globals };
  const types = new Map<string, ValueType>();
  const ports = main.parameters.map((parameter) => {
    const { at, type, sizes, direction } = parameter;
    const lanes = [elaborator.declare(parameter, scope)].flat() as Wire[];
    const label = quote(parameter.name);
    if (!direction) elaborator.fail(at, `the port ${label} must be marked in or out`);
    if (!type.width) elaborator.fail(at, `the port ${label} needs a width, as in fixed<8,0>`);
    if (sizes.length > 1 || lanes.length > LIMITS.lanes)
      elaborator.fail(at, `a port is one array of up to ${LIMITS.lanes} lanes`);
    if (type.signed && lanes[0].width! <= 32) types.set(parameter.name, 'i32');
    return {
      at,
      direction,
      lanes,
      port: { name: parameter.name, ...(sizes.length > 0 && { vector: true }) },
    };
  });
  for (const { at, lanes, port } of ports.filter(({ direction }) => direction === 'in')) {
    lanes.forEach((wire, lane) => {
      const node = nodes.push({ kind: 'input', ...port, lane, operands: [] }) - 1;
      const word: Signal = { ...rangeOfWidth(64, false), operand: { node } };
      elaborator.assign(at, wire, word);
    });
  }
  elaborator.run(main.body, scope);
  const outputs = ports.filter(({ direction }) => direction === 'out');
  if (outputs.length === 0) elaborator.fail(main.at, 'main has no port marked out');
  for (const { at, lanes, port } of outputs) {
    lanes.forEach((wire, lane) => {
      const { operand } = elaborator.force(elaborator.read(wire, at));
      nodes.push({ kind: 'output', ...port, lane, operands: [operand] });
    });
  }
  if (nodes.length > LIMITS.nodes)
    elaborator.fail(main.at, `too many nodes: the limit is ${LIMITS.nodes}`);
  return {
    name,
    nodes: liveNodes(nodes, elaborator.names),
    types: Object.fromEntries(types),
    defaultFabric: 'piperench',
  };
}

export function readDil(source: Source, name: string): Kernel {
  try {
    return compile(source, name);
  } catch (error) {
    if (!(error instanceof RangeError && /call stack/.test(error.message))) throw error;
    const cause = 'modules, statements and expressions together are nested too deep';
    throw new InputError(cause, { file: source.file });
  }
}
