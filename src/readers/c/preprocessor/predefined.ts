// The macros that gcc 12 has on x86-64 Linux before it reads anything, in its default dialects.

/** Bodies by name. The name of a function-like macro has its parameters. */
export type Definitions = Readonly<Record<string, string | number>>;

export const allAs = (value: string | number, names: string): Definitions =>
  Object.fromEntries(names.split(/\s+/).map((name) => [name, value]));

export interface IntegerType {
  readonly bits: number;
  readonly signed: string;
  readonly unsigned: string;
  readonly suffix: string;
}

const CHAR = { bits: 8, signed: 'signed char', unsigned: 'unsigned char', suffix: '' };
const SHORT = { bits: 16, signed: 'short int', unsigned: 'short unsigned int', suffix: '' };
const INT = { bits: 32, signed: 'int', unsigned: 'unsigned int', suffix: '' };
const LONG = { bits: 64, signed: 'long int', unsigned: 'long unsigned int', suffix: 'L' };

/** The types of stdint.h, by what follows `INT` in their macros. */
export const SIZED_TYPES: readonly (readonly [string, IntegerType])[] = [
  ...[CHAR, SHORT, INT, LONG].flatMap((type) => [
    [`${type.bits}`, type] as const,
    [`_LEAST${type.bits}`, type] as const,
    [`_FAST${type.bits}`, type === CHAR ? CHAR : LONG] as const,
  ]),
  ['PTR', LONG],
  ['MAX', LONG],
];

export const largest = ({ bits, suffix }: IntegerType): string =>
  `${2n ** BigInt(bits - 1) - 1n}${suffix}`;
export const largestUnsigned = ({ bits, suffix }: IntegerType): string =>
  `${2n ** BigInt(bits) - 1n}${bits < 32 ? '' : 'U'}${suffix}`;

const FLOAT_FIELDS = 'MANT_DIG DIG DECIMAL_DIG MIN_EXP MAX_EXP MIN_10_EXP MAX_10_EXP'.split(' ');
const floatLimits = (
  prefix: string,
  integers: readonly number[],
  [MAX, MIN, EPSILON, DENORM_MIN]: readonly string[],
): [string, string][] =>
  [
    ...FLOAT_FIELDS.map((name, at) => [name, `(${integers[at]})`]),
    ...Object.entries({ MAX, MIN, EPSILON, DENORM_MIN }),
  ].map(([name, value]) => [`${prefix}_${name}`, value]);

/** By gcc's names, without their underscores. */
export const FLOAT_LIMITS: readonly (readonly [string, string])[] = [
  ['FLT_RADIX', '2'],
  ['FLT_EVAL_METHOD', '0'],
  ['DECIMAL_DIG', '21'],
  ...floatLimits(
    'FLT',
    [24, 6, 9, -125, 128, -37, 38],
    [(2 - 2 ** -23) * 2 ** 127, 2 ** -126, 2 ** -23, 2 ** -149].map((value) => `${value}f`),
  ),
  ...floatLimits(
    'DBL',
    [53, 15, 17, -1021, 1024, -307, 308],
    [Number.MAX_VALUE, 2 ** -1022, Number.EPSILON, Number.MIN_VALUE].map(String),
  ),
  ...floatLimits(
    'LDBL',
    [64, 18, 21, -16381, 16384, -4931, 4932],
    ['0x1.fffffffffffffffep16383L', '0x1p-16382L', '0x1p-63L', '0x1p-16445L'],
  ),
];

const SIZES = {
  ...{ SHORT: 2, INT: 4, LONG: 8, LONG_LONG: 8, POINTER: 8, SIZE_T: 8, PTRDIFF_T: 8 },
  ...{ FLOAT: 4, DOUBLE: 8, LONG_DOUBLE: 16, WCHAR_T: 4, WINT_T: 4, INT128: 16 },
};

