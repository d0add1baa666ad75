// HyperOp formation: which HyperOps there are, and their MOV trees. What is
// left to a scheduler is each instruction's CE, its place in the order, and the contexts.
import { obtain, range } from '../../base/lists.js';
import { isUse, type Kernel } from '../../kernel/kernel.js';
import type { Refusal } from '../../machines/machine.js';
import {
  hostsUnit,
  unitFor,
  windowOf,
  type RedefineFabric,
  type Unit,
} from '../../machines/redefine/fabric.js';
import { lackOf } from '../../machines/redefine/rules/kernel.js';
import { kernelFlow } from './flow.js';
import { streamedVariables, type Code, type HyperOp } from '../../machines/redefine/hyperop.js';
import { formHyperOps, type Siting } from './partition.js';
import { programFlow } from './predicate.js';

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

export function compile(kernel: Kernel, fabric: RedefineFabric): Code | Refusal {
  const { slots } = fabric.element;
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
  const lack = lackOf(kernel, fabric);
  if (lack)
    return {
      infeasible: lack.reason,
      witness: { kind: 'operation', name: lack.node.name, op: lack.node.op },
    };
  // What is left is needed by this translation, and perhaps not by another.
  const stray = [...new Set([...nodes.map(({ op }) => op), 'move'])].find((op) => !isHosted(op));
  if (stray !== undefined)
    return {
      infeasible: `the compiler needs ${stray}, and no CE in the window of ${fabric.name} has a unit for it`,
      unproved: true,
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
  const regions = flow.regions.map(({ name, writes, exits }) => ({
    name,
    copies: writes.flatMap(({ variable, value }) => (isUse(value) ? [] : [{ variable, value }])),
    exits,
  }));
  return { regions, hyperOps, presets: flow.presets, streamed: streamedVariables(kernel) };
}
