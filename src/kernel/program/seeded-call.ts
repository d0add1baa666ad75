// Arguments for a run without given inputs.
import { below, hashText, scramble, seededRandom, type Random } from '../../base/random.js';
import { fromFloat32, fromFloat64, wrap, type Word } from '../words.js';
import { Host } from './host.js';
import type { Call, Program, ProgramArray, ScalarType } from './program.js';
import { narrowed } from './scalars.js';

const ATTEMPTS = 12;
/** Enough to fill a pipeline. */
const ENOUGH_ITERATIONS = 8;
/** Few enough host cycles to simulate at once. */
export const SHORT_CYCLES = 40_000;

/** How many elements apart the rows of a seeded `T **` begin. */
export const SEEDED_ROW = 1000n;

/** What an array holds at first, unless the inputs give it. */
export function initialCell(array: ProgramArray | undefined, address: Word): Word {
  return BigInt(array?.cells?.[Number(address)] ?? 0);
}

function randomWord(random: Random, type: ScalarType, least: number, span: number): Word {
  if (type === 'f32') return fromFloat32(8 * random() - 4);
  if (type === 'f64') return fromFloat64(8 * random() - 4);
  return narrowed(BigInt(least + below(random, span)), type);
}

/** Even attempts fill arrays with signed data, and odd ones with what can serve as indices. */
function attemptedCall(program: Program, seed: number, attempt: number, size?: number): Call {
  const random = seededRandom(scramble(seed) + attempt);
  const sample = new Map(Object.entries(program.sample ?? {}));
  const [least, span] = size === undefined ? [attempt < ATTEMPTS / 2 ? 9 : 2, 5] : [size, 1];
  const scalars = program.parameters.map(({ name, type }) => {
    const drawn = randomWord(random, type, least, span);
    return [name, BigInt(sample.get(name) ?? drawn)] as const;
  });
  const arrays = new Map(program.arrays.map((array) => [array.name, array]));
  const memory = (name: string, address: Word): Word => {
    const array = arrays.get(name)!;
    const isOpen = array.kind === 'parameter' || (array.kind === 'global' && !array.cells);
    if (!isOpen) return initialCell(array, address);
    if (array.pointers) return wrap(address * SEEDED_ROW, 32);
    const cell = seededRandom(
      scramble(seed + attempt + hashText(name)) + Number(wrap(address, 32)),
    );
    // A global scalar is as likely as a parameter to bound a loop.
    if (array.length === 1) return randomWord(cell, array.type, least, span);
    return attempt % 2
      ? randomWord(cell, array.type, 0, 24)
      : randomWord(cell, array.type, -100, 200);
  };
  return { scalars: new Map(scalars), memory, lengths: new Map() };
}

/**
 * Seeded arguments, chosen so that the call is short and goes round the loop at `header`. Arrays
 * have no end, and integer parameters are `size` if that is given. `short` is false where no
 * attempt ends soon, as with large fixed bounds. Stored REDEFINE results are timed on this call,
 * so it must stay as it is; `call-search.ts` looks further.
 */
export function seededCall(
  program: Program,
  header: number,
  seed: number,
  size?: number,
): { call: Call; short: boolean } {
  let best: { call: Call; short: boolean; merit: number } | undefined;
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const call = attemptedCall(program, seed, attempt, size);
    const host = new Host(program, call);
    let iterations = 0;
    host.watch = (block) => void (iterations += Number(block === header));
    host.proceed(SHORT_CYCLES);
    const short = host.at === undefined;
    if (short && iterations >= ENOUGH_ITERATIONS) return { call, short };
    const merit = short ? iterations : Math.sign(iterations) - 0.5;
    if (!best || merit > best.merit) best = { call, short, merit };
  }
  return best!;
}
