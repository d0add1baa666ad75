import { edgesOf, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import { matchPlacements, type Placement, type Verdict, type Violation } from '../machine.js';
import { Tally } from '../tally.js';
import { PORT, beyondGrid, cellNamed, linkCost, wiresOf } from './fabric.js';
import type { GridFabric, GridMapping } from './fabric.js';

interface Subject {
  readonly kernel: Kernel;
  readonly fabric: GridFabric;
  readonly placed: readonly Placement[];
  readonly paths: readonly (readonly string[])[];
  readonly labels: readonly string[];
}

function hopCosts(fabric: GridFabric, path: readonly string[]): (number | undefined)[] {
  const cells = path.map((name) => cellNamed(fabric, name));
  return cells
    .slice(1)
    .map((cell, hop) => cell && cells[hop] && linkCost(fabric, cells[hop], cell));
}

function placement({ kernel, fabric, placed, labels }: Subject): Violation[] {
  return placed.flatMap(({ resource }, node) =>
    (kernel.nodes[node].kind === 'op' ? cellNamed(fabric, resource) : resource === PORT)
      ? []
      : [{ rule: 'placement', message: `${labels[node]} cannot be on ${resource}` }],
  );
}

function flow({ kernel, fabric, placed, paths, labels }: Subject): Violation[] {
  const wires = wiresOf(kernel);
  if (paths.length !== wires.length)
    return [{ rule: 'flow', message: `${wires.length} edges have ${paths.length} routes` }];
  return wires.flatMap(({ from, to }, wire) => {
    const path = paths[wire];
    const gap = hopCosts(fabric, path).indexOf(undefined);
    const fault =
      path[0] !== placed[from].resource || path.at(-1) !== placed[to].resource
        ? 'does not join their cells'
        : gap >= 0
          ? `finds no link from ${path[gap]} to ${path[gap + 1]}`
          : new Set(path).size < path.length && 'visits a cell twice';
    const message = `the route from ${labels[from]} to ${labels[to]} ${fault}`;
    return fault ? [{ rule: 'flow', message }] : [];
  });
}

function capacity({ kernel, fabric, placed, paths, labels }: Subject): Violation[] {
  const cells = new Tally('capacity', 'occupants', 1);
  placed.forEach(({ resource }, node) => resource !== PORT && cells.add(resource, labels[node]));
  wiresOf(kernel).forEach(({ from, to }, wire) => {
    const owner = fabric.sharedPassgates ? labels[from] : `${labels[from]} -> ${labels[to]}`;
    for (const cell of paths[wire].slice(1, -1)) cells.add(cell, `a passgate of ${owner}`);
  });
  return cells.violations();
}

/** Cells fire when their operands are there; `time` is a cycle by which that is so. */
function arrival({ kernel, placed, paths, labels }: Subject): Violation[] {
  const hops = new Map(
    wiresOf(kernel).map(({ from, to }, wire) => [`${from} ${to}`, paths[wire].length - 1]),
  );
  return edgesOf(kernel)
    .filter(
      ({ from, to }) => placed[to].time < placed[from].time + (hops.get(`${from} ${to}`) ?? 1),
    )
    .map(({ from, to }) => ({
      rule: 'arrival',
      message: `${labels[from]} has not reached ${labels[to]} by cycle ${placed[to].time}`,
    }));
}

export function verifyGrid(kernel: Kernel, fabric: GridFabric, mapping: GridMapping): Verdict {
  const beyond = beyondGrid(kernel, fabric);
  if (beyond) return { violations: [{ rule: 'kernel', message: beyond }] };
  const { placed, violations: unmatched } = matchPlacements(kernel, mapping.placement);
  if (unmatched.length > 0) return { violations: unmatched };
  const paths = mapping.routes.map(({ path }) => path);
  for (const rule of [placement, flow, capacity, arrival]) {
    const violations = rule({ kernel, fabric, placed, paths, labels: uniqueLabels(kernel) });
    if (violations.length > 0) return { violations };
  }

  const operations = placed.map(({ resource }) => resource).filter((name) => name !== PORT);
  const used = [...new Set([...operations, ...paths.flat()])].map((name) =>
    cellNamed(fabric, name)!,
  );
  const [width, height] = [0, 1].map((axis) => {
    const along = used.map((cell) => cell[axis]);
    return used.length === 0 ? 0 : Math.max(...along) - Math.min(...along) + 1;
  });
  const passgates = used.length - operations.length;
  const { operation, passgate, empty } = fabric.costs;
  const cells =
    operation * operations.length + passgate * passgates + empty * (width * height - used.length);
  const cost = paths
    .flatMap((path) => hopCosts(fabric, path))
    .reduce<number>((total, hop) => total + hop!, cells);
  return { violations: [], metrics: { cost, area: width * height, passgates } };
}
