import { mkdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { InputError, loadKernel } from '../../../dist/src/index.js';
import { preprocess } from '../../../dist/src/readers/c/preprocessor/index.js';
import { kernelSource } from '../../../dist/src/workbench/load.js';
import { scratch } from '../../support.js';
import { randomConditions, randomMacros } from './random-macros.js';

const read = (text, options, file = 'test.c') => preprocess({ file, text }, options);
const spelt = ({ tokens }) => tokens.map(({ text }) => text).join(' ');
const KERNEL = 'void f(int *a) { for (int i = 0; i < 9; i++) a[i] = VALUE; }';

describe('headers', () => {
  test('are looked for beside the file, then in each folder, then among the built-in ones', () => {
    const path = scratch();
    for (const folder of ['one', 'two']) mkdirSync(path(folder));
    path('a.h', 'beside');
    path('one/a.h', 'one\n#include_next <a.h>\n#include "b.h"');
    path('one/b.h', '#pragma once\nonce __INCLUDE_LEVEL__');
    path('two/a.h', 'two');
    path('two/float.h', '\ufeffmine\r\n');
    const text = `#include "a.h"\n#define H <a.h>\n#include H\n#include "one/../one/b.h"
      #include <float.h>\n#include "limits.h"\nCHAR_BIT`;
    const includeDirs = [path('one'), path('two')];
    expect(spelt(preprocess(kernelSource(path('k.c', text)), { includeDirs }))).toBe(
      'beside one two once 2 mine 8',
    );
  });

  test('have their own name and line in an error, and a macro that of its use', async () => {
    const path = scratch();
    const file = path('k.c', `#include "k.h"\n${KERNEL}`);
    path('k.h', '\n\n#if 1 +\n#endif');
    await expect(loadKernel(file)).rejects.toThrow('k.h:3:1: expected a value');
    path('k.h', '#define VALUE g(i)\nint g(int x) {\n  return \\\n y; }');
    await expect(loadKernel(file)).rejects.toThrow(/k\.h:4:2: .*y.* not declared/);
    path('k.h', '#define VALUE y');
    await expect(loadKernel(file)).rejects.toThrow('k.c:2:53:');
    path('k.h', '#include "k.h"');
    await expect(loadKernel(file)).rejects.toThrow('k.h:1:1: #include is nested more than 100');
    path('k.h', '#if __INCLUDE_LEVEL__ < 60\n#include "k.h"\n#include "k.h"\n#endif');
    await expect(loadKernel(file)).rejects.toThrow('too many tokens pass through');
  });

  test('are not read for text that is handed in', async () => {
    const path = scratch();
    const header = path('k.h', '#define VALUE 1');
    for (const name of ['k.h', header]) {
      const source = { file: path('k.c'), text: `#include "${name}"\n${KERNEL}`, onDisk: true };
      await expect(loadKernel(source)).rejects.toThrow('given as text reads no files');
      expect((await loadKernel(source, { includeDirs: [path()] })).program.name).toBe('f');
    }
    expect(spelt(read(`#if __has_include("${header}")\nseen\n#endif`))).toBe('');
  });

  test('that are missing are named in a note, or in the error that follows', async () => {
    const source = { file: 'k.c', text: `#include <sizes.h>\n#if BIG\n#endif\n${KERNEL}` };
    expect((await loadKernel(source, { define: ['VALUE'] })).assumptions).toEqual([
      expect.stringContaining('<sizes.h> was not found'),
      expect.stringContaining('BIG (k.c:2) was taken as undefined'),
    ]);
    await expect(loadKernel(source)).rejects.toThrow(/VALUE.*left out: <sizes.h>; see -I/);
  });
});

test('only a name that a system may define gets a note', () => {
  const text = `#ifndef _K_H\n#define _K_H\n#if MINE || _WIN32 || defined __cplusplus\n#endif\n#endif`;
  expect(read(text).notes).toEqual([]);
  expect(read('#ifdef __PIC__\n#endif').notes).toEqual([expect.stringContaining('__PIC__')]);
  expect(read('#ifdef __PIC__\n#endif', { undefine: ['__PIC__'] }).notes).toEqual([]);
  expect(read('#warning slow').notes).toEqual(['test.c:1: #warning slow']);
});

test('-D and -U work as with gcc', () => {
  const options = { define: ['A', 'B=', 'F(x)=x==2', 'C=1'], undefine: ['C', '__STDC__'] };
  expect(spelt(read('A B F(3) C __STDC__', options))).toBe('1 3 == 2 C __STDC__');
  for (const flag of ['1x', 'A-B=1', 'A B', 'A=1\n#error', 'F(x=1'])
    expect(() => read('', { define: [flag] })).toThrow(/^-D "/);
});

test('a standard constant needs no header, unless the file declares it', () => {
  expect(spelt(read('#ifndef CHAR_BIT\nx = CHAR_BIT + true;\n#endif'))).toBe('x = 8 + 1 ;');
  const own = 'enum { false , true } ; double M_PI ; x = M_PI + true ;';
  expect(spelt(read(own))).toBe(own);
});

test('C++ has its own macros, headers and spellings', () => {
  const text = `#include <climits>\n#if __cplusplus and true\nstd::x not 1'0 R"(a"\n)"\n#endif`;
  expect(spelt(read(text, {}, 'test.cpp'))).toBe(`std :: x ! 1'0 R"(a"\n)"`);
});

test('pragmas leave the tokens, and keep their place among them', () => {
  const text = '#define N 4\n#define P(x) _Pragma(#x)\na\n#pragma unroll N\nb P(GCC ivdep) c';
  expect(read(text).pragmas.map(({ words, before }) => [words.join(' '), before])).toEqual([
    ['unroll 4', 1],
    ['GCC ivdep', 2],
  ]);
});

const doubling = (body) =>
  `#define M0(x) ${body}\n${range(30)
    .map((at) => `#define M${at + 1}(x) M${at}(M${at}(x))\n`)
    .join('')}M30(a)`;

test.each([
  ['tokens', doubling('x x'), 'too many tokens'],
  ['pasting', `#define P(x) x##x\n${doubling('P(x)')}`, 'too many characters in a pasted token'],
  ['quoting', doubling('#x'), 'too many characters in a string'],
  ['arguments', `#define F(x) x\n${'F('.repeat(500)}${')'.repeat(500)}`, 'nested more than 100'],
  ['conditions', `#if ${'('.repeat(9000)}`, 'nested more than 100'],
  ['groups', '#if 1\n'.repeat(200), 'nested more than 100'],
])('a runaway is stopped: %s', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('damaged input is read, or refused with its place', () => {
  const debris = `# ## ( ) , ... \\\n \\ " ' /* // < > defined _Pragma __VA_OPT__ __has_include R"(
    \n#include \n#line \n#else \n#define \n#pragma \n# é 😀 '\\x' 08 L`.split(/ +/);
  for (const seed of range(Number(process.env.SEEDS ?? 400))) {
    const random = seededRandom(seed);
    const parts = (seed % 3 ? randomMacros : randomConditions)(random).match(/\w+|[^]/g);
    for (let left = 3; left > 0; left--)
      parts[below(random, parts.length)] = pick(random, [...debris, '', ' ', '\n']);
    try {
      read(parts.join(''), {}, seed % 2 ? 'test.c' : 'test.cpp');
    } catch (error) {
      expect(error, parts.join('')).toBeInstanceOf(InputError);
      expect(error.place.line).toBeTypeOf('number');
    }
  }
});
