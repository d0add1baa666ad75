// Words as users write and read them.
import { quote } from '../base/errors.js';
import type { ValueType } from './kernel.js';
import {
  fits,
  fromFloat32,
  fromFloat64,
  joinLanes,
  parseInteger,
  signed,
  toFloat32,
  toFloat64,
  wrap,
  type Word,
} from './words.js';

/** Throws a plain Error that gives the cause; callers add the place. */
function fail(cause: string): never {
  throw new Error(cause);
}

const REAL = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|nan)$/i;
const LANE_TYPES = /^(?:[iu](8|16|32|64)|f(32|64))$/;

function realOf(text: string): number {
  if (!REAL.test(text)) fail(`${quote(text)} is not a number`);
  return Number(text.replace(/inf(inity)?/i, 'Infinity'));
}

function integerOf(text: string, bits: number): bigint {
  const exact = parseInteger(text);
  if (exact === undefined && !Number.isSafeInteger(realOf(text))) {
    fail(
      `${text} is not a whole number; write a float as {"f64": ${text}} or {"f32": [${text}, 0]}`,
    );
  }
  const value = exact ?? BigInt(realOf(text));
  return fits(value, bits) ? wrap(value, bits) : fail(`${text} does not fit in ${bits} bits`);
}

function laneOf(value: unknown, type: string): bigint {
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) fail('expected a number');
  const text =
    typeof value === 'boolean'
      ? String(Number(value))
      : String(value).trim().replace('\u2212', '-');
  if (!type.startsWith('f')) return integerOf(text, Number(type.slice(1)));
  return type === 'f32' ? fromFloat32(realOf(text)) : fromFloat64(realOf(text));
}

/**
 * A word from a number, a decimal or hex string, or typed lanes such as `{"i16": [1, -2, 3, 4]}`.
 * Without a `type`, a number written with a point or exponent is a float if `floats` names one.
 */
export function parseWord(value: unknown, type?: ValueType, floats?: 'f32' | 'f64'): Word {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    const written = floats && parseInteger(String(value)) === undefined ? floats : undefined;
    return laneOf(value, type ?? written ?? 'u64');
  }
  const [[laneType, given] = [''], extra] = Object.entries(value);
  if (extra || !LANE_TYPES.test(laneType))
    fail('typed lanes have one key, such as "i16", "u32", "f32" or "f64"');
  const [lanes, bits] = [[given].flat(), Number(laneType.slice(1))];
  if (lanes.length * bits > 64)
    fail(`a word holds ${64 / bits} lanes of ${laneType}, not ${lanes.length}`);
  return joinLanes(
    lanes.map((lane) => laneOf(lane, laneType)),
    bits,
  );
}

/** A number where JSON holds it exactly, and otherwise a string. */
export function showWord(word: Word, type?: ValueType): number | string {
  if (type === 'f32' || type === 'f64') {
    const real = type === 'f32' ? toFloat32(word) : toFloat64(word);
    return Number.isFinite(real) ? real : String(real);
  }
  const value = type === 'i32' ? signed(word, 32) : type === 'u32' ? wrap(word, 32) : word;
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : String(value);
}
