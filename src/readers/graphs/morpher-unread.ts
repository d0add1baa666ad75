// Names what a Morpher file says that does not become part of the kernel.
import { didYouMean } from '../../base/errors.js';
import { listed } from '../../base/wording.js';
import { within, type Element, type Parent } from './xml-syntax.js';

/** The attributes of each element: those that are read, and those that only describe the graph. */
const KNOWN = new Map(
  Object.entries({
    dfg: 'count',
    node: 'idx const asap alap bb',
    op: '',
    basepointername: 'size',
    gepoffset: '',
    inputs: '',
    input: 'idx type',
    outputs: '',
    output: 'idx nextiter npb type',
    recparents: '',
    recparent: 'idx',
    mutexbb: '',
    bb1: 'name',
    bb2: 'name',
  }).map(([tag, attributes]) => [tag, attributes.split(' ').filter(Boolean)]),
);

function* unknownParts(root: Parent): Generator<string> {
  for (const { name, attribs } of within(root, () => true)) {
    const known = KNOWN.get(name);
    if (!known) yield `<${name}> is ignored${didYouMean(name, KNOWN.keys())}`;
    if (name === 'bb2') yield '<MutexBB> is ignored: nodes of exclusive blocks do not share a PE';
    for (const key of known ? Object.keys(attribs) : [])
      if (!known!.includes(key)) yield `${key}= on <${name}> is ignored${didYouMean(key, known!)}`;
  }
}

export function unreadParts(root: Parent, nodes: readonly Element[]): string[] {
  const idxOf = ({ attribs }: Element): string | undefined => attribs.idx?.trim();
  const edges = new Set(
    nodes.flatMap((node) => within(node, 'output').map((to) => `${idxOf(node)} -> ${idxOf(to)}`)),
  );
  const unmatched = nodes
    .flatMap((node) => within(node, 'input').map((from) => `${idxOf(from)} -> ${idxOf(node)}`))
    .filter((edge) => !edges.has(edge));
  const doubled = nodes.filter((node) => within(node, 'op').length > 1).map(idxOf) as string[];
  return [
    ...[...new Set(unknownParts(root))].slice(0, 20),
    ...(unmatched.length > 0
      ? [`left out, because an <Input> has no <Output> to match: ${listed(unmatched)}`]
      : []),
    ...(doubled.length > 0 ? [`only the first <OP> counts in node ${listed(doubled)}`] : []),
  ];
}
