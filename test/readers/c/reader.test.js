import { describe, expect, test } from 'vitest';
import { loadKernel } from '../../../dist/src/index.js';
import { bundledText, readC, runUnmapped } from './support.js';

const inLoop = (statement, parameters = 'int *a, int *b') =>
  `void f(int n, ${parameters}) {\n  for (int i = 0; i < n; i++)\n    ${statement}\n}`;
const opsOf = ({ nodes }) => nodes.map(({ op }) => op).sort();

describe('memory dependences', () => {
  const ordersOf = async (...source) => {
    const { nodes, orders = [] } = await readC(inLoop(...source));
    return orders.map(({ from, to, distance }) => `${nodes[from].op}>${nodes[to].op} ${distance}`);
  };
  const unknown = ['load>store 0', 'store>load 1'];
  test.each([
    ['a[i + 3] = a[i] * 3;', ['store>load 3']],
    ['a[i] = a[i + 2] * 3;', ['load>store 2']],
    ['a[i] *= 3;', ['load>store 0']],
    ['a[n - i] = a[n - i + 2] * 3;', ['store>load 2']],
    ['a[2 * i + 4] = a[2 * i] * 3;', ['store>load 2']],
    ['a[2 * i + 1] = a[2 * i] * 3;', []],
    ['a[4 * i + 1] = a[2 * i] * 3;', []],
    ['a[i + 100] = a[i] * 3;', ['store>load 64']],
    ['a[i + n] = a[i] * 3;', unknown],
    ['a[i * i] = a[i] * 3;', unknown],
    ['a[i] = b[i] * 3;', unknown],
  ])('%s', async (statement, expected) => expect(await ordersOf(statement)).toEqual(expected));

  test.each(['int *restrict a, int *b', 'int a[], int b[restrict]', 'int *a, float *b'])(
    '%s cannot overlap',
    async (parameters) => expect(await ordersOf('a[i] = b[i] * 3;', parameters)).toEqual([]),
  );
});

describe('kernels are lean', () => {
  test('invariants, repeats and dead code leave the loop', async () => {
    const kernel = await readC(
      inLoop('{ int unused = a[i] / 7; b[i] = (a[i] + n * n) * (n * n + a[i]); }'),
    );
    expect(opsOf(kernel)).toEqual(['i32.add', 'i32.add', 'i32.mul', 'load', 'store']);
  });

  test('a branch becomes a maximum, or a predicate on a store', async () => {
    const kernel = await readC(inLoop('{ int v = a[i]; if (v < 0) v = 0; if (v < n) b[i] = v; }'));
    expect(opsOf(kernel)).toEqual(['i32.add', 'i32.lt_s', 'i32.max_s', 'load', 'store']);
    expect(kernel.nodes.find(({ op }) => op === 'store').predicate).toBe(true);
  });

  test('a cell that gathers a sum is loaded once', async () => {
    const kernel = await readC(inLoop('b[n] += a[i];', 'int *a, int *restrict b'));
    expect(opsOf(kernel)).toEqual(['i32.add', 'i32.add', 'load', 'store']);
    expect(runUnmapped(kernel, { n: 2, a: [3, 4], b: [0, 0, 10] }).b).toEqual([0, 0, 17]);
  });

  test('strides and the exit are recorded', async () => {
    const { loop, nodes } = await readC(inLoop('{ if (a[3 * i] < 0) break; b[n * i] = 1; }'));
    expect(loop.strided.map(({ stride }) => stride)).toEqual([
      { constant: '3' },
      { invariant: 'n' },
    ]);
    expect(nodes[loop.exit.node].name).toBe('running');
  });
});

