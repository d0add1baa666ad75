import { expect, test } from 'vitest';
import { readSource } from '../../dist/src/base/files.js';
import { loadKernel } from '../../dist/src/index.js';
import { kernelFrom, scratch } from '../support.js';

const saved = (name, bytes) => scratch()(name, Buffer.from(bytes, 'latin1'));
const namesOf = ({ nodes }) => nodes.map(({ name }) => name);
const sum = (one, other) =>
  `Input: ${one}\nInput: ${other}\ny = Add64(${one}, ${other})\nOutput: y`;

test.each([
  ['Windows-1252', 'gr\xf6\xdfe \x93caf\xe9\x94 5 \x80', 'größe “café” 5 €'],
  ['marks that would pass for double bytes', '|\xd7|\xb7|\x96|', '|×|·|–|'],
  ['an accent before an escape', '"caf\xe9\\n"', '"café\\n"'],
  ['UTF-8 with a stray byte', 'M\xc3\xa2v\xc3\xa2 caf\xe9 \xc3\xab', 'Mâvâ café ë'],
  ['Shift-JIS', '\x83\x5c\x81\x5b\x83\x67 \x93\xfc\x97\xcd', 'ソート 入力'],
  ['one kanji that ends in a backslash', '"\x95\x5c"', '"表"'],
])('%s', (_, bytes, text) => {
  expect(readSource(saved('file.txt', bytes)).text).toBe(text);
});

test.each([
  ['Windows-1251', '\xe2\xf5\xee\xe4', '\xc2\xf5\xee\xe4'],
  ['code page 866, where A0 is a letter', '\xe1\xe3\xac\xa0', '\xe1\xe3\xac'],
  ['GBK', '\xca\xe4\xc8\xeb', '\xca\xe4\xb3\xf6'],
  ['Big5, with a backslash', '\xa5\x5c\xaf\xe0', '\xb3\x5c\xaf\xe0'],
])('names in %s stay distinct, and a note says how they are shown', async (_, one, other) => {
  const kernel = await loadKernel(saved('k.dfg', sum(one, other)));
  const spelled = (name) =>
    Buffer.from(name, 'latin1').toString('hex').toUpperCase().replace(/../g, 'ẋ$&');
  expect(namesOf(kernel)).toEqual([spelled(one), spelled(other), 'y', 'y']);
  expect(kernel.assumptions).toEqual([expect.stringContaining('save it as UTF-8')]);
});

test.each([
  ['Shift-JIS', '\x95\x5c'],
  ['Big5', '\xa6\xa8\xa5\x5c'],
])('a second byte of %s neither continues a comment nor escapes a quote', async (_, word) => {
  const c = (comment) =>
    `int f(int n) {\nint s = 1;\nwhile (n--) { // ${comment}\ns *= 3;\n}\nreturn s;\n}`;
  expect(await loadKernel(saved('k.c', c(word)))).toEqual(await kernelFrom(c(''), 'k.c'));
  const dot = `digraph { a [opcode=add, label="${word}"]; b [opcode=mul, label=""]; a -> b }`;
  expect(namesOf(await loadKernel(saved('k.dot', dot)))).toEqual(['a', 'b']);
});
