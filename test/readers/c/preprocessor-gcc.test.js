// The preprocessor and its headers against gcc's.
import { spawnSync } from 'node:child_process';
import { expect } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { seededRandom } from '../../../dist/src/base/random.js';
import { InputError } from '../../../dist/src/index.js';
import { Directives } from '../../../dist/src/readers/c/preprocessor/directives.js';
import { preprocess } from '../../../dist/src/readers/c/preprocessor/index.js';
import { linesOf } from '../../../dist/src/readers/c/preprocessor/lexer.js';
import { testWith } from '../../support.js';
import { MACRO_NAMES, randomConditions, randomMacros } from './random-macros.js';

const gccTest = testWith('gcc');
const SEEDS = Number(process.env.SEEDS ?? 200);

const gcc = (input, ...flags) =>
  spawnSync('gcc', [...flags, '-w', '-xc', '-'], { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
const read = (text) => preprocess({ file: 'test.c', text });
const textsOf = (tokens) => tokens.map(({ text }) => text);

/** One run of gcc serves all the texts. Each gives its tokens, or is refused. */
function expectLikeGcc(texts, view = textsOf) {
  const reset = MACRO_NAMES.map((name) => `#undef ${name}\n`).join('');
  const whole = texts.map((text, at) => `${reset}@\n#line 1 "case${at}"\n${text}\n`).join('');
  const { stdout, stderr } = gcc(
    whole,
    '-E',
    '-P',
    '-ftrack-macro-expansion=0',
    '-fno-diagnostics-show-caret',
  );
  const refused = new Set([...stderr.matchAll(/^case(\d+):.* error/gm)].map(([, at]) => +at));
  const outputs = stdout.split('@').slice(1);
  texts.forEach((text, at) => {
    if (refused.has(at)) return expect(() => read(text), text).toThrow(InputError);
    const expected = linesOf({ file: 'gcc', text: outputs[at] }, false).flat();
    expect(view(read(text).tokens), text).toEqual(view(expected));
  });
  expect(refused.size).toBeGreaterThan(0);
  expect(refused.size).toBeLessThan(texts.length / 2);
}

gccTest('seeded macros expand as gcc expands them', () => {
  // Where # meets an empty expansion, C leaves open whether a blank stays.
  const view = (tokens) => textsOf(tokens).map((text) => text.replaceAll(' ', ''));
  expectLikeGcc(
    range(SEEDS).map((seed) => randomMacros(seededRandom(seed))),
    view,
  );
});

gccTest('seeded conditions choose what gcc chooses', () => {
  expectLikeGcc(range(SEEDS).map((seed) => randomConditions(seededRandom(seed))));
});

gccTest('so do the corners of the language', () => {
  expectLikeGcc([
    '#define F(x) x + G\n#define G(x) F(x)\nF(1)(2)(3)',
    '#define A F(\n#define F(x) [x]\nA 1)',
    '#define F(x) x\n#define A F\nA\n(\n1\n) F\n#define B 1\n(2)',
    '#define F(x) <x>\nF(1\n#ifdef F\n2\n#else\n3\n#endif\n)',
    '#define E\n#define G(x) x E ()\n#define H() 1\n#define F(x) x\nG(H) F(G(H))',
    '#define A # ## #\n#define S(x) #x\n#define F(x) S(x)\nF(a A b) S( "a\\"" /* c */ \'\\\\\' )',
    '#define V(a, rest...) f(a, ## rest)\nV(1) V(1,) V(1, 2, 3)',
    '#def\\\nine A 1\\\n2 // no\\\n3\nA a\\\nb /\\\n* c */',
    "#if 0\ndon't\n#bogus\n#if 1/0\n#endif\n#elif 1\nyes\n#elif 1/0\n#endif\n#",
    '#define A defined(B) || defined A\n#if A\nyes\n#endif',
    '#define A 1\n#pragma push_macro("A")\n#undef A\nA\n#pragma pop_macro("A")\nA',
    '#define A 40\n#line A\n__LINE__\n\n__LINE__ 0x1e+A 1..A a$b',
    '#define F(x) __LINE__ x\nF(__COUNTER__) __COUNTER__',
    '#if linux && unix && __x86_64__ && __GNUC__ >= 4 && __STDC_VERSION__ >= 201112L\nyes\n#endif',
    '#if __has_include(<stdio.h>) && !__has_include("absent.h")\nyes\n#endif',
    '#define G(x, y) x ## y\nG(+, -)',
    '#define F(x) #y',
    '#define G(x, x) x',
    '#if 1.0\n#endif',
    '#if\n#endif',
    '#if 1\n#else\n#else\n#endif',
    '#error stop',
  ]);
});

const HEADERS = `assert ctype errno fcntl float inttypes limits math stdbool stddef stdint stdio
  stdlib string sys/param sys/stat sys/time sys/types time unistd`.split(/\s+/);

gccTest('no condition on a macro of the system takes another branch without a note', () => {
  const unnoted = [];
  for (const header of HEADERS) {
    const include = `#include <${header}.h>\n`;
    const names = [...gcc(include, '-E', '-dM').stdout.matchAll(/^#define (\w+)/gm)];
    const directives = new Directives({ file: 'test.c', text: include }, {}, false);
    directives.token();
    const { doubts } = directives;
    const silent = names.filter(([, text]) => {
      if (directives.isDefined(text)) return false;
      doubts.takeAsUndefined({ text });
      return !doubts.tested.has(text);
    });
    unnoted.push(...silent.map(([, name]) => `${name} of ${header}.h`));
  }
  expect(unnoted).toEqual([]);
});

gccTest("each built-in constant has the value and size of gcc's", () => {
  const includes = HEADERS.map((header) => `#include <${header}.h>\n`).join('');
  const directives = new Directives({ file: 'test.c', text: includes }, {}, false);
  directives.token();
  const varying =
    /^(NAN|INFINITY|HUGE_VALF?|__GNUC_(MINOR|PATCHLEVEL)?_*|__GLIBC_MINOR__|__STDC_(VERSION|ISO_10646)__)$/;
  const checks = [...directives.macros.defined.values()]
    .filter(({ name, parameters }) => !parameters && !varying.test(name))
    .map(({ name }) => [name, textsOf(directives.macros.expand(linesOf({ text: name }, false)[0]))])
    .filter(([, words]) => words.some((word) => /^\d/.test(word)))
    .map(([name, words]) => {
      const ours = `(${words.join(' ')})`;
      const same = `${name} == ${ours} && sizeof(${name}) == sizeof ${ours}`;
      return `_Static_assert(${same}, "${name}");`;
    });
  expect(checks.length).toBeGreaterThan(250);
  const { stderr } = gcc(includes + checks.join('\n'), '-fsyntax-only');
  expect(stderr.match(/error.*/g)).toBeNull();
});
