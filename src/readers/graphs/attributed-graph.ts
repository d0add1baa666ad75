// Nodes and edges with attributes: what DOT, GraphML, node-link JSON and edge lists all hold.
import type { Place } from '../../base/errors.js';

/** Keys are in lower case, values trimmed, and empty ones left out. */
export type Attributes = ReadonlyMap<string, string>;

export interface AttributedGraph {
  /** In the order of their first mention. */
  readonly nodes: readonly {
    readonly name: string;
    readonly attributes: Attributes;
    readonly place: () => Place;
  }[];
  /** In the order of the file. */
  readonly edges: readonly {
    readonly from: number;
    readonly to: number;
    readonly attributes: Attributes;
  }[];
  /** The attributes of the graph and of each subgraph. */
  readonly graphs: readonly Attributes[];
  /** Attributes that are given two values. */
  readonly replaced?: readonly { readonly owner: string; readonly key: string }[];
  /** Edges that are written more often than the graph has them. */
  readonly merged?: readonly string[];
}

/** The value of the first of the keys that is given. */
export function first(attributes: Attributes, ...keys: string[]): string | undefined {
  return keys.map((key) => attributes.get(key)).find((value) => value !== undefined);
}
