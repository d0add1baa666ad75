// Tries every placement, path and delay of a tiny problem, and lets the verifier judge. It knows
// nothing of windows, horizons or the resource graph.
import { range, sum } from '../../../dist/src/base/lists.js';
import { edgesOf, portsOf } from '../../../dist/src/kernel/kernel.js';
import { linksOf } from '../../../dist/src/machines/dedicated/geometry.js';
import { timingOf } from '../../../dist/src/machines/dedicated/operations.js';
import { verifyDedicated } from '../../../dist/src/machines/dedicated/verify.js';

export function* product([first, ...rest]) {
  if (!first) return yield [];
  for (const tail of product(rest)) for (const item of first) yield [item, ...tail];
}

/** Every way from one resource to another that takes no link twice, with every FIFO setting. */
function trails(links, fifo, path, delays, goal) {
  const used = (to) => path.some((name, at) => name === path.at(-1) && path[at + 1] === to);
  return links
    .filter(([from, to]) => from === path.at(-1) && !used(to))
    .flatMap(([, to]) =>
      range(to.startsWith('pe:') ? fifo + 1 : 1).flatMap((delay) => {
        const route = { path: [...path, to], delays: [...delays, delay] };
        return to === goal ? [route] : trails(links, fifo, route.path, route.delays, goal);
      }),
    );
}

/** The best metrics; null if there is no schedule; undefined if there are too many to try. */
export function bruteForce(kernel, fabric, { pins, forbid }, budget) {
  const { nodes } = kernel;
  const edges = edgesOf(kernel);
  const links = linksOf(fabric).filter((ends) => !forbid.includes(ends.join('>')));
  const resources = [...new Set(linksOf(fabric).flat())];
  const prefix = { input: 'in:', op: 'pe:', output: 'out:' };
  const ports = portsOf(kernel);
  const portChoices = ports.map(
    ({ kind }) => fabric[`${kind}Ports`]?.map(({ id }) => id) ?? [undefined],
  );
  const known = new Map();
  const between = (from, to) => {
    if (!known.has(from + to)) {
      const all = trails(links, fabric.fifo, [from], [0], to);
      known.set(
        from + to,
        all.map((route) => ({
          route,
          hops: route.path.slice(1).map((name, at) => `${route.path[at]}>${name}`),
        })),
      );
    }
    return known.get(from + to);
  };
  let best = null;

  const judge = (places, chosen, routes) => {
    const arrivals = nodes.map(() => []);
    const timeOf = (node) => Math.max(0, ...arrivals[node]);
    edges.forEach(({ from, to }, edge) => {
      const latency = nodes[from].kind === 'op' ? timingOf(fabric, nodes[from].op).latency : 0;
      arrivals[to].push(
        timeOf(from) + latency + routes[edge].path.length - 2 + sum(routes[edge].delays),
      );
    });
    const outputs = ports
      .filter(({ kind }) => kind === 'output')
      .map((port) => port.nodes.map(timeOf));
    const mismatch = Math.max(
      ...[...arrivals, ...outputs].map((times) =>
        Math.max(0, Math.max(...times) - Math.min(...times)),
      ),
    );
    // Only a schedule that would be an improvement is worth the verifier's time.
    if (best && (mismatch - best.mismatch || Math.max(...outputs.flat()) - best.latency) >= 0)
      return;
    budget -= 20;
    best =
      verifyDedicated(
        kernel,
        fabric,
        { placement: placementOf(places, chosen, timeOf), routes },
        { pins, forbid },
      ).metrics ?? best;
  };
  const placementOf = (places, chosen, timeOf) =>
    nodes.map(({ kind, name, lane }, node) => ({
      kind,
      name,
      lane,
      resource: places[node],
      time: timeOf(node),
      port: chosen[ports.findIndex((port) => port.nodes.includes(node))],
    }));
  const extend = (places, chosen, taken) => {
    if (taken.length === edges.length)
      return judge(
        places,
        chosen,
        taken.map(({ route }) => route),
      );
    const { from, to } = edges[taken.length];
    const foreign = new Set(
      taken.filter((_, edge) => edges[edge].from !== from).flatMap(({ hops }) => hops),
    );
    for (const option of between(places[from], places[to])) {
      if (budget-- < 0) return;
      if (!option.hops.some((hop) => foreign.has(hop))) extend(places, chosen, [...taken, option]);
    }
  };

  for (const places of product(
    nodes.map(({ kind }) => resources.filter((name) => name.startsWith(prefix[kind]))),
  )) {
    if (
      new Set(places).size < nodes.length ||
      edges.some(({ from, to }) => between(places[from], places[to]).length === 0)
    )
      continue;
    const holds = (port, id) =>
      id === undefined ||
      port.nodes.every((node) =>
        fabric[`${port.kind}Ports`][id].lanes.includes(Number(places[node].split(':')[1])),
      );
    for (const chosen of product(
      portChoices.map((ids, port) => ids.filter((id) => holds(ports[port], id))),
    )) {
      budget -= 20;
      const { violations } = verifyDedicated(kernel, fabric, {
        placement: placementOf(places, chosen, () => 0),
        routes: [],
      });
      if (violations.some(({ rule }) => rule !== 'flow')) continue;
      extend(places, chosen, []);
      break;
    }
    if (budget < 0) return undefined;
  }
  return best;
}
