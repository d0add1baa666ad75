import { once } from 'node:events';
import type { Command } from 'commander';
import { wholeNumber } from './options.js';
import { interruptible, print } from './output.js';

async function run({ port }: { port?: number }): Promise<void> {
  const { startServer } = await import('../web/server.js');
  const server = await startServer(port);
  print(`The workbench is at ${server.address} (Ctrl-C stops it)`);
  await interruptible((signal) => once(signal, 'abort'));
  await server.close();
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('open the workbench and the course in a browser')
    .option('--port <n>', 'on 127.0.0.1; 0 takes any free one (default: 8731, or any if that is taken)', wholeNumber)
    .action(run);
}
