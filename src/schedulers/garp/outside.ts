import type { GarpFabric } from '../../machines/garp/fabric.js';
import type { GarpMapping } from '../../machines/garp/mapping.js';
import { intervalBounds, moduleGraph, type ModuleGraph } from '../../problem/garp/graph.js';
import { insertRegisters, slackOf } from '../../problem/garp/registers.js';
import type { Completer, Draft, Outside } from '../outside.js';

/** The modules that the draft's choice of queues leaves, and their times. The Exit is not late. */
function timed(
  { kernel, fabric }: ModuleGraph,
  { ii = 1, spots }: Draft,
): { graph: ModuleGraph; times: number[] } {
  const queued = [...spots.keys()].filter((node) => spots[node]?.queued);
  const graph = moduleGraph(kernel, fabric, queued);
  const given = graph.vertices.map(({ node }) =>
    node === 'exit' ? 0 : (spots[node]?.time ?? NaN),
  );
  const times = graph.vertices.map(({ node, incoming }, index) =>
    node === 'exit'
      ? Math.max(0, ...incoming.map((link) => -slackOf(link, given, ii)))
      : given[index],
  );
  return { graph, times };
}

const completer: Completer<GarpFabric, ModuleGraph, GarpMapping> = {
  isDraft: ({ placement }) => Array.isArray(placement) && !placement.some((entry) => entry?.taps),

  fault(posed, draft) {
    const { ii } = draft;
    if (ii === undefined) return { rule: 'format', message: 'ii: this field is missing' };
    const { graph, times } = timed(posed, draft);
    const nameOf = (module: number): string => graph.vertices[module].name;
    const untimed = times.findIndex(Number.isNaN);
    if (untimed >= 0) return { rule: 'placement', message: `${nameOf(untimed)} has no time` };
    const early = graph.links.find((link) => slackOf(link, times, ii) < 0);
    return (
      early && {
        rule: 'dependence',
        message: `${nameOf(early.to)} fires too soon after ${nameOf(early.from)}`,
      }
    );
  },

  async complete(posed, draft, search) {
    const { graph, times } = timed(posed, draft);
    search.offer(insertRegisters(graph, draft.ii!, times));
    return 'our register insertion added rows and registers';
  },
};

export const OUTSIDE: Outside<GarpFabric, ModuleGraph, GarpMapping> = {
  count(graph, search) {
    const { ii, reason } = intervalBounds(graph).least;
    search.prove('ii', ii, reason);
    return search;
  },

  survey(_, { kernel, fabric }) {
    const { vertices } = moduleGraph(kernel, fabric, []);
    const latencies = new Map(vertices.map(({ node, latency }) => [node, latency]));
    const places = [...kernel.nodes.keys()].map((node) =>
      latencies.has(node) ? [{ resource: 'row', latency: latencies.get(node)! }] : [],
    );
    return { places, links: [] };
  },

  completer,
};
