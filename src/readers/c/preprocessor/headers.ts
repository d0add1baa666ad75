// The built-in headers. They hold macros only: the types and functions are known to the reader.
import {
  FLOAT_LIMITS,
  SIZED_TYPES,
  allAs,
  largest,
  largestUnsigned,
  type Definitions,
} from './predefined.js';

export interface Header {
  readonly macros?: Definitions;
  readonly includes?: readonly string[];
  /** Matches the other macros of glibc's header, which a condition cannot be answered for. */
  readonly others?: RegExp;
}

const words = (text: string): string[] => text.split(/\s+/);
const prefixes = (text: string): RegExp => new RegExp(`^(${words(text).join('|')})`);
const ANY = /^/;

const limitsOf = (name: string, most: string): Definitions => ({
  [`${name}_MAX`]: most,
  [`${name}_MIN`]: `(-${most} - 1)`,
});

const STDINT: Definitions = Object.assign(
  { SIZE_MAX: '__SIZE_MAX__', ...limitsOf('PTRDIFF', '__PTRDIFF_MAX__') },
  ...SIZED_TYPES.map(([name, type]) => ({
    ...limitsOf(`INT${name}`, largest(type)),
    [`UINT${name}_MAX`]: largestUnsigned(type),
    ...(/^\d|MAX/.test(name) && {
      [`INT${name}_C(c)`]: type.suffix ? 'c ## L' : 'c',
      [`UINT${name}_C(c)`]: type.bits < 32 ? 'c' : `c ## U${type.suffix}`,
    }),
  })),
);

const FORMATS: Definitions = Object.fromEntries(
  SIZED_TYPES.flatMap(([name, { bits, suffix }]) =>
    [...'diouxX'].flatMap((letter) => {
      const [type, long] = [name.replace('_', ''), suffix.toLowerCase()];
      const scanned = { 8: 'hh', 16: 'h' }[bits] ?? long;
      return [
        [`PRI${letter}${type}`, `"${long}${letter}"`],
        ...(letter === 'X' ? [] : [[`SCN${letter}${type}`, `"${scanned}${letter}"`]]),
      ];
    }),
  ),
);

const NULL = { NULL: '((void *)0)' };
const SEEKING = { SEEK_SET: 0, SEEK_CUR: 1, SEEK_END: 2 };
const SYSTEM_TYPES = 'FD_ NFDBITS [bl]e\\d+toh hto[bl]e';

/** The C++ spellings of operators, which iso646.h gives to C. */
export const OPERATOR_NAMES: Readonly<Record<string, string>> = {
  ...{ and: '&&', or: '||', not: '!', bitand: '&', bitor: '|', xor: '^', compl: '~' },
  ...{ and_eq: '&=', or_eq: '|=', xor_eq: '^=', not_eq: '!=' },
};

