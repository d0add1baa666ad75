import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, loadKernel } from '../../dist/src/index.js';
import { kernelFilesIn } from '../../dist/src/workbench/load.js';
import { CORPUS, corpusTest, kernelFrom, scratch } from '../support.js';

const PLAIN = 'Input: A [2]\nInput: k\ny = Add64(A0, A1)\nz = Mul64(y, k)\nOutput: z\n';
const constantOf = async (text) =>
  BigInt(
    (await kernelFrom(`Input: x\ny = Add64(x, ${text})\nOutput: y`)).nodes[1].operands[1].constant,
  );

test.each([
  ['a UTF-8 mark', `\ufeff${PLAIN}`],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(PLAIN, 'utf16le').swap16()],
  ['a Latin-1 comment', Buffer.from(`# caf\xe9\n${PLAIN}`, 'latin1')],
  ['CRLF and tabs', PLAIN.replaceAll('\n', '\r\n').replaceAll(' ', '\t')],
  [
    'other letter case and no final newline',
    PLAIN.replace(/Input|Output|Add64/g, (word) => word.toUpperCase()).trim(),
  ],
  ['the 2017 lane list', PLAIN.replace('Input: A [2]', 'InputVec: A [0, 1]')],
  [
    'the 2018 comments and semicolons',
    PLAIN.replace('\nz', ' /* a\nb */; z').replace('A0, ', 'A0,\n '),
  ],
])('%s changes nothing', async (_, content) => {
  expect(await loadKernel(scratch()('test.dfg', content))).toEqual(await kernelFrom(PLAIN));
});

test('[0] is one lane, and [8] eight', async () => {
  const { nodes } = await kernelFrom('InputVec: A [0]\nInput: B [8]\ny = Add64(A0, B7)\nOutput: y');
  expect(nodes.filter(({ kind }) => kind === 'input')).toHaveLength(9);
});

test.each([
  ['0x10', 16n],
  ['010', 8n],
  ['-1', 2n ** 64n - 1n],
  ['1 2', (2n << 32n) | 1n],
  ['1 2 3 -1', 0xffff000300020001n],
  ['1.0', 0x3ff0000000000000n],
  ['1.0 2.0', 0x400000003f800000n],
])('the constant %s', async (text, value) => expect(await constantOf(text)).toBe(value));

test('nested calls, named constants, aliases, redefinitions and groups', async () => {
  const { nodes } = await kernelFrom(
    'k = 3\nInput: x\ny = Add64(Mul64(x, k), x)\ny = Add64(y, y)\nz = y\nOutput: z\n---\nInput: u\nOutput: u',
  );
  expect(nodes.map(({ name, group }) => name + (group ?? ''))).toEqual([
    'x',
    'y.Mul64',
    'y',
    'y.2',
    'z',
    'u1',
    'u1',
  ]);
  expect(nodes[1].operands).toEqual([{ node: 0 }, { constant: '3' }]);
});

test.each([
  [
    'Input: value\ny = Add64(valeu, 1)',
    /test.dfg:2:11: "valeu" is not defined; did you mean "value"/,
  ],
  ['Inptu: x', /:1:1: unknown keyword "Inptu"; did you mean "Input"/],
  ['Input: x\ny = Add64(x, 1\nOutput: y', /:2:5: expected "," or "\)"/],
  ['Input: x\ny = x + x', /:2:7: .*write operations as calls/],
  ['Input: x\nInput: x', /:2:8: input "x" is declared twice/],
  ['Input: x\n---\nOutput: x', /earlier group/],
  ['Input: x\ny = Add64(x, 1 2 3)', /1, 2 or 4 integers/],
  ['Input: x\ny = Add64(x, 70000 0 0 0)', /does not fit in 16 bits/],
  ['Input: x\ny = Add64(x, ctrl=x{0:d})', /:2:14: "ctrl=" belongs to later hardware/],
  ['Input: x\ny = Add64(x, $Reg0)', /register \$Reg0/],
  ['Input: x\ny = Add16(x:0:15, x)', /sub-word edge/],
  ['Input16: x', /sub-word port/],
  ['Array: a 4', /"Array:"/],
  ['#pragma group temporal', /:1:1: "#pragma group temporal"/],
  ['Input: x /* open', /never closed/],
  ['Input: x [9999]', /1 to 256 lanes/],
  [`Input: x\ny = ${'Copy('.repeat(200)}x`, /nested more than 100/],
  [`Input: x\n${'x = Copy(x)\n'.repeat(10_001)}`, /too many nodes/],
  ['', /no output/],
])('refusal %#', async (text, message) => {
  const error = await kernelFrom(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

corpusTest('every PolyArch kernel loads, or is refused by naming the construct', async () => {
  const refused = {};
  const files = kernelFilesIn(join(CORPUS, 'polyarch'));
  for (const file of files)
    await loadKernel(file).catch((error) => (refused[basename(file)] = error.problem));
  expect(files.length).toBeGreaterThan(100);
  expect(refused).toEqual({
    'add16to32x4.dfg': expect.stringContaining('several results'),
    'divrem.dfg': expect.stringContaining('several results'),
    'spmv_upscale.dfg': expect.stringContaining('several results'),
    'mv_unroll_0_1.dfg': expect.stringContaining('"stated"'),
    'red16to1sigx2-simple.dfg': expect.stringContaining('unexpected character'),
  });
});
