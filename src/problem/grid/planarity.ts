// Whether a graph can be drawn without crossings, by adding one path at a time (Demoucron et al.).
import { append } from '../../base/lists.js';
import { connectedParts } from '../../base/walks.js';

type Edge = readonly [number, number];

/** A part that is not drawn yet: it hangs together, and touches the drawing at `contacts`. */
interface Fragment {
  readonly edges: readonly Edge[];
  readonly contacts: readonly number[];
}

function fragmentsOf(edges: readonly Edge[], drawn: ReadonlySet<number>): Fragment[] {
  const at = new Map<number, Edge[]>();
  for (const edge of edges) for (const end of edge) if (!drawn.has(end)) append(at, end, edge);
  return connectedParts(edges, (edge) => edge.flatMap((end) => at.get(end) ?? [])).map((part) => ({
    edges: part,
    contacts: [...new Set(part.flat())].filter((end) => drawn.has(end)),
  }));
}

/** A shortest path from `start` to a goal, as its vertices and its edges. */
function pathWithin(
  edges: readonly Edge[],
  start: number,
  isGoal: (vertex: number) => boolean,
): { vertices: number[]; taken: Edge[] } | undefined {
  const paths = [{ vertices: [start], taken: [] as Edge[] }];
  const seen = new Set([start]);
  for (const { vertices, taken } of paths) {
    const here = vertices.at(-1)!;
    if (here !== start && isGoal(here)) return { vertices, taken };
    for (const edge of edges) {
      const next = edge[0] + edge[1] - here;
      if (!edge.includes(here) || seen.has(next)) continue;
      seen.add(next);
      paths.push({ vertices: [...vertices, next], taken: [...taken, edge] });
    }
  }
  return undefined;
}

/** The two faces into which a path divides a face. */
function divide(face: readonly number[], path: readonly number[]): number[][] {
  const start = face.indexOf(path[0]);
  const turned = [...face.slice(start), ...face.slice(0, start)];
  const end = turned.indexOf(path.at(-1)!);
  const inner = path.slice(1, -1);
  return [
    [...turned.slice(0, end + 1), ...inner.toReversed()],
    [...turned.slice(end), path[0], ...inner],
  ];
}

/** The graph has no loops or parallel edges. */
export function isPlanar(graph: readonly Edge[]): boolean {
  const parts = [graph];
  for (const [[from, to] = [0, 0], ...rest] of parts) {
    // No graph with fewer edges than K3,3 needs a crossing.
    if (rest.length < 8) continue;
    const cycle = pathWithin(rest, from, (vertex) => vertex === to);
    if (!cycle) {
      parts.push(rest);
      continue;
    }
    const faces = [cycle.vertices, cycle.vertices.toReversed()];
    const drawn = new Set(cycle.vertices);
    let waiting = fragmentsOf(
      rest.filter((edge) => !cycle.taken.includes(edge)),
      drawn,
    );
    for (;;) {
      // What hangs on one vertex or none can be drawn by itself.
      parts.push(
        ...waiting.filter(({ contacts }) => contacts.length < 2).map(({ edges }) => edges),
      );
      waiting = waiting.filter(({ contacts }) => contacts.length >= 2);
      if (waiting.length === 0) break;
      const homes = waiting.map(({ contacts }) =>
        faces.filter((face) => contacts.every((end) => face.includes(end))),
      );
      if (homes.some(({ length }) => length === 0)) return false;
      const next = Math.max(
        0,
        homes.findIndex(({ length }) => length === 1),
      );
      const [{ edges, contacts }] = waiting.splice(next, 1);
      const { vertices, taken } = pathWithin(edges, contacts[0], (vertex) => drawn.has(vertex))!;
      faces.splice(faces.indexOf(homes[next][0]), 1, ...divide(homes[next][0], vertices));
      for (const vertex of vertices) drawn.add(vertex);
      waiting.push(
        ...fragmentsOf(
          edges.filter((edge) => !taken.includes(edge)),
          drawn,
        ),
      );
    }
  }
  return true;
}

/** A part of a graph that is not planar, from which no edge can go without making it so. */
function leastNonPlanar(graph: readonly Edge[]): readonly Edge[] {
  let kept = graph;
  for (let size = 2 ** Math.floor(Math.log2(graph.length)); size >= 1; size /= 2)
    for (let start = 0; start < kept.length;) {
      const rest = kept.toSpliced(start, size);
      if (isPlanar(rest)) start += size;
      else kept = rest;
    }
  return kept;
}

/** For a graph that is not planar: paths in it that join five or six corners as K5 or K3,3. */
export function kuratowskiPaths(graph: readonly Edge[]): number[][] {
  const around = new Map<number, number[]>();
  for (const [one, other] of leastNonPlanar(graph)) {
    append(around, one, other);
    append(around, other, one);
  }
  const follow = (path: number[]): number[] => {
    for (let next; (next = around.get(path.at(-1)!)!).length === 2;)
      path.push(next.find((vertex) => vertex !== path.at(-2))!);
    return path;
  };
  return [...around]
    .filter(([, neighbours]) => neighbours.length > 2)
    .flatMap(([corner, neighbours]) => neighbours.map((first) => follow([corner, first])))
    .filter((path) => path[0] < path.at(-1)!);
}