const HEADERS: Readonly<Record<string, Header>> = {
  'assert.h': { macros: { static_assert: '_Static_assert' }, others: prefixes('assert_perror') },
  'complex.h': { macros: { complex: '_Complex' }, others: prefixes('I$ CMPLX') },
  'ctype.h': { others: prefixes('is[a-z]+(_l)?$ _?to(ascii|lower|upper)') },
  'endian.h': {
    macros: {
      ...allAs(1234, 'BYTE_ORDER LITTLE_ENDIAN __BYTE_ORDER __LITTLE_ENDIAN'),
      ...allAs(4321, 'BIG_ENDIAN __BIG_ENDIAN'),
      ...allAs(3412, 'PDP_ENDIAN __PDP_ENDIAN'),
    },
    others: prefixes(SYSTEM_TYPES),
  },
  'errno.h': {
    macros: { ENOENT: 2, EIO: 5, ENOMEM: 12, EINVAL: 22, EDOM: 33, ERANGE: 34, EILSEQ: 84 },
    others: prefixes('E[A-Z0-9]+$ errno$'),
  },
  'float.h': {
    macros: {
      ...Object.fromEntries(
        FLOAT_LIMITS.map(([name, value]) => [name.replace('DENORM', 'TRUE'), value]),
      ),
      FLT_ROUNDS: 1,
    },
    others: prefixes('FLT_ L?DBL_'),
  },
  'inttypes.h': { macros: FORMATS, includes: ['stdint.h'] },
  'iso646.h': { macros: OPERATOR_NAMES },
  'limits.h': {
    macros: {
      CHAR_BIT: 8,
      ...{ ...limitsOf('CHAR', '127'), ...limitsOf('SCHAR', '127'), UCHAR_MAX: 255 },
      ...{ ...limitsOf('SHRT', '32767'), USHRT_MAX: 65535 },
      ...{ ...limitsOf('INT', '2147483647'), UINT_MAX: '4294967295U' },
      ...{ ...limitsOf('LONG', '__LONG_MAX__'), ULONG_MAX: '__SIZE_MAX__' },
      ...{ ...limitsOf('LLONG', '__LONG_LONG_MAX__'), ULLONG_MAX: '18446744073709551615ULL' },
      ...{ SSIZE_MAX: '__LONG_MAX__', MB_LEN_MAX: 16, PATH_MAX: 4096 },
    },
    others: prefixes('\\w+_MAX$ MAX_(CANON|INPUT)$ PIPE_BUF PTHREAD_'),
  },
  'math.h': {
    macros: {
      ...{ M_E: Math.E, M_LOG2E: Math.LOG2E, M_LOG10E: Math.LOG10E, M_LN2: Math.LN2 },
      ...{ M_LN10: Math.LN10, M_PI: Math.PI, M_PI_2: Math.PI / 2, M_PI_4: Math.PI / 4 },
      ...{ M_1_PI: 1 / Math.PI, M_2_PI: 2 / Math.PI, M_2_SQRTPI: '1.1283791670955126' },
      ...{ M_SQRT2: Math.SQRT2, M_SQRT1_2: Math.SQRT1_2 },
      ...allAs('(1.0f / 0.0f)', 'INFINITY HUGE_VALF'),
      HUGE_VAL: '(1.0 / 0.0)',
      NAN: '(0.0f / 0.0f)',
      ...{ FP_NAN: 0, FP_INFINITE: 1, FP_ZERO: 2, FP_SUBNORMAL: 3, FP_NORMAL: 4 },
    },
    others: prefixes('FP_ HUGE_ MATH_ M_\\w+[lf]$ MAXFLOAT math_ is[a-z]+$ signbit fpclassify'),
  },
  'stdalign.h': { macros: { alignas: '_Alignas', alignof: '_Alignof' } },
  'stdarg.h': { others: prefixes('va_') },
  'stdbool.h': { macros: { bool: '_Bool', true: 1, false: 0, __bool_true_false_are_defined: 1 } },
  'stddef.h': { macros: NULL, others: prefixes('offsetof') },
  'stdint.h': { macros: STDINT, others: prefixes('SIG_ATOMIC_ WCHAR_ WINT_') },
  'stdio.h': {
    macros: { ...NULL, ...SEEKING, EOF: '(-1)', BUFSIZ: 8192, FILENAME_MAX: 4096 },
    others: prefixes('FOPEN_MAX TMP_MAX [LP]_(tmp|cterm) std(in|out|err)$'),
  },
  'stdlib.h': {
    macros: { ...NULL, EXIT_SUCCESS: 0, EXIT_FAILURE: 1, RAND_MAX: 2147483647 },
    includes: ['sys/types.h'],
    others: prefixes('MB_CUR_MAX alloca$ W(IF|NO|EXIT|STOP|TERM|CONT|UNTR)'),
  },
  'stdnoreturn.h': { macros: { noreturn: '_Noreturn' } },
  'string.h': { macros: NULL },
  'strings.h': {},
  'memory.h': { includes: ['string.h'] },
  'malloc.h': { includes: ['stdio.h', 'stddef.h'], others: prefixes('M_') },
  'tgmath.h': { includes: ['math.h'], others: ANY },
  'time.h': {
    macros: { ...NULL, CLOCKS_PER_SEC: '1000000L', CLOCK_REALTIME: 0, CLOCK_MONOTONIC: 1 },
    others: prefixes('CLOCK_ TIMER?_'),
  },
  'unistd.h': {
    macros: { ...NULL, ...SEEKING, STDIN_FILENO: 0, STDOUT_FILENO: 1, STDERR_FILENO: 2 },
    others: prefixes('[FRWX]_OK F_ L_'),
  },
  'fcntl.h': {
    macros: { ...SEEKING, O_RDONLY: 0, O_WRONLY: 1, O_RDWR: 2, O_CREAT: 64, O_TRUNC: 512 },
    others: prefixes('[OFS]_ [RWX]_OK AT_ FD_ LOCK_ POSIX_ UTIME_ F[A-Z]*(SYNC|END|LAY|OCK)$ st_'),
  },
  'sys/param.h': {
    macros: {
      'MIN(a, b)': '(((a) < (b)) ? (a) : (b))',
      'MAX(a, b)': '(((a) > (b)) ? (a) : (b))',
    },
    includes: ['limits.h', 'sys/types.h'],
    others: ANY,
  },
  'sys/file.h': { includes: ['fcntl.h'], others: prefixes('L_') },
  'sys/stat.h': { others: prefixes('S_ st_ UTIME_ (ACCESS|ALL)PERMS DEFFILEMODE') },
  'sys/time.h': { others: prefixes('FD_ NFDBITS ITIMER_ timer') },
  'sys/types.h': { includes: ['endian.h'] },
  'omp.h': {},
  ...Object.fromEntries(
    words(`alloca.h dirent.h fenv.h getopt.h libgen.h locale.h pthread.h sched.h setjmp.h signal.h
      stdatomic.h threads.h uchar.h wchar.h wctype.h sys/mman.h sys/resource.h sys/timeb.h
      sys/times.h sys/wait.h`).map((name) => [name, { others: ANY }]),
  ),
};

/** These bring in much of the C library, but nothing that a kernel can use. */
const CPLUSPLUS_HEADERS = words(`algorithm array bitset chrono complex deque fstream functional
  iomanip iostream iterator limits list map memory numeric queue random set sstream stack stdexcept
  string tuple type_traits unordered_map unordered_set utility vector`);

export function builtInHeader(name: string, cplusplus: boolean): Header | undefined {
  // What these define are keywords in C++.
  if (cplusplus && /^(stdbool|stdalign|iso646|assert)\.h$/.test(name)) return {};
  if (Object.hasOwn(HEADERS, name)) return HEADERS[name];
  if (!cplusplus) return undefined;
  if (CPLUSPLUS_HEADERS.includes(name)) return { others: ANY };
  const wrapped = `${name.slice(1)}.h`;
  return name[0] === 'c' && Object.hasOwn(HEADERS, wrapped) ? { includes: [wrapped] } : undefined;
}

/** Constants that a kernel may use without their header, unless it declares the name itself. */
export const IMPLIED_CONSTANTS: Definitions = Object.assign(
  { ...NULL, true: 1, false: 0 },
  ...['limits.h', 'stdint.h', 'float.h', 'math.h'].map((name) => HEADERS[name].macros),
);
