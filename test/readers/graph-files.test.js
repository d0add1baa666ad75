import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, loadKernel, schedule, simulate } from '../../dist/src/index.js';
import { firstDifference } from '../../dist/src/kernel/difference.js';
import { interpret } from '../../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../../dist/src/kernel/random-stimulus.js';
import { writeDot } from '../../dist/src/readers/graphs/write-dot.js';
import { bundledKernels, kernelFilesIn } from '../../dist/src/workbench/load.js';
import { CORPUS, corpusTest, kernelFrom, scratch } from '../support.js';

const dot = (body) => kernelFrom(`digraph {\n${body}\n}`, 'test.dot');
const outputsOf = async (kernel, inputs, iterations) =>
  (
    await simulate(await schedule({ kernel: await kernel, scheduler: 'negotiate' }), {
      inputs,
      iterations,
    })
  ).outputs;
const PLAIN =
  'digraph { a [opcode=input]; b [opcode=input]; s [opcode=sub]; y [opcode=output]; a -> s; b -> s; s -> y }';

test.each([
  ['comments', PLAIN.replace('a -> s', '// x\n# y\na -> /* c */ s')],
  ['quoted and joined ids', PLAIN.replace('s [opcode=sub]', '"s" ["opcode"="s" + "ub"]')],
  ['a string over two lines', PLAIN.replace('=sub', '="s\\\nub", tooltip="a\nb"')],
  [
    'default attributes',
    PLAIN.replace('a [opcode=input]; b [opcode=input];', 'node [opcode=input]; a; b;'),
  ],
  ['several attribute lists', PLAIN.replace('[opcode=sub]', '[color=red][opcode=sub]')],
  ['a subgraph as an end', PLAIN.replace('a -> s; b -> s', 'subgraph both {a; b} -> s')],
  ['a cluster', PLAIN.replace('s [opcode=sub];', 'subgraph cluster_0 { s [opcode=sub] }')],
  ['an edge chain with ports', PLAIN.replace('b -> s; s -> y', 'b:out:s -> s:in -> y')],
  ['any letter case', PLAIN.replace('digraph', 'DiGraph').replace('opcode=sub', 'OpCode=SUB')],
  ['a layout of its own', PLAIN.replace('{', '{ layout=nonesuch;')],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
])('DOT with %s', async (_, content) => {
  expect(await loadKernel(scratch()('test.dot', content))).toEqual(
    await kernelFrom(PLAIN, 'test.dot'),
  );
});

test('CGRA-ME 1: operand numbers, and an unmarked back edge', async () => {
  const kernel = dot(
    's [opcode=sub]; x [opcode=input]; m [opcode=mul]; k [opcode=const, const_value=" 2"]; y [opcode=output]; x -> s [operand=1]; m -> s [operand=0]; s -> m [operand=0]; k -> m [operand=1]; m -> y',
  );
  expect(await outputsOf(kernel, { x: [1, 1, 1] })).toEqual({ y: [-2, -6, -14] });
  expect((await kernel).assumptions).toEqual([expect.stringContaining('m -> s closes a cycle')]);
});

test.each([
  ['', { memory: { 3: 9 } }],
  [', sram=0', { sram0: { 9: 3 } }],
])(
  'a store is (value, address), but the other way round in Pillars: %s',
  async (extra, outputs) => {
    const kernel = dot(
      `p [opcode=const, value=9]; q [opcode=const, value=3]; st [opcode=store${extra}]; p -> st [operand=0]; q -> st [operand=1]`,
    );
    expect(await outputsOf(kernel, {}, 1)).toEqual(outputs);
  },
);

test('CGRA-ME 2: named operands, a phi, and values after the loop', async () => {
  const kernel =
    dot(`n [opcode=input]; ten [opcode=const, constVal="10"]; i [opcode=phi, shape=record, label="{\\"i\\"|phi}"]; d [opcode=sub]; left [opcode=output]
    ten -> i [operand=any2input]; d -> i [operand=any2input]; n -> d [operand=RHS]; i -> d [operand=LHS]; d -> left`);
  expect(await outputsOf(kernel, { n: 3 }, 3)).toEqual({ left: 1 });
});

test('GenMap: one numbered operand, and hex constants', async () => {
  const kernel = dot(
    '"IN" [type=input]; "op" [type=op, opcode=SUB]; "k" [type=const, value="0x10"]; "OUT" [type=output]; "IN" -> "op" [operand=1]; "k" -> "op"; "op" -> "OUT"',
  );
  expect(await outputsOf(kernel, { IN: [1] })).toEqual({ OUT: [15] });
});

