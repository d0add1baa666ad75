// What real hardware is loaded with, for the machines that are real.
import { InputError } from '../base/errors.js';
import { boardInputsFrom } from '../readers/inputs/board.js';
import { machineNamed } from '../registry/index.js';
import type { Board } from '../registry/machine.js';
import type { Fabric } from '../machines/machine.js';
import { givenCall, soughtCall, type CallOptions } from './check-call.js';
import type { ScheduleResult } from './result.js';

export async function boardOf(fabric: Fabric, what: string): Promise<Board> {
  const { board } = await machineNamed(fabric.machine);
  if (!board)
    throw new InputError(`${fabric.name} is a model, so it has no ${what}; openedge4x4 has`);
  return board();
}

/** The bitstream, pointers and memory of the call that `simulate` makes with these options. */
export async function imageOf(
  result: ScheduleResult,
  { inputs, iterations, seed = result.options.seed }: Partial<CallOptions>,
): Promise<object> {
  const [{ kernel }, board] = [result, await boardOf(result.fabric, 'image')];
  if (kernel.assembly)
    return { ...board.bitstream(result), ...boardInputsFrom(inputs ?? { values: {} }) };
  const call = givenCall(result, { inputs, iterations, seed }) ?? soughtCall(result, seed).call;
  return board.image(result, result, call);
}
