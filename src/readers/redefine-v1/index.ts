// Results of the first release hold a placement but no HyperOps: they meant those that its compiler
// formed. This folder is that compiler, kept only to open them. It must never change what it gives,
// so it shares no logic with today's passes, kernel analyses or matching of units.
import { obtain, range } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { RedefineFabric, Unit } from '../../machines/redefine/fabric.js';
import type { StoredCode } from '../../machines/redefine/stored-code.js';
import { kernelFlow } from './flow.js';
import { isUse } from './operands.js';
import { formHyperOps, type Siting } from './partition.js';
import { programFlow } from './predicate.js';

function matches(pattern: string, op: string): boolean {
  const text = pattern.replaceAll('*', '');
  if (pattern.startsWith('*')) return pattern.endsWith('*') ? op.includes(text) : op.endsWith(text);
  return pattern.endsWith('*') ? op.startsWith(text) : op === text;
}

function windowOf({ window, network: { width, height } }: RedefineFabric): number[] {
  return range(width * Math.min(window, height)).filter(
    (router) => router % width > 0 && router % width <= window,
  );
}

/** For an operation that the fabric lacks, which the verifier then names. */
const NO_UNIT: Unit = { name: 'none', operations: [], latency: 1 };

function sitingOn(fabric: RedefineFabric): Siting {
  const { width, height } = fabric.network;
  const rows = [0, 1].flatMap((parity) => range(height).filter((row) => row % 2 === parity));
  const [hosts, banks] = [new Map<Unit, number[]>(), new Map<string, number>()];
  const nameOf = (router: number): string => `ce:${router % width},${Math.floor(router / width)}`;
  return ({ op, array = '', aliasSet = 0 }) => {
    const unit =
      fabric.units.find(({ operations }) => operations.some((each) => matches(each, op))) ??
      NO_UNIT;
    const bank = (): number =>
      obtain(banks, `${aliasSet} ${array}`, () => rows[banks.size % height]);
    return {
      unit,
      hosts: obtain(hosts, unit, () =>
        windowOf(fabric).filter((router) => unit.hosts?.includes(nameOf(router)) ?? true),
      ),
      bank: op === 'load' || op === 'store' ? bank() : undefined,
    };
  };
}

/** A region that could not be compiled, as in an edited file, is left without HyperOps. */
export function firstReleaseCode(kernel: Kernel, fabric: RedefineFabric): StoredCode {
  const limits = {
    operations: fabric.element.slots * windowOf(fabric).length,
    inputs: fabric.orchestrator.inputs,
  };
  const flow = kernel.program ? programFlow(kernel.program, limits) : kernelFlow(kernel);
  const site = sitingOn(fabric);
  const hyperOps: StoredCode['hyperOps'][number][] = [];
  flow.regions.forEach((each, region) => {
    for (const { tasks, inputs, after } of formHyperOps(each, hyperOps.length, fabric, site) ??
      []) {
      const instructions = tasks.map(
        ({ name, instruction, node, inserted, bank, operandCount, feeds, sends }) => ({
          name,
          ...instruction,
          node,
          inserted,
          bank,
          operands: operandCount,
          feeds,
          destinations: sends,
        }),
      );
      hyperOps.push({ region, inputs, after, instructions });
    }
  });
  return {
    regions: flow.regions.map(({ name, writes, exits }) => ({
      name,
      copies: writes.flatMap(({ variable, value }) => (isUse(value) ? [] : [{ variable, value }])),
      exits,
    })),
    presets: [...flow.presets].map(([variable, value]) => ({ variable, value })),
    hyperOps,
  };
}
