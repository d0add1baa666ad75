// Tells the dialects of DOT apart by what they hold.
import type { Kernel } from '../../kernel/kernel.js';
import type { KernelSource } from '../options.js';
import { readAttributed } from './attributes.js';
import { isCcfDot, readCcfDot } from './ccf.js';
import { parseDot } from './dot-syntax.js';
import { isMapperDot, readMapperDot } from './mapper-dot.js';
import { isSatMapItDot, readSatMapItDot } from './satmapit-dot.js';

export async function readDot(source: KernelSource, name: string): Promise<Kernel> {
  const graph = await parseDot(source);
  if (isMapperDot(graph)) return readMapperDot(graph, name, source.file);
  if (isSatMapItDot(graph)) return readSatMapItDot(graph, name, source.file);
  if (isCcfDot(graph)) return readCcfDot(graph, name, source);
  return readAttributed(graph, name, source.file);
}
