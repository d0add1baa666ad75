// A collision vector in place of a table.
import { InputError, quote, type Place } from '../../base/errors.js';
import { checkLimit } from '../../base/limits.js';
import { TABLE_LIMITS, type ReservationTable } from '../../machines/pipeline/table.js';

const NAMED = /^(?:(?:initial )?collision vector|i?cv?) ?[:=] ?[([]?([01][01, ]*)[)\]]?$/i;
const BARE = /^[([]?([01][01,; ]*)[)\]]?$/;

/** The bits of a line such as `1011010` or `C = (1011010)`, and whether it says what they are. */
export function vectorIn(line: string): { bits: string; named: boolean } | undefined {
  const text = line.replaceAll('"', '').trim().replace(/\s+/g, ' ');
  const named = NAMED.exec(text)?.[1];
  const bits = (named ?? BARE.exec(text)?.[1])?.replace(/\D/g, '');
  return bits === undefined ? undefined : { bits, named: named !== undefined };
}

/** A table that forbids the same latencies, with a stage for each. The last bit is latency 1. */
export function tableOfVector(text: string, place?: Place): ReservationTable {
  const bits = vectorIn(text)?.bits;
  if (!bits)
    throw new InputError(`expected a collision vector such as 1011010, not ${quote(text)}`, place);
  checkLimit('bits', bits.length, TABLE_LIMITS.columns - 1, place);
  const forbidden = [...bits].reverse().flatMap((bit, at) => (bit === '1' ? [at + 1] : []));
  const stages = forbidden.map((latency) => ({ name: `F${latency}`, marks: [0, latency] }));
  return {
    stages: stages.length > 0 ? stages : [{ name: 'S1', marks: [0] }],
    length: (forbidden.at(-1) ?? 0) + 1,
  };
}