describe('choosing', () => {
  const two = `${inLoop('a[i] = 1;')}\nint g(int n) { int s = 1; while (n--) s *= 3; return s; }\nint main() { printf("%d", g(2)); }`;

  test('a function', async () => {
    await expect(readC(two)).rejects.toThrow(
      'test.c: this file defines f and g; pick one with --function',
    );
    const named = (name) => loadKernel({ file: 'test.c', text: two }, { function: name });
    expect(runUnmapped(await named('g'), { n: 4 })).toEqual({ return: 81 });
    await expect(named('gg')).rejects.toThrow('unknown function "gg"; did you mean "g"?');
  });

  test('the deepest loop, unless another is marked', async () => {
    const text = bundledText('gemm');
    expect(opsOf(await readC(text))).toContain('f32.add');
    expect(
      opsOf(await readC(text.replace('    for (int j', '#pragma cgra map\n$&'))),
    ).not.toContain('f32.add');
  });
});

test.each([
  ['goto out;', '3:10: the label out is not defined'],
  ['{ long double x = 1; }', '3:7: the type "long double" is not supported'],
  ['{ struct point p; p.x = 1; }', '3:7: struct point is not defined'],
  ['{ unknown_t x = 1; }', '3:7: the type "unknown_t" is not known'],
  ['a[i] = b->x;', '3:12: this is no struct, so it has no member x'],
  ['a[i] = *(char *)b;', '3:13: a pointer cast from 32-bit integer to 8-bit integer is not'],
  ['a[i] = *(int *)0x4000;', '3:13: converting a number to a pointer is not supported'],
  ['a[i] = (long)b;', '3:12: a pointer cannot be used as a number'],
  ['a[i] = a < b;', '3:12: pointers into a and b cannot be compared'],
  ['{ int *p; a[i] = *p; }', '3:22: this pointer is used, but is never set'],
  ['{ struct { int x, y; } s[2]; a[i] = (&s[0].x)[1]; }', 'moving a pointer on from the member x'],
  ['{ struct { int x : 3; } s; s.x = 9; }', '3:20: a bit-field is not supported'],
  ['{ union { int x; char y[4]; } u; u.x = 1; }', '3:7: a union is not supported, unless'],
  ['{ int __attribute__((vector_size(16))) v; v = v; }', 'the attribute vector_size is not'],
  ['{ int (*g)(int); g(i); }', '3:22: a call through a function pointer is not supported'],
  ['memset(a, 0, 3);', '3:5: memset covers part of an element'],
  ['\n#pragma pack(1)\n a[i] = sizeof(struct { char c; int x; });', 'the size of a packed'],
  ['{ static struct { int *p, x; } s; s.x++; }', 'the static s is not supported'],
  ['a[i] = rand();', '3:12: the call of rand is not supported'],
  ['f(n, a, b);', '3:5: recursion is not supported'],
  ['a[i] = m;', '3:12: "m" is not declared; did you mean'],
  ['a[i] = 1.5 % 2;', '3:12: % needs integer operands'],
  ['{ const int t[] = {1}; t[i] = 2; }', '3:28: t is constant'],
  ['{ int t[1] = {1, 2}; }', '3:18: t has too many values'],
  ['a[i] = 1', '3:12: syntax error: expected ";"'],
  ['a[i] = 1; /* open', '3:15: this comment is never closed'],
  ['\n#define BAD b.x\n a[i] = BAD;', '5:9: this is no struct'],
  ['\n#include "mine.h"\n;', '4:1: cannot find the header "mine.h"'],
  ['\n#pragma cgra sample m = 1\n;', '4:1: unknown scalar parameter "m"'],
  ['for (;;) a[0]++;', '3: this loop never ends'],
  ['return;', '1: f has no loop to map'],
  [`a[i] = ${'('.repeat(400)}1${')'.repeat(400)};`, 'too many levels of nesting'],
])('refuses by name and place: %#', async (statement, message) => {
  await expect(readC(inLoop(statement))).rejects.toThrow(message);
});

test('a file saved on Windows reads like a clean one', async () => {
  const text = bundledText('crc32');
  expect(await readC(`\ufeff${text.replaceAll('\n', '\r\n')}`)).toEqual(await readC(text));
});

test('crc32 gives the check value of CRC-32', async () => {
  const data = [...Buffer.from('123456789')];
  expect(runUnmapped(await loadKernel('crc32.c'), { n: 9, data }).return).toBe(0xcbf43926);
});
