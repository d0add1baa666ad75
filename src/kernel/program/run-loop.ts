// The host model's side of a mapped loop.
import { LIMITS } from '../../base/limits.js';
import type { Response, Stimulus } from '../interpreter.js';
import { invariantsOf, type Kernel } from '../kernel.js';
import type { MemoryImage } from '../memory.js';
import { wrap } from '../words.js';
import type { Host } from './host.js';
import { variable } from './operands.js';

/** Runs a kernel's nodes: a machine's simulator, or the interpreter. Undefined abandons the loop. */
export type Accelerator = (stimulus: Stimulus) => Response | undefined;

/** A machine that cannot leave a loop by itself runs this many iterations, then twice as many. */
const FIRST_BATCH = 8;

/** Runs the setup code, and gives the stimulus for the next `most` iterations or fewer. */
export function enterLoop(host: Host, kernel: Kernel, most: number): Stimulus {
  const { setup, trips } = kernel.loop!;
  host.run(setup);
  const read = host.reader();
  const memory: MemoryImage = (array, address) => host.memory.load({ array }, address);
  return {
    iterations: Math.min(most, trips ? Number(read(trips)) : most),
    streams: new Map(),
    invariants: new Map(invariantsOf(kernel).map((name) => [name, read(variable(name))])),
    memory: Object.assign(memory, { locate: host.call.memory.locate }),
  };
}

/** Runs the loop at whose header the host stands, and moves the host to the block that follows. */
export function runLoop(
  host: Host,
  kernel: Kernel,
  accelerator: Accelerator,
  exitsLoops = false,
): void {
  const { trips, next, exit, inductions } = kernel.loop!;
  const read = host.reader();
  const first = !exit ? Infinity : exitsLoops ? LIMITS.iterations : FIRST_BATCH;
  for (let batch = first; ; batch *= 2) {
    const stimulus = enterLoop(host, kernel, batch);
    const ranOut = trips && read(trips) === BigInt(stimulus.iterations);
    const advanced = inductions.map(({ variable: name, step }) => {
      const word = read(variable(name)) + BigInt(stimulus.iterations) * read(step);
      return [name, wrap(word, 32)] as const;
    });
    const response = accelerator(stimulus);
    if (!response) return;
    const { results, stored } = response;
    for (const { array, cells } of stored)
      for (const [address, word] of cells) host.memory.store({ array }, address, word);
    for (const [name, word] of [...advanced, ...results]) host.variables.set(name, word ?? 0n);
    // One cycle to start the fabric, and one for each value that goes in or comes back.
    host.cycles += 1 + stimulus.invariants.size + results.size;
    if (exit && read(variable(exit.running)) === 0n) {
      host.at = Number(read(exit.target));
      return host.write(exit.writes);
    }
    if (ranOut) return void (host.at = next);
  }
}
