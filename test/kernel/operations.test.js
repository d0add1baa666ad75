import { expect, test } from 'vitest';
import { createMemory } from '../../dist/src/kernel/memory.js';
import { assumptionsOf, functionalUnit } from '../../dist/src/kernel/operations/index.js';
import { parseWord } from '../../dist/src/kernel/values.js';
import { kernelFrom } from '../support.js';

const word = (value) => (value === null ? null : parseWord(value));
const unit = (op, count, extra) => {
  const fire = functionalUnit(
    { op, ...extra },
    count,
    createMemory(() => 0n),
  );
  return (...operands) => fire(operands.map(word));
};
const i16 = (...lanes) => ({ i16: lanes });
const f32 = (...lanes) => ({ f32: lanes });

test.each([
  ['Add64', [-1, 2], 1],
  ['Add16x4', [i16(-1, 1, 2, 3), i16(1, 1, 1, 1)], i16(0, 2, 3, 4)],
  ['Max16x4', [i16(-1, 1, 0, 0), i16(1, 2, 0, 0)], i16(-1, 2, 0, 0)],
  ['SMax16x4', [i16(-1, 1, 0, 0), i16(1, 2, 0, 0)], i16(1, 2, 0, 0)],
  ['Abs16x4', [i16(-5, 5, 0, -32768)], i16(5, 5, 0, -32768)],
  ['HAdd16x4', [i16(1, 2, 3, 4), i16(0, 0, 0, 10)], i16(11, 3, 5, 7)],
  ['Red16x4', [i16(-1, -1, -1, -1), 0x10002], 4 * 65535 + 2],
  ['RShf2_16x4', [i16(4, 8, 3, -4)], i16(1, 2, 0, 16383)],
  ['Sig16', [0x10400], 512],
  ['Sig16', [0x10400, 0], 0x10400],
  ['LShf64', [1, -1], 0],
  ['DupLow32', [{ u32: [1, 2] }], { u32: [1, 1] }],
  ['DupHigh32', [{ u32: [1, 2] }], { u32: [2, 2] }],
  ['FxAdd16x4', [i16(32000, -32000, 1, 0), i16(32000, -32000, 2, 0)], i16(32767, -32767, 3, 0)],
  [
    'FxMul16x4',
    [i16(2048, -3, 32767, -32767), i16(77, 1024, 32767, 32767)],
    i16(77, -1, 32767, -32767),
  ],
  ['FxMulX16x4', [i16(2048, 4096, 2048, 4096), i16(1, 2, 3, 4)], i16(2, 2, 4, 6)],
  ['FxSubAdd16x4', [i16(5, 3, 9, 1), i16(1, 2, 3, 4)], i16(2, 3, 8, 7)],
  ['FMulX32x2', [f32(2, 3), f32(5, 7)], f32(14, 15)],
  ['FAddSub32x2', [f32(2, 3), f32(5, 7)], f32(5, -2)],
  ['FSubAdd32x2', [f32(2, 3), f32(5, 7)], f32(-1, 12)],
  ['FAdd32x2', [f32(16777216, 0.1), f32(1, 0.2)], f32(16777216, 0.30000001192092896)],
  ['CplxSqrt', [f32(-3, -4)], f32(1, -2)],
  ['CplxInv', [f32(0, 2)], f32(0, -0.5)],
  ['CplxSqrtInv', [f32(3, 4)], f32(0.4, -0.2)],
  ['Select', [7, 8, 0], 7],
  ['Keep', [7, 0], null],
  ['Add64', [null, 1], null],
  ['first_valid', [null, 3], 3],
  ['i32.shr_s', [{ i32: -8 }, 33], { i32: -4 }],
  ['i32.div_s', [{ i32: -7 }, 2], { i32: -3 }],
  ['i32.lt_u', [{ i32: -1 }, 1], 0],
  ['i32.trunc_f32_s', [f32(-2.9)], { i32: -2 }],
])('%s(%j)', (op, operands, expected) => {
  expect(unit(op, operands.length)(...operands)).toBe(word(expected));
});

test('Acc64 obeys each control bit, and ignores an invalid firing', () => {
  const fire = unit('Acc64', 2);
  const firings = [
    [1, 0],
    [2, 2],
    [50, 4],
    [null, 1],
    [3, 1],
    [4, 0],
  ];
  expect(firings.map((operands) => fire(...operands))).toEqual([1n, null, 3n, null, 6n, 4n]);
});

test('FAcc32x2 discards on 2 and 3, and clears on all but 0 and 2', () => {
  const fire = unit('FAcc32x2', 2);
  expect([0, 2, 3, 0, 4, 0].map((control) => fire(f32(1, 2), control))).toEqual(
    [f32(1, 2), null, null, f32(1, 2), f32(2, 4), f32(1, 2)].map(word),
  );
});

test('a false predicate voids the firing', () => {
  expect([1, 0].map((guard) => unit('i32.add', 3, { predicate: true })(1, 2, guard))).toEqual([
    3n,
    null,
  ]);
});

test('an unknown operation hashes its name and ordered operands, and the kernel says so', async () => {
  expect(new Set([unit('Foo', 2)(1, 2), unit('Foo', 2)(2, 1), unit('Bar', 2)(1, 2)]).size).toBe(3);
  const kernel = await kernelFrom('Input: a\ny = Add64(Foo(a), a, a)\nOutput: y');
  expect(assumptionsOf(kernel)).toEqual([
    expect.stringMatching(/^Foo has no known/),
    expect.stringMatching(/^Add64 with 3 operands/),
  ]);
});
