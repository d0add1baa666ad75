// Holds calls to `--no-alias` and the ivdep pragma, on the program as it was read.
import { InputError } from '../base/errors.js';
import { headerAsRead, programAsRead } from '../kernel/program/directives.js';
import { Host, MOST_CYCLES } from '../kernel/program/host.js';
import type { Call } from '../kernel/program/program.js';
import {
  carriedDependence,
  sharedCell,
  type CarriedDependence,
} from '../kernel/program/promises.js';
import { narrowed } from '../kernel/program/scalars.js';
import { SHORT_CYCLES } from '../kernel/program/seeded-call.js';
import type { ScheduleResult } from './result.js';

export function reliesOnIvdep({ kernel, options }: ScheduleResult): boolean {
  const pragmas = options.off?.includes('ivdep') ? [] : (kernel.directives?.pragmas ?? []);
  return pragmas.some(({ header, ivdep }) => ivdep && header === headerAsRead(kernel));
}

/** A dependence between iterations of a mapped loop that has the ivdep pragma. */
export function deniedDependence(
  result: ScheduleResult,
  call: Call,
  most = MOST_CYCLES,
): CarriedDependence | undefined {
  if (!reliesOnIvdep(result)) return undefined;
  return carriedDependence(programAsRead(result.kernel), call, headerAsRead(result.kernel), most);
}

/**
 * Refuses inputs that break a promise. Within one array, the passes keep a dependence that they can
 * see, pragma or not, so there the inputs are to blame only once the call has `failed`.
 */
export function checkPromises(result: ScheduleResult, call: Call, failed: boolean): void {
  const { kernel, options } = result;
  const program = programAsRead(kernel);
  const promised = kernel.directives?.noAlias && !options.off?.includes('no-alias');
  const shared = promised && !failed && sharedCell(program, call, MOST_CYCLES);
  if (shared) throw new InputError(`these inputs break the promise of --no-alias: ${shared}`);
  const found = deniedDependence(result, call);
  if (!found || !(failed || (found.backward && found.betweenArrays))) return;
  const { line } = program.blocks[headerAsRead(kernel)];
  throw new InputError(
    `these inputs break the promise of the ivdep pragma on the loop at line ${line}: ${found.text}`,
  );
}

/** A seeded call. If its data break the ivdep pragma, as indices that repeat do, they count up. */
export function keepingPromises(result: ScheduleResult, call: Call): Call {
  if (!deniedDependence(result, call, SHORT_CYCLES)?.backward) return call;
  const { arrays } = programAsRead(result.kernel);
  const memory: Call['memory'] = (name, address) => {
    const { kind, type, pointers } = arrays.find((array) => array.name === name)!;
    const counts =
      (kind === 'parameter' || kind === 'global') && !pointers && !type.startsWith('f');
    return counts ? narrowed(address, type) : call.memory(name, address);
  };
  const counting = { ...call, memory };
  const host = new Host(programAsRead(result.kernel), counting);
  host.proceed(SHORT_CYCLES);
  const better =
    host.at === undefined && !deniedDependence(result, counting, SHORT_CYCLES)?.backward;
  return better ? counting : call;
}