const COMMON: Definitions = {
  ...allAs(
    1,
    `__STDC__ __STDC_HOSTED__ __STDC_UTF_16__ __STDC_UTF_32__ __STDC_IEC_559__ __GNUC_STDC_INLINE__
     __STDC_IEC_559_COMPLEX__ __x86_64__ __x86_64 __amd64__ __amd64 __LP64__ _LP64 __ELF__
     __linux__ __linux __gnu_linux__ __unix__ __unix __MMX__ __SSE__ __SSE2__ __SSE_MATH__
     __SSE2_MATH__ __NO_INLINE__`,
  ),
  __STDC_ISO_10646__: '201706L',
  __GNUC__: 12,
  __GNUC_MINOR__: 2,
  __GNUC_PATCHLEVEL__: 0,
  __VERSION__: '"12.2.0"',
  __FINITE_MATH_ONLY__: 0,
  // Fixed, so that one file always gives one kernel.
  __DATE__: '"Jan  1 1970"',
  __TIME__: '"00:00:00"',
  __TIMESTAMP__: '"Thu Jan  1 00:00:00 1970"',
  ...allAs(1234, '__ORDER_LITTLE_ENDIAN__ __BYTE_ORDER__ __FLOAT_WORD_ORDER__'),
  __ORDER_BIG_ENDIAN__: 4321,
  __ORDER_PDP_ENDIAN__: 3412,
  __BIGGEST_ALIGNMENT__: 16,
  __CHAR_BIT__: 8,
  __SCHAR_MAX__: largest(CHAR),
  __SHRT_MAX__: largest(SHORT),
  ...allAs(largest(INT), '__INT_MAX__ __WCHAR_MAX__'),
  ...allAs(largest(LONG), '__LONG_MAX__ __PTRDIFF_MAX__'),
  __LONG_LONG_MAX__: `${largest(LONG)}L`,
  __SIZE_MAX__: largestUnsigned(LONG),
  __SIZE_TYPE__: LONG.unsigned,
  __PTRDIFF_TYPE__: LONG.signed,
  __WCHAR_TYPE__: INT.signed,
  ...Object.fromEntries([
    ...Object.entries(SIZES).map(([type, size]) => [`__SIZEOF_${type}__`, size]),
    ...FLOAT_LIMITS.map(([name, value]) => [`__${name}__`, value]),
    ...SIZED_TYPES.flatMap(([name, type]) => [
      [`__INT${name}_TYPE__`, type.signed],
      [`__UINT${name}_TYPE__`, type.unsigned],
      [`__INT${name}_MAX__`, largest(type)],
      [`__UINT${name}_MAX__`, largestUnsigned(type)],
    ]),
  ]),
};

export const PREDEFINED_C: Definitions = { ...COMMON, __STDC_VERSION__: '201710L' };
export const PREDEFINED_CPLUSPLUS: Definitions = {
  ...COMMON,
  __cplusplus: '201703L',
  __GNUG__: 12,
  _GNU_SOURCE: 1,
};

/** gcc defines these as 1 too. They count in conditions, and elsewhere stay the user's own names. */
export const SYSTEM_NAMES: readonly string[] = ['linux', 'unix'];

/** Reserved names by which code tests for other systems, compilers and modes. gcc defines none. */
export const FOREIGN_NAMES = new RegExp(
  `^_+(${`cplusplus STDC_VERSION STDC_NO_.* STRICT_ANSI OPTIMIZE.* FAST_MATH CHAR_UNSIGNED OPENMP
    OPENACC WIN(32|64|NT|DOWS).* MSC_.* M_(IX86|X64|AMD64|ARM.*) MINGW.* CYGWIN.* APPLE.* MACH FreeBSD NetBSD
    OpenBSD sun AIX ANDROID EMSCRIPTEN wasm.* clang.* llvm INTEL_.* ICC BORLANDC TURBOC MSDOS
    WATCOMC CUDA.* NVCC OPENCL.* SYNTHESIS i386 arm ARM_.* aarch64 thumb riscv.* powerpc.* PPC.*
    mips sparc AVR.* MSP430 AVX.* FMA SSE[34].* SSSE3 BIG_ENDIAN__ LITTLE_ENDIAN__ ILP32 DEBUG`
    .split(/\s+/)
    .join('|')})(__)?$`,
);
