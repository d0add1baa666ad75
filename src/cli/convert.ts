import { extname } from 'node:path';
import { Option, type Command } from 'commander';
import type { Kernel } from '../kernel/kernel.js';
import { convertFabric } from './convert-fabric.js';
import { protectFiles, protectHeaders } from './files.js';
import { deliver, log } from './output.js';
import { readOptionsOf, withReadFlags, type ReadFlags } from './read-flags.js';

/** By the name of the format, which is also its extension. */
const WRITERS: Readonly<Record<string, () => Promise<(kernel: Kernel) => string>>> = {
  dot: async () => (await import('../readers/graphs/write-dot.js')).writeDot,
  graphml: async () => (await import('../readers/graphs/write-graphs.js')).writeGraphml,
  json: async () => (await import('../readers/graphs/write-graphs.js')).writeNodeLink,
};
const FORMATS = Object.keys(WRITERS);

interface Flags extends ReadFlags {
  readonly format?: string;
  readonly output?: string;
}

async function run(name: string, flags: Flags): Promise<void> {
  protectFiles([name], [flags.output]);
  if (await convertFabric(name, flags)) return;
  const extension = extname(flags.output ?? '')
    .slice(1)
    .toLowerCase();
  const format = flags.format ?? (FORMATS.includes(extension) ? extension : 'dot');
  const [{ loadKernel }, write] = await Promise.all([
    import('../workbench/load.js'),
    WRITERS[format](),
  ]);
  const kernel = await loadKernel(name, readOptionsOf(flags));
  await protectHeaders(name, kernel, [flags.output]);
  for (const note of kernel.assumptions ?? []) log(`note: ${note}`);
  deliver(write(kernel), flags.output);
}

export function addConvertCommand(program: Command): void {
  const summary = 'json is node-link JSON (default: by the extension of --output, or dot)';
  withReadFlags(program.command('convert'))
    .description(
      'write a kernel as DOT, GraphML or JSON, or a fabric as ours, showing how it was read',
    )
    .argument(
      '<kernel|fabric>',
      'a file, or a name from "cgra list kernels" or "cgra list fabrics"',
    )
    .addOption(new Option('--format <format>', summary).choices(FORMATS))
    .option('-o, --output <file>', 'write here, not to standard output')
    .action(run);
}
