// Checks the passes on the start of a call that is too long to simulate whole.
import { interpreterFor } from '../kernel/interpreter.js';
import type { Kernel } from '../kernel/kernel.js';
import { programAsRead } from '../kernel/program/directives.js';
import { Host, MOST_CYCLES } from '../kernel/program/host.js';
import { addressOf } from '../kernel/program/operands.js';
import type { Call } from '../kernel/program/program.js';
import { runLoop } from '../kernel/program/run-loop.js';
import { signed, type Word } from '../kernel/words.js';

const OPERATIONS = 10_000;

/** The memory after the first operations of the rewritten program, with its loop as the kernel. */
function startOf(kernel: Kernel, call: Call): Host {
  const host = new Host(kernel.program!, call);
  if (!kernel.loop) return (host.proceed(OPERATIONS), host);
  const [interpret, size] = [interpreterFor(kernel), kernel.nodes.length];
  while (host.reaches(kernel.loop.header, OPERATIONS)) {
    runLoop(host, kernel, (stimulus) => {
      const room = Math.max(0, Math.ceil((OPERATIONS - host.cycles) / size));
      const response = interpret({ ...stimulus, iterations: Math.min(stimulus.iterations, room) });
      host.cycles += stimulus.iterations * size;
      if (stimulus.iterations <= room) return response;
      for (const { array, cells } of response.stored)
        for (const [address, word] of cells) host.memory.store({ array }, address, word);
      return undefined;
    });
  }
  return host;
}

/** Describes a value that the start of a call stores, and the program as it was read never does. */
export function strayStore(kernel: Kernel, call: Call): string | undefined {
  if (!kernel.passes || kernel.loop?.regrouped) return undefined;
  const textOf = (array: string, address: Word, word: Word): string =>
    `${word} in ${array}[${signed(address, 32)}]`;
  const pending = new Set(
    startOf(kernel, call).effects.stored.flatMap(({ array, cells }) =>
      [...cells].map(([address, word]) => textOf(array, address, word)),
    ),
  );
  const program = programAsRead(kernel);
  const host = new Host(program, call);
  host.watch = (block, read) => {
    for (const node of program.blocks[block].nodes.filter(({ op }) => op === 'store'))
      pending.delete(textOf(node.array!, read(addressOf(node)), read(node.operands[0])));
  };
  while (pending.size > 0 && host.at !== undefined && host.cycles <= MOST_CYCLES) host.step();
  const [stray] = pending;
  return stray && `the program as it was read never stores ${stray}`;
}
