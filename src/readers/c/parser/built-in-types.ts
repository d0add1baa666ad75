// The types that keywords and the standard headers name, as gcc has them on x86-64 Linux.
import type { CType } from './syntax.js';

const sized = (sign: string, bits: number): [string, CType][] => {
  const typeOf = (width: number): CType => `${sign || 'i'}${width}` as CType;
  return [
    [`${sign}int${bits}_t`, typeOf(bits)],
    [`${sign && 'u_'}int${bits}_t`, typeOf(bits)],
    [`${sign}int_least${bits}_t`, typeOf(bits)],
    [`${sign}int_fast${bits}_t`, typeOf(bits === 8 ? 8 : 64)],
  ];
};
const alike = (type: CType, names: string): [string, CType][] =>
  names.split(' ').map((name) => [name, type]);

/** A file may declare any of these names for itself. */
export const STANDARD_TYPES: ReadonlyMap<string, CType> = new Map([
  ...[8, 16, 32, 64].flatMap((bits) => [...sized('', bits), ...sized('u', bits)]),
  ...alike('bool', 'bool _Bool'),
  ...alike('u8', 'u_char'),
  ...alike('u16', 'ushort u_short'),
  ...alike('i32', 'wchar_t'),
  ...alike('u32', 'uint u_int'),
  ...alike('i64', 'ptrdiff_t ssize_t intptr_t intmax_t off_t time_t clock_t'),
  ...alike('u64', 'size_t uintptr_t uintmax_t ulong u_long'),
  ...alike('f32', 'float_t'),
  ...alike('f64', 'double_t'),
]);

export const TYPE_WORD =
  /^(void|char|short|int|long|float|double|signed|unsigned|_Complex|__int128)$/;

/**
 * The type that keywords such as `unsigned long` spell, if it is supported. None at all is `int`.
 */
export function typeSpelled(words: readonly string[]): CType | 'void' | undefined {
  const rest = words.filter((word) => !/^(signed|unsigned|int)$/.test(word)).join(' ');
  const bits = { char: 8, short: 16, '': 32, long: 64, 'long long': 64 }[rest];
  if (bits) return `${words.includes('unsigned') ? 'u' : 'i'}${bits}` as CType;
  return ({ void: 'void', float: 'f32', double: 'f64' } as const)[words.join(' ')];
}
