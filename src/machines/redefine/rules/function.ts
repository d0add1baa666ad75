// Whether any HyperOps compute a given function cannot be decided, so they are tried: run without
// timing, against the interpreter, on calls chosen to take many paths and to make arrays overlap.
import { hashText, pick, scramble, seededRandom } from '../../../base/random.js';
import { asResponse, firstDifference } from '../../../kernel/difference.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { variedCalls } from '../../../kernel/program/call-search.js';
import { traceCall } from '../../../kernel/program/call-trace.js';
import { operandsOf } from '../../../kernel/program/control-flow.js';
import { Host, interpretProgram } from '../../../kernel/program/host.js';
import {
  mayOverlap,
  type Call,
  type Effects,
  type Program,
  type ScalarType,
} from '../../../kernel/program/program.js';
import { narrowed } from '../../../kernel/program/scalars.js';
import { seededCall } from '../../../kernel/program/seeded-call.js';
import { wrap, type Word } from '../../../kernel/words.js';
import type { Code } from '../hyperop.js';
import { untimedRunner } from './untimed.js';

/** Of the interpreter: the most for one variation of the seeded call, and for all together. */
const [CYCLES_EACH, CYCLES_IN_ALL] = [6_000, 12_000];
const MOST_VARIATIONS = 32;
/** A variation is given up when it has run this many times as long as the seeded call. */
const LONGER = 8;

/** Arrays that may all overlap each other lie on top of the first. */
function overlapping(program: Program, call: Call): Call {
  const [piles, homes] = [[] as string[][], new Map<string, string>()];
  for (const { name } of program.arrays) {
    const pile = piles.find((names) => names.every((other) => mayOverlap(program, name, other)));
    if (pile) pile.push(name);
    else piles.push([name]);
    homes.set(name, pile?.[0] ?? name);
  }
  const locate = (array: string, address: Word): [string, Word] => [homes.get(array)!, address];
  return {
    ...call,
    memory: Object.assign((array: string, address: Word) => call.memory(array, address), {
      locate,
    }),
  };
}

/** About half of the integers become the function's own constants or their neighbours. */
function varied(program: Program, call: Call, seed: number): Call {
  const constants = program.blocks
    .flatMap(({ nodes, end }) => [...nodes.flatMap(({ operands }) => operands), ...operandsOf(end)])
    .flatMap((operand) => ('constant' in operand ? [operand.constant] : []));
  const words = [...new Set(['0', '2', ...constants])].map(BigInt);
  const vary = (name: string, address: Word, type: ScalarType, word: Word): Word => {
    const random = seededRandom(
      scramble(scramble(seed + hashText(name)) + Number(wrap(address, 32))),
    );
    if (type.startsWith('f') || random() < 0.5) return word;
    return narrowed(pick(random, words) + pick(random, [-1n, 0n, 0n, 1n]), type);
  };
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  return {
    ...call,
    scalars: new Map(
      program.parameters.map(({ name, type }) => [
        name,
        vary(name, 0n, type, call.scalars.get(name)!),
      ]),
    ),
    memory(name, address) {
      const [{ kind, type }, word] = [arrays.get(name)!, call.memory(name, address)];
      return kind === 'parameter' ? vary(name, address, type, word) : word;
    },
  };
}

/** Calls that end, with what the interpreter made of them. The first is a simulation's, however long. */
function* trialsOf(
  kernel: Kernel,
  seed: number,
): Generator<{ call: Call; effects: Effects; cycles: number }> {
  const program = kernel.program!;
  const unvisited = new Set(program.blocks.keys());
  const whole = (call: Call): { call: Call; effects: Effects; cycles: number } => {
    const effects = interpretProgram(program, call, (block) => void unvisited.delete(block));
    return { call, effects, cycles: effects.cycles };
  };
  const seeded = seededCall(program, (kernel.loop ?? kernel.offload)?.header ?? 0, seed).call;
  const first = whole(seeded);
  yield first;
  for (let trial = 1, spent = 0; trial <= MOST_VARIATIONS && spent < CYCLES_IN_ALL; trial++) {
    const changed = trial === 1 ? seeded : varied(program, seeded, trial);
    // Other scalars often make a call endless or empty, so half of the calls keep theirs.
    const plain = trial % 4 < 2 ? changed : { ...changed, scalars: seeded.scalars };
    const call = trial % 2 ? overlapping(program, plain) : plain;
    const [host, visited] = [new Host(program, call), new Set<number>()];
    host.watch = (block) => void visited.add(block);
    host.proceed(Math.min(CYCLES_EACH, LONGER * first.cycles));
    spent += host.cycles;
    if (host.at !== undefined) continue;
    for (const block of visited) unvisited.delete(block);
    yield { call, effects: host.effects, cycles: host.cycles };
  }
  if (unvisited.size === 0) return;
  for (const { call, short, blocks } of variedCalls(
    kernel,
    traceCall(kernel, seeded),
    CYCLES_IN_ALL,
  )) {
    if (short && [...blocks].some((block) => unvisited.has(block))) yield whole(call);
    if (unvisited.size === 0) return;
  }
}

/** Every simulation verifies first, so the last trial that passed is remembered, by its contents. */
let lastPassed: string | undefined;

export function* computesFunction(kernel: Kernel, code: Code, seed: number): Generator<string> {
  const program = kernel.program!;
  if (code.presets.length > 0)
    return yield 'a function has no presets: its variables start at zero';
  for (const { name, instruction } of code.hyperOps.flatMap(({ tasks }) => tasks)) {
    const { op, array, aliasSet } = instruction;
    if (
      (op === 'load' || op === 'store') &&
      (aliasSet || !program.arrays.some((each) => each.name === array))
    )
      return yield `${name} uses an array that ${program.name} does not have`;
  }
  const subject = JSON.stringify([kernel, code, seed], (key, value) =>
    key === 'hosts' ? undefined : value,
  );
  if (subject === lastPassed) return;
  const run = untimedRunner(program, code);
  for (const { call, effects, cycles } of trialsOf(kernel, seed)) {
    // A region does at least what one of the interpreter's cycles does.
    const outcome = run(call, cycles + code.regions.length);
    const fault =
      typeof outcome === 'string'
        ? outcome
        : firstDifference(asResponse(outcome), asResponse(effects));
    if (!fault) continue;
    const scalars = [...call.scalars].map(([name, word]) => `${name} = ${word}`).join(', ');
    const overlap = call.memory.locate ? ' when its arrays overlap' : '';
    return yield `the HyperOps do not compute ${program.name}(${scalars})${overlap}: ${fault}`;
  }
  lastPassed = subject;
}
