// Values of a program's types, as users write and read them.
import { InputError, messageOf, quote, unknownName, type Place } from '../../base/errors.js';
import { parseWord, showWord } from '../values.js';
import { signed, wrap, type Word } from '../words.js';
import type { Program, ScalarType } from './program.js';

/** An integer as a value of the given type holds it. */
export function narrowed(value: bigint, type: ScalarType): Word {
  const bits = Number(type.slice(1));
  return wrap(type.startsWith('i') ? signed(value, bits) : wrap(value, bits), Math.max(32, bits));
}

/** Like `parseWord`, it throws a plain Error that gives the cause. */
export function parseScalar(value: unknown, type: ScalarType): Word {
  if (typeof value === 'object') throw new Error('expected a number');
  if (type.startsWith('f')) return parseWord({ [type]: value });
  if (!Number.isInteger(Number(value)) && /^[-+\d.]+$/.test(String(value)))
    throw new Error(`${String(value)} is not a whole number`);
  return narrowed(parseWord({ [type]: value }), type);
}

export function showScalar(word: Word, type: ScalarType): number | string {
  if (type === 'u64') return showWord(word);
  if (type === 'i64') {
    const value = signed(word);
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }
  return showWord(word, type === 'f32' || type === 'f64' || type === 'u32' ? type : 'i32');
}

/** Entries for `Program.sample`, from text such as `n = 64, gain = -1.5`. */
export function readSample(
  { parameters }: Pick<Program, 'parameters'>,
  text: string,
  place: Place,
): [string, string][] {
  return text.split(',').map((entry) => {
    const [, name, value] = /^(\w+)=(.+)$/.exec(entry.replace(/\s/g, '')) ?? [];
    if (!name) throw new InputError(`expected NAME = VALUE, not ${quote(entry.trim())}`, place);
    const parameter = parameters.find((each) => each.name === name);
    if (!parameter)
      throw unknownName(
        'scalar parameter',
        name,
        parameters.map((each) => each.name),
        place,
      );
    try {
      return [name, String(parseScalar(value, parameter.type))];
    } catch (error) {
      throw new InputError(`${name}: ${messageOf(error)}`, place);
    }
  });
}
