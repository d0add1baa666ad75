import type { Command } from 'commander';
import { convertFabric } from './convert-fabric.js';
import { protectFiles } from './files.js';
import { deliver, log } from './output.js';
import { readOptionsOf, withReadFlags, type ReadFlags } from './read-flags.js';

async function run(name: string, flags: ReadFlags & { output?: string }): Promise<void> {
  protectFiles([name], [flags.output]);
  if (await convertFabric(name, flags)) return;
  const [{ loadKernel }, { writeDot }] = await Promise.all([
    import('../workbench/load.js'),
    import('../readers/graphs/write-dot.js'),
  ]);
  const kernel = await loadKernel(name, readOptionsOf(flags));
  for (const note of kernel.assumptions ?? []) log(`note: ${note}`);
  deliver(writeDot(kernel), flags.output);
}

export function addConvertCommand(program: Command): void {
  withReadFlags(program.command('convert'))
    .description('write any kernel as DOT, showing how it was read')
    .argument('<kernel>', 'a file, or a name from "cgra list kernels"')
    .option('-o, --output <file>', 'write here, not to standard output')
    .action(run);
}