test('ExPRESS: missing operands are seeded inputs, and sinks are results', async () => {
  const kernel = dot('1 [label = imp]; 2 [label = MUL]; 3 [label = NEG]; 1 -> 2 [name=7]');
  expect(await outputsOf(kernel, { 1: [4, 5], 2.1: 3, '3.0': 8 })).toEqual({ 2: 15, 3: -8 });
  expect((await kernel).assumptions.join()).toContain('no value for 2.1 and 3.0');
});

test('Morpher: a counter through SELECT and CMERGE, in XML that is not well-formed', async () => {
  const node = (idx, op, outputs, constant = '') =>
    `<Node idx="${idx}" ASAP="0"BB="b"${constant}><OP>${op}</OP><Outputs>${outputs}</Outputs></Node>`;
  const to = (idx, type, extra = 'nextiter="0"') =>
    `<Output idx="${idx}" ${extra} type="${type}"/>`;
  const text = `<MutexBB></MutexBB><DFG count="5">${[
    node(0, 'SELECT', to(1, 'I1')),
    node(1, 'ADD', to(2, 'I1') + to(3, 'I1') + to(4, 'I3'), 'CONST="1"'),
    node(2, 'CMP', to(3, 'P', 'nextiter="0" NPB="1"'), 'CONST="9"'),
    node(3, 'CMERGE', to(0, 'I1', 'nextiter="1"')),
    node(4, 'MUL', ''),
  ].join('')}</DFG>`;
  expect(await outputsOf(kernelFrom(text, 'count.xml'), {}, 4)).toEqual({ MUL_4: 16 });
  await expect(
    kernelFrom(text.replace('idx="4" next', 'idx="8" next'), 'count.xml'),
  ).rejects.toThrow(/count.xml:1:\d+: there is no node "8"/);
  await expect(kernelFrom(text.slice(0, -9), 'count.xml')).rejects.toThrow(/ends before <\/DFG>/);
});

test.each([
  [
    'a [opcode=add]\nb [opcode=add]\na -> b [distance=0]\nb -> a [distance=0]',
    /:\d:1: the cycle (a -> b -> a|b -> a -> b) has distance 0/,
  ],
  ['a [label=ADD]; b [label=ADD]; a -> b -> a', /the cycle .* has distance 0/],
  ['a [opcode=add]\nb [label=ADD]', /:3:1: ambiguous dialect: "a" .* "b"/],
  ['a [opcode=add]\na -> typo', /:3:6: node "typo" has no opcode/],
  ['a [opcode=add]\na -> ;', /:3: not valid DOT: syntax error/],
  [
    'a [opcode=input]; s [opcode=add]; a -> s [operand=0]; a -> s [operand=0]',
    /two edges for operand 0/,
  ],
  ['a [opcode=add]; a -> a [distance=soon]', /distance must be a whole number/],
  ['k [opcode=const, value=many]; s [opcode=add]; k -> s', /"many" is not a value/],
  ['a [opcode=add] } digraph { b', /a second graph/],
  ['', /no operations/],
])('refusal %#', async (body, message) => {
  const error = await dot(body).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

async function expectRoundTrip(file) {
  const kernel = await loadKernel(file);
  const again = await kernelFrom(writeDot(kernel), 'again.dot');
  const stimulus = randomStimulus(kernel, 8, 1);
  expect([again.nodes.length, again.orders.length]).toEqual([
    kernel.nodes.length,
    kernel.orders?.length ?? 0,
  ]);
  expect(
    firstDifference(interpret(again, stimulus), interpret(kernel, stimulus)),
    file,
  ).toBeUndefined();
}

test('written DOT reads back as the same kernel', async () => {
  for (const file of bundledKernels().values())
    if (/kernels.(dataflow|loops)/.test(file)) await expectRoundTrip(file);
});

corpusTest("every other tool's graph loads, and survives being written as DOT", async () => {
  const files = ['express', 'cgrame-style', 'genmap', 'morpher']
    .flatMap((folder) => kernelFilesIn(join(CORPUS, folder)))
    .filter((file) => !file.endsWith('.json'));
  expect(files).toHaveLength(24);
  for (const file of files) await expectRoundTrip(file);
});

test('XML in a code page is read as its declaration says', async () => {
  const text =
    '<?xml version="1.0" encoding="windows-1251"?><DFG><Node idx="0"><OP>\xc4\xc0</OP></Node></DFG>';
  const { nodes } = await loadKernel(scratch()('cyrillic.xml', Buffer.from(text, 'latin1')));
  expect(nodes.map(({ name }) => name)).toContain('ДА_0');
});
