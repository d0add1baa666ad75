// The readers' guards. benchmarks/limits.js measures what input at each limit costs.
import { expect, test } from 'vitest';
import * as input from '../../benchmarks/limits/inputs.js';
import { loadFabric, loadKernel, InputError } from '../../dist/src/index.js';

const { cLoop, dfg, dil, dot, listing, nested, repeated } = input;
const group = (stem, separator) => repeated(300, (at) => stem + at, separator);
const xml = (body) => ({
  file: 'k.xml',
  text: `<DFG><Node idx="0"><OP>ADD</OP></Node>${body}</DFG>`,
});

test.each([
  [/:2:1: this name is too long/, dfg(`${'y'.repeat(1001)} = x`)],
  [/:2:\d+: too many edges/, dot(`{${group('a', ' ')}} -> {${group('b', ' ')}}`)],
  [/:2:\d+: too many edges/, dot(`${group('a', ',')} -> ${group('b', ',')}`)],
  [
    /:3:\d+: too many edges/,
    dot(`subgraph s {${group('a', ' ')}}\nsubgraph s {} -> subgraph s {}`),
  ],
  [/:2:\d+: too many kinds of attribute/, dot(`x [${group('key', '=1 ')}=1]`)],
  [/:2:10: this string is never closed/, dot('x [label="a]')],
  [/:2:101: subgraphs are nested/, dot(nested(101, '{', '', '}'))],
  [/:1003:\d+: node "typo"/, dot(`/*${'\n'.repeat(1001)}*/ typo`)],
  [/:1003: not valid DOT/, dot(`/*${'\n'.repeat(1001)}*/ a -> ;`)],
  [/:1:\d+: elements are nested/, xml(nested(100, '<a>', '', '</a>'))],
  [/:3:\d+: too many tokens/, dil(';'.repeat(200_000))],
  [/:3:\d+: nested more than/, dil(`y = x${'[0]'.repeat(200)};`)],
  [/:4:\d+: too many tokens/, cLoop('', ';'.repeat(200_000))],
  [/:104:1: #if is nested/, cLoop('', '#if 1\n'.repeat(101))],
  [
    /macros are nested/,
    cLoop(
      's += M0;',
      repeated(102, (at) => `#define M${at} M${at + 1}`),
    ),
  ],
  [/:504:5: too many branches/, cLoop('', 'if (n) s++;\n'.repeat(501))],
  [/:505: too many jumps/, listing('jg loop\n'.repeat(501))],
  [/:505: too many labels/, listing(repeated(501, (at) => `l${at}:`))],
  [/:5: this line is too long/, listing(`mov s, ${'1'.repeat(10_000)}`)],
  [/:1:\d+: too many values/, { file: 'k.json', text: `[${'0,'.repeat(4_000_000)}]` }],
  [/:1:\d+: too many cells/, { file: 'k.csv', text: ','.repeat(4_000_000) }],
])('%s', async (message, source) => {
  const error = await loadKernel(source).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test.each([
  ['wires read before they are assigned', input.dilChain(9000, true), 9000],
  ['operators', dil(`y = x${' ^ 1 ^ 2'.repeat(4000)};`), 8003],
  [
    'ordered stores',
    input.dotGraph(9000, (at) => `n${at - 1} -> n${at} [kind=order]`, 'store'),
    9000,
  ],
])('a chain of %s does not overflow the stack', async (_, source, nodes) => {
  expect((await loadKernel(source)).nodes).toHaveLength(nodes);
});

test('brackets in a comment of a JSON file are no nesting', async () => {
  const { file, text } = input.model('garp');
  expect(await loadFabric({ file, text: `// ${'['.repeat(200)}\n${text}` })).toEqual(
    await loadFabric('garp'),
  );
});

test('a flood of wrong values is reported by its first', async () => {
  const fabric = input.model('mesh4x4', () => ({ layout: [new Array(300_000).fill(0)] }));
  await expect(loadFabric(fabric)).rejects.toThrow(/layout\[0\]\[0\]: .*expected string/);
});
