import { edgesOf, uniqueLabels, type Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import type { Metrics } from '../metrics.js';
import { matchPlacements, misordered, type Placement } from '../placement.js';
import { judge, preliminaries, Tally } from '../rules.js';
import { PORT, beyondGrid, cellNamed, linkCost, wiresOf } from './fabric.js';
import type { GridFabric, GridMapping } from './fabric.js';

interface Subject {
  readonly kernel: Kernel;
  readonly fabric: GridFabric;
  readonly placed: readonly Placement[];
  readonly routes: GridMapping['routes'];
  readonly paths: readonly (readonly string[])[];
  readonly labels: readonly string[];
}

function hopCosts(fabric: GridFabric, path: readonly string[]): (number | undefined)[] {
  const cells = path.map((name) => cellNamed(fabric, name));
  return cells
    .slice(1)
    .map((cell, hop) => cell && cells[hop] && linkCost(fabric, cells[hop], cell));
}

/** An operation takes a cell, and an input or output the port. */
function* placement({ kernel, fabric, placed, labels }: Subject): Iterable<string> {
  for (const [node, { resource, time }] of placed.entries())
    if (kernel.nodes[node].kind === 'op' ? !cellNamed(fabric, resource) : resource !== PORT)
      yield `${labels[node]} cannot sit on ${resource}`;
    else if (time < 0) yield `${labels[node]} cannot fire in cycle ${time}`;
}

/** Each edge between two operations has a route over links. */
function* flow({ kernel, fabric, placed, routes, paths, labels }: Subject): Iterable<string> {
  const wires = wiresOf(kernel);
  const disorder = misordered(wires, routes);
  if (disorder) return yield disorder;
  for (const [wire, { from, to }] of wires.entries()) {
    const [path, route] = [paths[wire], `the route from ${labels[from]} to ${labels[to]}`];
    const gap = hopCosts(fabric, path).indexOf(undefined);
    if (path[0] !== placed[from].resource || path.at(-1) !== placed[to].resource)
      yield `${route} does not join their cells`;
    else if (gap >= 0) yield `${route} finds no link from ${path[gap]} to ${path[gap + 1]}`;
    else if (new Set(path).size < path.length) yield `${route} visits a cell twice`;
  }
}

function capacity({ kernel, fabric, placed, paths, labels }: Subject): Iterable<string> {
  const cells = new Tally('occupants', 1);
  placed.forEach(({ resource }, node) => resource !== PORT && cells.add(resource, labels[node]));
  wiresOf(kernel).forEach(({ from, to }, wire) => {
    const owner = fabric.sharedPassgates ? labels[from] : `${labels[from]} -> ${labels[to]}`;
    for (const cell of paths[wire].slice(1, -1)) cells.add(cell, `a passgate of ${owner}`);
  });
  return cells.excesses();
}

/** Cells fire when their operands are there; `time` is a cycle by which that is so. */
function* arrival({ kernel, placed, paths, labels }: Subject): Iterable<string> {
  const hops = new Map(
    wiresOf(kernel).map(({ from, to }, wire) => [`${from} ${to}`, paths[wire].length - 1]),
  );
  for (const { from, to } of edgesOf(kernel))
    if (placed[to].time < placed[from].time + (hops.get(`${from} ${to}`) ?? 1))
      yield `${labels[from]} has not reached ${labels[to]} by cycle ${placed[to].time}`;
}

function metricsOf({ fabric, placed, paths }: Subject): Metrics {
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
  return { cost, area: width * height, passgates };
}

export function verifyGrid(kernel: Kernel, fabric: GridFabric, mapping: GridMapping): Verdict {
  const { placed, faults } = matchPlacements(kernel, mapping.placement);
  const paths = mapping.routes.map(({ path }) => path);
  return judge(
    { kernel, fabric, placed, routes: mapping.routes, paths, labels: uniqueLabels(kernel) },
    [
      ...preliminaries(beyondGrid(kernel, fabric), faults),
      { placement },
      { flow },
      { capacity },
      { arrival },
    ],
    metricsOf,
  );
}
