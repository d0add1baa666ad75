import { obtain, range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom, shuffled } from '../../../dist/src/base/random.js';
import { loadFabric } from '../../../dist/src/index.js';
import { verifyStreaming } from '../../../dist/src/machines/streaming/verify.js';
import { chainAfter, partOf, placementOf, sourcesOf, tinyKernel } from '../growing.js';

const VIAS = ['input', 'output', 'direct', 'row', 'column', 'local', 'global'];

export async function tinyProblem(seed) {
  const random = seededRandom(seed);
  const [width, height] = pick(random, [
    [1, 1],
    [2, 1],
    [1, 2],
    [3, 1],
    [1, 3],
  ]);
  const fabric = {
    ...(await loadFabric('streaming')),
    width,
    height,
    localRegisters: below(random, 3),
    globalRegisters: below(random, 2),
    contexts: Math.ceil(4 / (width * height)),
  };
  const sizes = { inputs: 1, operations: 3, outputs: 1 + below(random, 2) };
  return { kernel: tinyKernel(random, { ...sizes, orders: Number(seed % 4 === 0) }), fabric };
}

/** Three operations and their sum, on one PE or two. */
export async function tinySum(seed) {
  const random = seededRandom(seed);
  const { nodes } = tinyKernel(random, { inputs: 1, operations: 3, outputs: 0 });
  const [a, b, c] = shuffled(random, [1, 2, 3]).map((node) => ({ node }));
  nodes.push(
    { kind: 'op', name: 's', op: 'Add', operands: [a, b] },
    { kind: 'op', name: 't', op: 'Add', operands: [{ node: 4 }, c] },
    { kind: 'output', name: 'y', lane: 0, operands: [{ node: 5 }] },
  );
  const height = 1 + below(random, 2);
  const changes = { width: 1, height, globalRegisters: 1, contexts: 6 / height };
  return {
    kernel: { name: 'sum', nodes },
    fabric: { ...(await loadFabric('streaming')), ...changes },
  };
}

/** A task is `{ kind, resource, time }`, with the `node` that it is, or the node that it `holds`. */
function mappingOf(nodes, ii, tasks, links) {
  const [own, added] = [true, false].map((is) => tasks.filter((task) => 'node' in task === is));
  const numberOf = (task) => task.node ?? own.length + added.indexOf(task);
  return {
    ii,
    placement: own.map(({ node, resource, time }) => placementOf(nodes[node], resource, time)),
    added: added.map(({ kind, holds, resource, time }) =>
      kind === 'input' ? { kind: 'copy', of: holds, resource, time } : { kind, resource, time },
    ),
    routes: links.map(({ from, to, via }) => ({ from: numberOf(from), to: numberOf(to), via })),
  };
}

/** The ways of travel between two tasks, from the verifier's verdicts on those two alone. */
function viasOn(fabric) {
  const known = new Map();
  return (from, to) =>
    obtain(known, `${from.resource} ${to.resource} ${to.time - from.time}`, () => {
      const ends = [from, to].map((task, node) => ({ ...task, node }));
      const nodes = ends.map(({ kind, node }) => ({
        kind: kind === 'route' ? 'op' : kind,
        name: `n${node}`,
        lane: 0,
        operands: range(node).map(() => ({ node: 0 })),
      }));
      const vias = VIAS.filter((via) => {
        const mapping = mappingOf(nodes, 1, ends, [{ from: ends[0], to: ends[1], via }]);
        const { violations } = verifyStreaming({ name: 'pair', nodes }, fabric, mapping);
        return violations.every(({ rule }) => rule !== 'arrival');
      });
      // A direct link takes no resource, so nothing else could do better.
      return vias.includes('direct') ? ['direct'] : vias;
    });
}

/** The kernel, and each exchange of two operands between its additions, legal or not. */
function wiringsOf(kernel) {
  const places = kernel.nodes.flatMap(({ op }, node) =>
    op === 'Add' ? [0, 1].map((at) => [node, at]) : [],
  );
  const exchanges = places.flatMap(([one, at]) =>
    places
      .filter(([other, its]) => one < other && kernel.nodes[other].operands[its].node < one)
      .map(([other, its]) => {
        const copy = structuredClone(kernel);
        const [first, second] = [copy.nodes[one].operands, copy.nodes[other].operands];
        [first[at], second[its]] = [second[its], first[at]];
        return copy;
      }),
  );
  return [kernel, ...exchanges];
}

/** Whether the verifier accepts any schedule within the limits. */
export function hasSchedule(kernel, fabric, limits) {
  return wiringsOf(kernel).some((wiring) => fits(kernel, wiring, fabric, limits));
}

function fits(kernel, wiring, fabric, { ii, cops, mcids = Infinity, cycles }) {
  const { nodes } = wiring;
  const columns = range(fabric.width).map((column) => `column:${column}`);
  const rows = range(fabric.height).map((row) => `row:${row}`);
  const pes = range(fabric.height).flatMap((y) => range(fabric.width).map((x) => `pe:${x},${y}`));
  const spots = (kind) =>
    ({ input: columns, output: rows })[kind]?.map((resource) => ({ kind, resource })) ??
    pes.map((resource) => ({ kind, resource }));
  const firings = (kind) =>
    range(cycles).flatMap((time) => spots(kind).map((spot) => ({ ...spot, time })));
  const viasBetween = viasOn(fabric);
  const accepts = (part, tasks, links) => {
    const { metrics } = verifyStreaming(part, fabric, mappingOf(nodes, ii, tasks, links));
    return metrics !== undefined && metrics.mcids <= mcids;
  };
  /** Every way to bring a value to a task: from a holder, a new copy or new routing operations. */
  function* supplies(value, to, tasks, spare) {
    const holders = tasks.filter(({ holds }) => holds === value);
    const { kind, time } = holders[0];
    const copies = kind === 'input' ? spots(kind).map((at) => ({ ...at, time, holds: value })) : [];
    for (const from of [...holders, ...copies])
      for (const via of viasBetween(from, to))
        yield { added: holders.includes(from) ? [] : [from], links: [{ from, to, via }] };
    for (const firing of spare > 0 ? firings('route') : []) {
      const from = { ...firing, holds: value };
      for (const via of viasBetween(from, to))
        for (const { added, links } of supplies(value, from, tasks, spare - 1))
          yield { added: [...added, from], links: [...links, { from, to, via }] };
    }
  }
  const wire = (task, tasks, links, wired) => {
    const sources = sourcesOf(nodes[task.node]);
    const checked = wired > 0 || sources.length === 0;
    if (checked && !accepts(partOf(wiring, task.node, wired), tasks, links)) return false;
    if (wired === sources.length) return place(task.node + 1, tasks, links);
    const spare = cops - tasks.filter(({ kind }) => kind === 'route').length;
    return [...supplies(sources[wired], task, tasks, spare)].some((more) =>
      wire(task, [...tasks, ...more.added], [...links, ...more.links], wired + 1),
    );
  };
  const latest = nodes.map((_, node) => cycles - 1 - chainAfter(nodes, node));
  const place = (node, tasks, links) =>
    node === nodes.length
      ? accepts(kernel, tasks, links)
      : firings(nodes[node].kind)
          // Everything follows from the one input, so it may as well come first.
          .filter(({ time }) => time <= (node > 0 ? latest[node] : 0))
          .map((firing) => ({ ...firing, node, holds: node }))
          .some((task) => wire(task, [...tasks, task], links, 0));
  return place(0, [], []);
}
