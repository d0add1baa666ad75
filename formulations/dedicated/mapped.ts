// Mapping alone, for the least total distance: phase M as clauses.
import { range, sum } from '../../src/base/lists.js';
import { FAR, adjacenciesOf, spread } from '../../src/problem/adjacency.js';
import type { Dependence, Problem } from '../../src/problem/problem.js';
import { ModelBuilder, times, type Variable } from '../../src/solvers/model.js';
import { occupancy } from '../firing.js';
import {
  placement,
  placementVariables,
  ports,
  readPlacement,
  type PlacementVariables,
} from '../placement.js';
import { capacity } from './flow-families.js';
import { edgeName } from './flow-variables.js';
import type { PhaseModel } from './phase-model.js';

/** By the edge's sources, then its sinks: the links between them on an empty fabric. */
function lengthsOf({ sites, tasks, network }: Problem, { from, to }: Dependence): number[][] {
  const { forward } = adjacenciesOf(network);
  return tasks[from].sites.map((source) =>
    tasks[to].sites.map((sink) => forward.distances(sites[source].writes)[sites[sink].reads]),
  );
}

/** The total distance if every edge had its least, as it has where the places are fixed. */
export function totalDistance({ edges, tasks, sites, network }: Problem): number {
  return sum(
    edges.map(({ from, to }) => {
      const away = new Int32Array(network.points.length).fill(FAR);
      for (const site of tasks[from].sites) away[sites[site].writes] = 0;
      spread(adjacenciesOf(network).forward, away);
      return Math.min(...tasks[to].sites.map((site) => away[sites[site].reads]));
    }),
  );
}

export function mappedSize({ tasks }: Problem): number {
  return sum(tasks.map(({ sites }) => sites.length));
}

/** Returns one variable for each link by which an edge may exceed its least length. */
function distance(
  model: ModelBuilder,
  problem: Problem,
  { on }: PlacementVariables,
  spare: number,
): Variable[] {
  const rules = model.family({
    name: 'distance',
    formula: String.raw`\mathit{on}_{u,n} \Rightarrow \mathit{far}_{e,k} \lor \bigvee_{\delta(n, n') \le k} \mathit{on}_{v,n'} \quad \forall\, e = u \to v \text{, and likewise from } v`,
    explanation: 'An edge is longer than k unless its ends are within k links of each other.',
  });
  const excess = problem.edges.flatMap(({ from, to }, edge) => {
    const table = lengthsOf(problem, problem.edges[edge]);
    const lengths = [...new Set(table.flat())].filter((length) => length < FAR);
    const [shortest, longest] = [Math.min(FAR - 1, ...lengths), Math.max(0, ...lengths)];
    const far = range(Math.max(0, longest - shortest)).map((step) =>
      model.binary(`far(${edgeName(problem, edge)},${shortest + step})`),
    );
    const { name } = problem.tasks[to];
    far.slice(1).forEach((farther, step) => rules.implies(name, farther, [far[step]]));
    const [sources, sinks] = [[...on[from].values()], [...on[to].values()]];
    for (const step of range(far.length + 1)) {
      const near = (source: number, sink: number): boolean =>
        table[source][sink] <= shortest + step;
      const support = (there: Variable, partners: Variable[], all: number): void => {
        if (partners.length < all)
          rules.implies(name, there, [...far.slice(step, step + 1), ...partners]);
      };
      sources.forEach((there, source) =>
        support(
          there,
          sinks.filter((_, sink) => near(source, sink)),
          sinks.length,
        ),
      );
      sinks.forEach((there, sink) =>
        support(
          there,
          sources.filter((_, source) => near(source, sink)),
          sources.length,
        ),
      );
    }
    return far;
  });
  if (spare < excess.length) rules.linear('', times(1, excess), '<=', spare);
  return excess;
}

/** `most` caps the total distance. */
export function mappedModel(problem: Problem, name: string, most = Infinity): PhaseModel {
  const builder = new ModelBuilder(name);
  const variables = placementVariables(
    builder,
    problem,
    problem.tasks.map(({ sites }) => sites),
  );
  for (const family of [placement, ports, occupancy]) family(builder, problem, variables);
  const unrouted = { ...variables, takesArc: [], usesArc: problem.tasks.map(() => new Map()) };
  capacity(builder, { ...problem, edges: [] }, unrouted);
  const far = distance(builder, problem, variables, most - totalDistance(problem));
  return {
    model: builder.build(far.length > 0 ? times(1, far) : undefined),
    decode(values) {
      const { sites, racks } = readPlacement(variables, values);
      return { racks, routes: [], firings: sites.map((site) => ({ site, time: 0 })) };
    },
  };
}
