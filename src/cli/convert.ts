import type { Command } from 'commander';
import { protectFiles } from './files.js';
import { deliver } from './output.js';

async function run(name: string, flags: { function?: string; output?: string }): Promise<void> {
  protectFiles([name], [flags.output]);
  const [{ loadKernel }, { writeDot }] = await Promise.all([
    import('../workbench/load.js'),
    import('../readers/graphs/write-dot.js'),
  ]);
  const text = writeDot(await loadKernel(name, flags));
  deliver(text, flags.output);
}

export function addConvertCommand(program: Command): void {
  program
    .command('convert')
    .description('write any kernel as DOT, showing how it was read')
    .argument('<kernel>', 'a file, or a name from "cgra list kernels"')
    .option('--function <name>', 'the function of a C file')
    .option('-o, --output <file>', 'write here, not to standard output')
    .action(run);
}
