// Chains of one associative operation, regrouped so that the operands that are ready first meet first.
import { obtain } from '../../base/lists.js';
import { isUse, type Kernel, type Operand, type OpNode } from '../../kernel/kernel.js';
import { signed } from '../../kernel/words.js';
import { widthOf } from '../ranges.js';
import type { Arithmetic } from './arithmetic.js';
import { EXPANSIONS } from './library.js';
import { constant, cut, type Value } from './wiring.js';

/** An operation that joins a chain's operands. A sum may also subtract them and scale them. */
interface Family {
  readonly join: string;
  readonly ring?: { readonly subtract: string; readonly scale: string; readonly bits: number };
}

const sums = (join: string, subtract: string, scale: string, bits: number): Family => ({
  join,
  ring: { subtract, scale, bits },
});
const ALL: readonly Family[] = [
  sums('Add', 'Sub', 'Mul', 64),
  sums('i32.add', 'i32.sub', 'i32.mul', 32),
  ...[8, 16, 32, 64].map((bits) => sums(`Add${bits}`, `Sub${bits}`, `Mul${bits}`, bits)),
  ...[...EXPANSIONS.keys()]
    .filter((op) =>
      /^((Mul|And|Or|Xor|[SI]?(Min|Max))\d*|i32\.(mul|and|or|xor|m(in|ax)_s))$/.test(op),
    )
    .map((join) => ({ join })),
];
const FAMILIES = new Map(
  ALL.flatMap((family) =>
    [family.join, family.ring?.subtract].flatMap((op) => (op ? [[op, family] as const] : [])),
  ),
);

interface Term {
  readonly operand: Operand;
  readonly factor: bigint;
}

export interface Chain {
  readonly family: Family;
  readonly terms: readonly Term[];
  /** Its nodes but the last. Nothing else reads them. */
  readonly inner: readonly number[];
}

/** A term, or several joined, and the PEs on the longest path to it. */
interface Part {
  readonly value: Value;
  readonly negated: boolean;
  readonly depth: number;
}

/** Adds up the multiples of one operand, as in 3x + x. A lone product keeps its own node. */
function collected({ nodes }: Kernel, { ring }: Family, terms: readonly Term[]): readonly Term[] {
  if (!ring) return terms;
  const alike = new Map<string, { given: Term[]; operand: Operand; factor: bigint }>();
  for (const term of terms) {
    let { operand, factor } = term;
    const node = isUse(operand) && !operand.distance ? nodes[operand.node] : undefined;
    const scaled = node?.kind === 'op' && node.op === ring.scale ? node.operands : [];
    const place = scaled.length === 2 ? scaled.findIndex((each) => 'constant' in each) : -1;
    const fixed = scaled[place];
    if (fixed && 'constant' in fixed)
      [operand, factor] = [scaled[1 - place], factor * BigInt(fixed.constant)];
    const total = obtain(alike, JSON.stringify(operand), () => ({
      given: [],
      operand,
      factor: 0n,
    }));
    total.given.push(term);
    total.factor += factor;
  }
  return [...alike.values()].map(({ given, operand, factor }) =>
    given.length === 1 ? given[0] : { operand, factor: signed(factor, ring.bits) },
  );
}

/** The chains worth regrouping, by their last node. */
export function chainsOf(kernel: Kernel): Map<number, Chain> {
  const { nodes } = kernel;
  const families = nodes.map((node) =>
    node.kind === 'op' && node.operands.length === 2 ? FAMILIES.get(node.op) : undefined,
  );
  const readers = nodes.map((): { reader: number; distance?: number }[] => []);
  nodes.forEach(({ operands }, reader) => {
    for (const { node, distance } of operands.filter(isUse))
      readers[node].push({ reader, distance });
  });
  const isInner = (node: number): boolean => {
    const [only, other] = readers[node];
    return only && !other && !only.distance && families[only.reader] === families[node];
  };
  const chains = new Map<number, Chain>();
  families.forEach((family, last) => {
    if (!family || isInner(last)) return;
    const [leaves, inner]: [Term[], number[]] = [[], []];
    const open: Term[] = [{ operand: { node: last }, factor: 1n }];
    for (let term; (term = open.pop());) {
      const node = isUse(term.operand) ? term.operand.node : undefined;
      if (node === undefined || (node !== last && !(families[node] === family && isInner(node)))) {
        leaves.push(term);
        continue;
      }
      const { op, operands } = nodes[node] as OpNode;
      const sign = op === family.join ? 1n : -1n;
      open.push({ operand: operands[1], factor: sign * term.factor });
      open.push({ operand: operands[0], factor: term.factor });
      if (node !== last) inner.push(node);
    }
    const terms = collected(kernel, family, leaves);
    const varying = terms.filter(({ operand }) => !('constant' in operand));
    if (varying.length > 2 || terms.length < leaves.length)
      chains.set(last, { family, terms, inner });
  });
  return chains;
}

/** As in Huffman's code, the two shallowest parts are joined until one is left. */
export function expandChain(
  build: Arithmetic,
  { family: { join, ring }, terms }: Chain,
  read: (operand: Operand) => Value,
): Value {
  const apply = (op: string, ...operands: Value[]): Value => {
    const value = EXPANSIONS.get(op)!(build, operands);
    return widthOf(value) > 64 ? cut(value, 64) : value;
  };
  const partOf = (value: Value, negated: boolean): Part => ({
    value,
    negated,
    depth: build.depthOf(value),
  });
  const order = (left: Part, right: Part): number => left.depth - right.depth;
  const parts = terms
    .map(({ operand, factor }) => {
      const size = factor < 0n ? -factor : factor;
      const value = size === 1n ? read(operand) : apply(ring!.scale, read(operand), constant(size));
      return partOf(value, factor < 0n);
    })
    .sort(order);
  while (parts.length > 1) {
    const pair = parts.splice(0, 2);
    const [first, second] = pair[0].negated ? pair.reverse() : pair;
    const op = first.negated === second.negated ? join : ring!.subtract;
    const joined = partOf(apply(op, first.value, second.value), first.negated);
    parts.splice(parts.findLastIndex((part) => order(part, joined) <= 0) + 1, 0, joined);
  }
  const [{ value, negated }] = parts;
  if (negated) return apply(ring!.subtract, constant(0n), value);
  // A sum may have shrunk to one operand, which it still cuts to its width.
  return ring && ring.bits < 64 ? cut(value, ring.bits) : value;
}
