// The part of compilation that is fixed: which HyperOps there are, and their MOV trees. What is
// left to a scheduler is each instruction's CE, its place in the order, and the contexts.
import { obtain, range } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import {
  hostsUnit,
  unitFor,
  windowOf,
  type RedefineFabric,
  type Unit,
} from '../../machines/redefine/fabric.js';
import { kernelFlow, type Flow } from './flow.js';
import type { HyperOp } from './hyperop.js';
import { formHyperOps, type Siting } from './partition.js';
import { programFlow } from './predicate.js';

export interface Compiled extends Flow {
  /** Region by region; within a region, each after those that feed it. */
  readonly hyperOps: readonly HyperOp[];
}

/** Arrays take the banks in turn, as they first appear: even rows, and then odd ones. */
function sitingOn(fabric: RedefineFabric): Siting {
  const { width, height } = fabric.network;
  const rows = [0, 1].flatMap((parity) => range(height).filter((row) => row % 2 === parity));
  const [hosts, banks] = [new Map<Unit, number[]>(), new Map<string, number>()];
  return ({ op, array = '', aliasSet = 0 }) => {
    const unit = unitFor(fabric, op)!;
    const bank = (): number =>
      obtain(banks, `${aliasSet} ${array}`, () => rows[banks.size % height] * width);
    return {
      unit,
      hosts: obtain(hosts, unit, () =>
        windowOf(fabric).filter((router) => hostsUnit(fabric, unit, router)),
      ),
      bank: op === 'load' || op === 'store' ? bank() : undefined,
    };
  };
}

function compileAfresh(kernel: Kernel, fabric: RedefineFabric): Compiled | Refusal {
  const { slots, operands } = fabric.element;
  const limits = {
    operations: slots * windowOf(fabric).length,
    inputs: fabric.orchestrator.inputs,
  };
  const flow = kernel.program ? programFlow(kernel.program, limits) : kernelFlow(kernel);
  const site = sitingOn(fabric);
  const isHosted = (op: string): boolean => {
    const unit = unitFor(fabric, op);
    return unit !== undefined && windowOf(fabric).some((router) => hostsUnit(fabric, unit, router));
  };
  const nodes = flow.regions.flatMap((region) => region.nodes);
  const stray = [...new Set(nodes.map(({ op }) => op))].find((op) => !isHosted(op));
  if (stray !== undefined)
    return { infeasible: `no CE in the window of ${fabric.name} has a unit for ${stray}` };
  if (!isHosted('move'))
    return {
      infeasible: `${fabric.name} has no unit for move, which fan-out needs`,
      unproved: true,
    };
  const wide = nodes.find(
    (node) => node.operands.length - Number(node.predicate !== undefined) > operands,
  );
  if (wide)
    return {
      infeasible: `${wide.name} has ${wide.operands.length} operands, and a slot of ${fabric.name} holds ${operands}`,
    };
  const hyperOps: HyperOp[] = [];
  for (const [index, region] of flow.regions.entries()) {
    const formed = formHyperOps(region, hyperOps.length, fabric, site);
    if (!formed)
      return {
        infeasible: `an operation and its MOV tree need more slots than ${fabric.name} has`,
        unproved: true,
      };
    for (const hyperOp of formed) hyperOps.push({ ...hyperOp, region: index });
  }
  return { ...flow, hyperOps };
}

const compiled = new WeakMap<Kernel, Map<RedefineFabric, Compiled | Refusal>>();

export function compile(kernel: Kernel, fabric: RedefineFabric): Compiled | Refusal {
  if (!compiled.has(kernel)) compiled.set(kernel, new Map());
  return obtain(compiled.get(kernel)!, fabric, () => compileAfresh(kernel, fabric));
}
