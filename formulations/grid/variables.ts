import { range } from '../../src/base/lists.js';
import type { Cell } from '../../src/machines/grid/fabric.js';
import type { Circuit } from '../../src/problem/grid/circuit.js';
import type { ModelBuilder, Variable } from '../../src/solvers/model.js';

/** A rectangle, and what a layout in it may spend on passgates and links. */
export interface Allowance {
  readonly width: number;
  readonly height: number;
  readonly budget: number;
}

export interface GridVariables {
  readonly cells: readonly Cell[];
  /** By cell: the cells that it has a link to. */
  readonly linked: readonly (readonly { readonly cell: number; readonly cost: number }[])[];
  /** By operation, then cell. */
  readonly on: readonly (readonly Variable[])[];
  /** By wire, then k, then cell: the cell is the wire's passgate number k + 1. */
  readonly gate: readonly (readonly (readonly Variable[])[])[];
  /** By wire, then k: the wire has more than k passgates. */
  readonly longer: readonly (readonly Variable[])[];
  /** Where passgates are shared: by operation, then cell, the cell passes its value on. */
  readonly passes: readonly (readonly Variable[])[];
  /** The distinct costs of links, rising, without zero. */
  readonly tolls: readonly number[];
  /** By wire, then hop, then toll: the hop costs at least that. */
  readonly pays: readonly (readonly (readonly Variable[])[])[];
  /** By allowance: the layout keeps within it. */
  readonly boxes: readonly Variable[];
}

/** The most passgates that one wire can have within an allowance. */
export function mostPassgates(
  { fabric, names }: Circuit,
  { width, height, budget }: Allowance,
): number {
  const extra = fabric.costs.passgate - fabric.costs.empty;
  return Math.min(
    width * height - names.length,
    extra === 0 ? Infinity : Math.floor(budget / extra),
  );
}

export function cellsOf(allowances: readonly Allowance[]): Cell[] {
  return range(Math.max(0, ...allowances.map(({ height }) => height))).flatMap((y) => {
    const width = Math.max(...allowances.map((each) => (y < each.height ? each.width : 0)));
    return range(width).map((x): Cell => [x, y]);
  });
}

export function gridVariables(
  model: ModelBuilder,
  circuit: Circuit,
  allowances: readonly Allowance[],
): GridVariables {
  const { fabric, names, wires, links } = circuit;
  const cells = cellsOf(allowances);
  const numbers = new Map(cells.map((cell, number) => [cell.join(), number]));
  const linked = cells.map(([x, y]) =>
    links.flatMap((link) => {
      const cell = numbers.get(`${x + link.x},${y + link.y}`);
      return cell === undefined ? [] : [{ cell, cost: link.cost }];
    }),
  );
  const depth = Math.max(0, ...allowances.map((each) => mostPassgates(circuit, each)));
  const perCell = (kind: string, subject: string): Variable[] =>
    cells.map(([x, y]) => model.binary(`${kind}(${subject},${x},${y})`));
  const wireNames = wires.map(({ from, to }) => `${names[from]},${names[to]}`);
  const tolls = [...new Set(links.map(({ cost }) => cost))].filter(Boolean).sort((a, b) => a - b);
  return {
    cells,
    linked,
    tolls,
    on: names.map((name) => perCell('on', name)),
    gate: wireNames.map((name) => range(depth).map((k) => perCell('gate', `${name},k${k + 1}`))),
    longer: wireNames.map((name) => range(depth).map((k) => model.binary(`longer(${name},k${k})`))),
    passes: fabric.sharedPassgates ? names.map((name) => perCell('passes', name)) : [],
    pays: wireNames.map((name) =>
      range(depth + 1).map((hop) =>
        tolls.map((toll) => model.binary(`pays(${name},k${hop},${toll})`)),
      ),
    ),
    boxes: allowances.map(({ width, height }) => model.binary(`box(${width},${height})`)),
  };
}
