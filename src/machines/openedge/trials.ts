// Calls on which the verifier compares the instruction words with the function.
import { InputError } from '../../base/errors.js';
import { hashText, pick, seededRandom } from '../../base/random.js';
import { asResponse, firstDifference } from '../../kernel/difference.js';
import type { Kernel } from '../../kernel/kernel.js';
import { Host } from '../../kernel/program/host.js';
import type { Call } from '../../kernel/program/program.js';
import { carriedDependence } from '../../kernel/program/promises.js';
import { narrowed } from '../../kernel/program/scalars.js';
import { SHORT_CYCLES, seededCall } from '../../kernel/program/seeded-call.js';
import { Caller } from './call.js';
import { MOST_STEPS } from './fabric.js';
import type { OpenEdgeMapping } from './mapping.js';

/** The values of the integer parameters, and so most often the trips. */
const SIZES = [11, 0, 1, 2, 3];
/** Their differences overflow. */
const EXTREMES = [0x7fff_fff0n, -0x7fff_fff3n, 0x4123_4567n, -0x5000_0009n, 0n, 1n, -1n];

function withExtremes({ program }: Kernel, call: Call): Call {
  const memory: Call['memory'] = (name, address) => {
    const { kind, type, pointers } = program!.arrays.find((array) => array.name === name)!;
    if (kind !== 'parameter' || pointers || type.startsWith('f')) return call.memory(name, address);
    return narrowed(pick(seededRandom(hashText(`${name} ${address}`)), EXTREMES), type);
  };
  return { ...call, memory };
}

function* trialCalls(kernel: Kernel): Generator<[string, Call]> {
  for (const size of SIZES) {
    const { call, short } = seededCall(kernel.program!, kernel.loop!.header, 1, size);
    if (short) yield [`with its integers at ${size}`, call];
    if (short && size === SIZES[0]) yield ['on extreme values', withExtremes(kernel, call)];
  }
}

/**
 * Undefined too where the call is no fair test: it is long, or breaks a promise, or does not fit.
 */
function differenceOn(kernel: Kernel, mapping: OpenEdgeMapping, call: Call): string | undefined {
  const [program, { header }] = [kernel.program!, kernel.loop!];
  const promised = kernel.directives?.pragmas?.some(({ ivdep }) => ivdep);
  if (promised && carriedDependence(program, call, header, SHORT_CYCLES)) return undefined;
  try {
    const host = new Host(program, call);
    host.proceed(SHORT_CYCLES);
    if (host.at !== undefined) return undefined;
    const mostSteps = MOST_STEPS * (host.cycles + 1);
    const { effects, fault } = new Caller(kernel, mapping, call).run(undefined, mostSteps);
    return fault?.message ?? firstDifference(asResponse(effects), asResponse(host.effects));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function firstWrongCall(kernel: Kernel, mapping: OpenEdgeMapping): string | undefined {
  for (const [name, call] of trialCalls(kernel)) {
    const difference = differenceOn(kernel, mapping, call);
    if (difference) return `in a call ${name}, ${difference}`;
  }
  return undefined;
}
