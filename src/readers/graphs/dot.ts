// Tells the dialects of DOT apart by what they hold.
import type { Kernel } from '../../kernel/kernel.js';
import type { KernelSource } from '../options.js';
import { first, type AttributedGraph } from './attributed-graph.js';
import { strayAttributes } from './attributes-unread.js';
import { readAttributed } from './attributes.js';
import { isCcfDot, readCcfDot } from './ccf.js';
import { parseDot } from './dot-syntax.js';
import { isMapperDot, readMapperDot } from './mapper-dot.js';
import { isSatMapItDot, readSatMapItDot } from './satmapit-dot.js';

function readDump(graph: AttributedGraph, name: string, source: KernelSource): Kernel | undefined {
  if (isMapperDot(graph)) return readMapperDot(graph, name, source.file);
  if (isSatMapItDot(graph)) return readSatMapItDot(graph, name, source.file);
  return isCcfDot(graph) ? readCcfDot(graph, name, source) : undefined;
}

export async function readDot(source: KernelSource, name: string): Promise<Kernel> {
  const graph = await parseDot(source);
  const isCoded = graph.nodes.some(({ attributes }) => first(attributes, 'opcode', 'op', 'type'));
  const dump = isCoded ? undefined : readDump(graph, name, source);
  if (!dump) return readAttributed(graph, name, source.file);
  return { ...dump, assumptions: [...strayAttributes(graph), ...(dump.assumptions ?? [])] };
}
