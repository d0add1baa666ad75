// Seeded inputs for the preprocessor. Some break its rules, and gcc then says so too.
import { range } from '../../../dist/src/base/lists.js';
import { below, pick } from '../../../dist/src/base/random.js';

const OBJECTS = ['A', 'B', 'AB', 'E'];
const FUNCTIONS = { F: ['x'], G: ['x', 'y'], H: [], V: ['x', '...'], W: ['...'], S: ['x'] };
export const MACRO_NAMES = [...OBJECTS, ...Object.keys(FUNCTIONS)];
const ATOMS = ['a', 'b', '1', '2e', '+', '-', '=', '"s\\n"', "'\"'", ...MACRO_NAMES];

/** Macros that use each other and themselves, with `#`, `##` and variable arguments. */
export function randomMacros(random) {
  const some = (most, make, glue) =>
    range(below(random, most + 1))
      .map(make)
      .join(glue);
  const text = (depth, parameters = []) =>
    some(3, () => item(depth, parameters), pick(random, [' ', ' ', '  ', '/**/ ']));
  const item = (depth, parameters) => {
    const operand = () => pick(random, [...parameters, ...parameters, 'A', 'B', 'F', '1']);
    const choice = below(random, 12);
    if (choice < 4 && depth > 0) {
      const name = pick(random, Object.keys(FUNCTIONS));
      const count = FUNCTIONS[name].length + (/[VW]/.test(name) ? below(random, 3) - 1 : 0);
      const given = range(count).map(() => text(depth - 1, parameters));
      return `${name}${pick(random, ['', '', ' '])}(${given.join(pick(random, [',', ', ']))})`;
    }
    if (choice === 4 && depth > 0) return `(${text(depth - 1, parameters)})`;
    if (parameters.length === 0 || choice < 7) return pick(random, ATOMS);
    if (choice === 7) return `#${pick(random, parameters)}`;
    if (choice === 8) return `${operand()} ## ${operand()}${some(1, () => `##${operand()}`)}`;
    if (choice === 9 && parameters.includes('__VA_ARGS__'))
      return pick(random, [
        'a , ## __VA_ARGS__',
        `__VA_OPT__(${pick(random, ['A', '__VA_ARGS__'])} +) b`,
      ]);
    return pick(random, parameters);
  };
  const definitions = [
    ...OBJECTS.map((name) => `#define ${name} ${name === 'E' ? '' : text(1)}`),
    ...Object.entries(FUNCTIONS).map(([name, list]) => {
      const parameters = list.map((each) => (each === '...' ? '__VA_ARGS__' : each));
      return `#define ${name}(${list}) ${name === 'S' ? '#x' : text(1, parameters)}`;
    }),
  ];
  return [...definitions, ...range(3).map(() => `${text(2)} ${item(2, [])} ;`)].join('\n');
}

const VALUES = `0 1 2 7 63 -1 0u 1U 3ul 017 0x7fffffffffffffff 0xffffffffffffffff 4294967296LL
  0b101 'a' '\\377' '\\n' 'ab' L'\\x100' A B F(3) defined(A) defined(NONE) __STDC__ __LINE__`.split(
  /\s+/,
);
const OPERATORS = '+ - * / % << >> < > <= >= == != & ^ | && ||'.split(' ');

/** Groups whose conditions show each bit of an expression, and its sign. */
export function randomConditions(random) {
  const expression = (depth) => {
    const choice = depth === 0 ? 0 : below(random, 8);
    const operand = () => expression(depth - 1);
    if (choice === 0) return pick(random, VALUES);
    if (choice === 1) return `${pick(random, ['-', '~', '!', '+'])} ${operand()}`;
    if (choice === 2) return `(${operand()} ? ${operand()} : ${operand()})`;
    if (choice === 3) return `(${operand()})`;
    return `${operand()} ${pick(random, OPERATORS)} ${operand()}`;
  };
  const value = expression(3);
  const tests = ['< 0', '* 0 - 1 < 0', '& 1', '& 6', '>> 32', '% 5 == 1'];
  return [
    '#define A (2 - 5)\n#define F(x) x * x',
    ...tests.map((test) => `#if (${value}) ${test}\nyes\n#elif ${value}\nmaybe\n#else\nno\n#endif`),
  ].join('\n');
}
