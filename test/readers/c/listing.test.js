import { expect, test } from 'vitest';
import { loadKernel } from '../../../dist/src/index.js';
import { kernelFrom } from '../../support.js';
import { runUnmapped } from './support.js';

const listing = (body) =>
  kernelFrom(`.listing 1\n.in n i32\n.array a i32\n.out best i32\n${body}`, 'test.lst');

test('the k-means listing gives the squared distance, and the last square', async () => {
  const outputs = runUnmapped(await loadKernel('distance.lst'), { n: 2, a: [1, 5], b: [3, 2] });
  expect(outputs).toMatchObject({ xmm0: 9, xmm1: 13 });
});

test('moves and jumps test the latest compare or arithmetic result', async () => {
  const kernel = await listing(`
         xor best, best
    top: cmp a[n - 1], best   ; signed
         cmovg best, a[n - 1]
         test a[n - 1], 1
         jz even
         add a[n - 1], 100
   even: dec n
         jnz top`);
  expect(runUnmapped(kernel, { n: 4, a: [4, -7, 9, 2] })).toEqual({ a: [4, 93, 109, 2], best: 9 });
});

test.each([
  ['addd best, 1', '5: unknown instruction "addd"; did you mean "add"?'],
  ['mov best', '5: mov takes 2 operands, not 1'],
  ['mov best, b[0]', '5: unknown array "b"'],
  ['mov best, a', '5: a is an array'],
  ['mov 3, n', '5: the destination must be a register or an element'],
  ['jmp away', '5: unknown label "away"'],
  ['top: jne top', '5: jne needs a compare before it'],
  ['top: inc n\njb top', '6: jb tests the carry of inc'],
  ['mov best, typo', '5: typo can be read before it is set'],
  ['.in m i64', '5: unknown type "i64"'],
  [
    'mov best, 0\ncmp n, 0\nje two\none: inc best\ntwo: dec n\njg one',
    'a jump enters this loop in the middle',
  ],
])('refuses %j', (body, message) => expect(listing(body)).rejects.toThrow(message));

test('a listing carries its version', async () => {
  await expect(kernelFrom('ret', 'test.lst')).rejects.toThrow('begins with ".listing 1"');
  await expect(kernelFrom('.listing 2', 'test.lst')).rejects.toThrow('only version 1');
});
