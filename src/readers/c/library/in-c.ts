// The functions of the standard library that are written in C, and inlined like the user's own.
import type { ExpressionOf } from '../parser/syntax.js';
import { readUnit, type Definition } from '../parser/unit.js';

const within = (first: string, last: string): string => `(c - ${first} + 0u <= ${last} - ${first})`;
const [UPPER, LOWER, DIGIT] = [within('65', '90'), within('97', '122'), within('48', '57')];

/** Each gives the bit that the GNU C library gives for its class. */
const CLASSES: Readonly<Record<string, readonly [string, number]>> = {
  isupper: [UPPER, 256],
  islower: [LOWER, 512],
  isalpha: [`${UPPER} | ${LOWER}`, 1024],
  isdigit: [DIGIT, 2048],
  isxdigit: [`${DIGIT} | ${within('65', '70')} | ${within('97', '102')}`, 4096],
  isspace: [`c == 32 | ${within('9', '13')}`, 8192],
  isprint: [within('32', '126'), 16384],
  ispunct: [`${within('33', '126')} & !(${UPPER} | ${LOWER} | ${DIGIT})`, 4],
  isalnum: [`${UPPER} | ${LOWER} | ${DIGIT}`, 8],
};

function bitCounts(suffix: string, type: string, bits: number): string[] {
  const every = (byte: number): string => `(${type})-1 / 255 * ${byte}`;
  const smears = [1, 2, 4, 8, 16, 32].filter((by) => by < bits).map((by) => `x |= x >> ${by};`);
  return [
    `int __builtin_popcount${suffix}(${type} x) {
      x -= x >> 1 & ${every(0x55)};
      x = (x & ${every(0x33)}) + (x >> 2 & ${every(0x33)});
      return (x + (x >> 4) & ${every(0x0f)}) * (${every(1)}) >> ${bits - 8};
    }`,
    `int __builtin_clz${suffix}(${type} x) {
      ${smears.join(' ')}
      return __builtin_popcount${suffix}(~x);
    }`,
    `int __builtin_ctz${suffix}(${type} x) { return __builtin_popcount${suffix}(~x & x - 1); }`,
  ];
}

const SOURCES = new Map(
  [
    ...Object.entries(CLASSES).map(
      ([name, [holds, bit]]) => `int ${name}(int c) { return (${holds}) * ${bit}; }`,
    ),
    `int toupper(int c) { return c - 32 * ${LOWER} + 256 * ${within('-128', '-2')}; }`,
    `int tolower(int c) { return c + 32 * ${UPPER} + 256 * ${within('-128', '-2')}; }`,
    'size_t strlen(char *s) { int n = 0; while (s[n]) n++; return n; }',
    'char *strcpy(char *to, char *s) { int n = 0; while (to[n] = s[n]) n++; return to; }',
    'int strcmp(uint8_t *s, uint8_t *t) { while (*s && *s == *t) s++, t++; return *s - *t; }',
    ...['strncmp', 'memcmp'].map(
      (name) => `int ${name}(uint8_t *s, uint8_t *t, size_t n) {
        for (; n > 0; n--, s++, t++)
          if (*s != *t ${name === 'strncmp' ? '|| !*s' : ''}) return *s - *t;
        return 0;
      }`,
    ),
    `unsigned __builtin_bswap32(unsigned x) {
      return x << 24 | x << 8 & 0xff0000 | x >> 8 & 0xff00 | x >> 24;
    }`,
    ...bitCounts('', 'unsigned', 32),
    ...bitCounts('l', 'uint64_t', 64),
    ...bitCounts('ll', 'uint64_t', 64),
  ].map((text) => [/(\w+)\(/.exec(text)![1], text]),
);

export const SOURCE_NAMES: readonly string[] = [...SOURCES.keys()];

const definitions = new WeakMap<object, Definition>();

/** Every token stands at the call, so that messages and loops have the user's line. */
export function sourceDefinition(call: ExpressionOf<'call'>): Definition | undefined {
  const { name, place } = call;
  const texts = SOURCES.get(name)?.match(/\w+|<<|>>|&&|\|\||\+\+|--|[-|<=!]=|\S/g);
  if (texts && !definitions.has(call)) {
    const tokens = texts.map((text) => ({ text, place }));
    definitions.set(call, readUnit(tokens, false).functions.get(name)![0]);
  }
  return definitions.get(call);
}
