// Whether any HyperOps compute a given function cannot be decided, so they are tried: run without
// timing, against the interpreter, on calls chosen to take many paths and to make arrays overlap.
import { hashText, pick, scramble, seededRandom } from '../../../base/random.js';
import { firstDifference } from '../../../kernel/difference.js';
import type { Response } from '../../../kernel/interpreter.js';
import type { Kernel } from '../../../kernel/kernel.js';
import { operandsOf } from '../../../kernel/program/control-flow.js';
import { Host, MOST_CYCLES } from '../../../kernel/program/host.js';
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

/** Of the interpreter: the most for one of the further calls, and for all of them together. */
const [CYCLES_EACH, CYCLES_IN_ALL] = [10_000, 30_000];
const MOST_VARIATIONS = 32;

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

const asResponse = ({ returned, stored }: Effects): Response => ({
  outputs: new Map(),
  results: new Map(returned === undefined ? [] : [['the return value', returned]]),
  stored,
});

/** The first call is the one that `seed` gives a simulation, and is followed to its end. */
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
  const run = untimedRunner(program, code);
  const seeded = seededCall(program, (kernel.loop ?? kernel.offload)?.header ?? 0, seed).call;
  let spent = 0;
  for (let trial = 0; trial <= MOST_VARIATIONS && spent < CYCLES_IN_ALL; trial++) {
    const plain = trial < 2 ? seeded : varied(program, seeded, trial);
    const call = trial % 2 ? overlapping(program, plain) : plain;
    const host = new Host(program, call);
    host.proceed(trial === 0 ? MOST_CYCLES : CYCLES_EACH);
    if (trial > 0) spent += host.cycles;
    if (host.at !== undefined) continue;
    // A region does at least what one of the interpreter's cycles does.
    const outcome = run(call, host.cycles + code.regions.length);
    const fault =
      typeof outcome === 'string'
        ? outcome
        : firstDifference(asResponse(outcome), asResponse(host.effects));
    const scalars = [...call.scalars].map(([name, word]) => `${name} = ${word}`).join(', ');
    if (fault)
      return yield `the HyperOps do not compute ${program.name}(${scalars})${trial % 2 ? ' when its arrays overlap' : ''}: ${fault}`;
  }
}
