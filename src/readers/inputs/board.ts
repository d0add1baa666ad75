// The inputs of a kernel in assembly: memory by byte address, and the columns' pointers.
import { z } from 'zod';
import { readCsv } from '../../base/csv.js';
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { errorIn, type Inputs } from './stimulus.js';

const isAddress = (text: string): boolean =>
  /^(0|[1-9]\d*)$/.test(text) && Number(text) % 4 === 0 && Number(text) < 2 ** 32;
const NO_ADDRESS = 'expected a byte address in decimal that is a multiple of 4';

/** Files keep their numbers as text. */
const number = z.preprocess(
  (given) => (typeof given === 'string' && given.trim() ? Number(given) : given),
  z.int(),
);
const word = number.pipe(
  z
    .int()
    .min(-(2 ** 31))
    .max(2 ** 32 - 1),
);
const pointers = z.array(number.refine((at) => isAddress(String(at)), NO_ADDRESS)).max(4);
const ignored = z.unknown().optional();
/** An image will do as well, whose bitstream gives way to the kernel's. */
const boardSchema = z.strictObject({
  memory: z.record(z.string().refine(isAddress, NO_ADDRESS), word).default({}),
  read: pointers.default([]),
  write: pointers.default([]),
  ...{ cmem: ignored, kmem: ignored, kernel: ignored, symbols: ignored, host: ignored },
});

export type BoardInputs = Pick<z.infer<typeof boardSchema>, 'memory' | 'read' | 'write'>;

export function boardInputsFrom(inputs: Inputs): BoardInputs {
  const { data, error } = boardSchema.safeParse(inputs.values);
  if (data) return { memory: data.memory, read: data.read, write: data.write };
  const [{ path, message, code }] = error.issues;
  throw errorIn(inputs, path as string[], code === 'invalid_key' ? NO_ADDRESS : message);
}

/** `memory.csv` of the Python simulator, which has no pointers. */
export function readMemoryCsv(source: Source): Inputs {
  const { rows } = readCsv(source, LIMITS.streamedValues);
  const memory: Record<string, number> = {};
  for (const { line, cells } of rows.slice(/^address$/i.test(rows[0]?.cells[0]) ? 1 : 0)) {
    const [address, value] = cells;
    const cause = !isAddress(address)
      ? `${NO_ADDRESS}, not ${quote(address)}`
      : cells.length !== 2 || !word.safeParse(value).success
        ? 'expected an address and one 32-bit word'
        : address in memory && `address ${address} is given twice`;
    if (cause) throw new InputError(cause, { file: source.file, line });
    memory[address] = Number(value);
  }
  return {
    values: { memory },
    notes: ['The pointers all start at 0; JSON inputs can set "read" and "write"'],
  };
}
