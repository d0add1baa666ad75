import { z } from 'zod';
import { labelOf, type Edge, type Kernel, type KernelNode } from '../kernel/kernel.js';

/** Where and when one node fires, as result files list it. */
export const placementSchema = z.object({
  kind: z.enum(['input', 'op', 'output']),
  name: z.string(),
  lane: z.int().optional(),
  port: z.int().optional(),
  resource: z.string(),
  time: z.int(),
});
export type Placement = Readonly<z.infer<typeof placementSchema>>;

/** The fields by which a placement names its node. */
type Reference = Pick<Placement, 'kind' | 'name' | 'lane'>;

export function nodeReference(node: KernelNode): Reference {
  const { kind, name } = node;
  return kind === 'op' ? { kind, name } : { kind, name, lane: node.lane };
}

/** Gives the index of the node that a placement names. */
export function nodeFinder({ nodes }: Kernel): (entry: Reference) => number | undefined {
  const keyOf = ({ kind, name, lane }: Reference): string =>
    `${kind} ${kind === 'op' ? 0 : (lane ?? 0)} ${name}`;
  const indices = new Map(nodes.map((node, index) => [keyOf(nodeReference(node)), index]));
  return (entry) => indices.get(keyOf(entry));
}

/** Pairs each node with its one placement, or says why that cannot be done. */
export function matchPlacements(
  kernel: Kernel,
  placement: readonly Placement[],
): { placed: Placement[]; faults: string[] } {
  const nodeOf = nodeFinder(kernel);
  const placed: Placement[] = [];
  const faults: string[] = [];
  for (const entry of placement) {
    const index = nodeOf(entry);
    if (index === undefined) faults.push(`the kernel has no ${entry.kind} ${entry.name}`);
    else if (placed[index]) faults.push(`${labelOf(kernel.nodes[index])} is placed twice`);
    else placed[index] = entry;
  }
  kernel.nodes.forEach((node, index) => {
    if (!placed[index]) faults.push(`${node.kind} ${labelOf(node)} is not placed`);
  });
  return { placed, faults };
}

/** The ends of a route, as indices into the kernel's nodes. */
export const routeEnds = { from: z.int().min(0), to: z.int().min(0) };

/** For machines that list one route for each edge, in the order of the edges. */
export function misordered(
  edges: readonly Edge[],
  routes: readonly Pick<Edge, 'from' | 'to'>[],
): string | undefined {
  if (routes.length !== edges.length) return `${edges.length} edges have ${routes.length} routes`;
  const at = edges.findIndex(
    ({ from, to }, edge) => routes[edge].from !== from || routes[edge].to !== to,
  );
  return at < 0
    ? undefined
    : `route ${at} must go from node ${edges[at].from} to node ${edges[at].to}`;
}
