import { describe, expect, test } from 'vitest';
import { loadFabric, schedule, simulate } from '../../dist/src/index.js';
import { kernelFrom } from '../support.js';

const NODES = 'b [opcode=input]; a [opcode=input]; d [opcode=sub]; y [opcode=output];';
const dot = (body, head = 'digraph') => kernelFrom(`${head} { ${body} }`, 'test.dot');
const notesOf = ({ assumptions = [] }) => assumptions.join('\n');
const operandsOf = ({ nodes }) =>
  nodes.find(({ name }) => name === 'd').operands.map(({ node }) => nodes[node].name);
const quick = { fabric: 'torus:2x2', scheduler: 'fast', threads: 1 };

describe('operands follow the order of the edges', () => {
  test('a - b is 7, and the result says what it rests on', async () => {
    const result = await schedule({ kernel: await dot(`${NODES} a -> d; b -> d -> y`), ...quick });
    expect((await simulate(result, { inputs: { a: [10], b: [3] } })).outputs).toEqual({ y: [7] });
    expect(result.notes.join()).toMatch(/order of the edges, which matters for d \(a, b\)/);
  });

  test.each([
    [`${NODES} {a b} -> d -> y`, 'a b'],
    [`${NODES} a, b -> d`, 'a b'],
    [`${NODES} subgraph s { a -> d } b:out:s -> d`, 'a b'],
    [`${NODES} "a" -> "" + "d"; b -> d`, 'a b'],
    [`${NODES} a -> d [key=k]; a -> d [key=k]; b -> d`, 'a b'],
    [`${NODES} d [opcode=select]; a -> d; b -> d; a -> d`, 'a b a'],
    [`${NODES} d [opcode=select]; b -> d [operand=1]; a -> d; b -> d`, 'a b b'],
    ['b [label=imp]; a [label=imp]; d [label=sub]; a -> d; b -> d', 'a b'],
    ['b [type=input]; a [type=input]; d [type=op, opcode=sub]; a -> d; b -> d', 'a b'],
  ])('%s', async (body, expected) => {
    expect(operandsOf(await dot(body)).join(' ')).toBe(expected);
  });

  test('a strict graph keeps the first of a repeated edge, and says so', async () => {
    const kernel = await dot(`${NODES} a -> d; b -> d; a -> d`, 'strict digraph');
    expect(operandsOf(kernel)).toEqual(['a', 'b']);
    expect(notesOf(kernel)).toMatch(/one edge of the repeated a -> d/);
  });

  test.each([
    `${NODES.replace('sub', 'add')} a -> d; b -> d -> y`,
    `${NODES} a -> d; a -> d -> y`,
    `rankdir=LR; node [shape=box]; ${NODES} b -> d [operand=1, color=red]; a -> d -> y`,
  ])('no note for %s', async (body) => {
    expect(notesOf(await dot(body))).toBe('');
  });
});

describe('what is not read is named', () => {
  test.each([
    ['d [latency=3]', /latency= on d is ignored; latencies belong/],
    ['d -> y [distnace=1]', /distnace= on d -> y is ignored; did you mean "distance"/],
    ['d -> y [init=4]', /init= on d -> y is ignored/],
    ['d [distance=1]', /belongs on an edge/],
    ['d [datatype=f32]', /datatype= on d is ignored/],
    ['d [value=3]', /value= on d is ignored/],
    ['ii=2', /ii= on the graph is ignored/],
    ['d [opcode=add]', /more than one value.*opcode= on d/],
  ])('DOT: %s', async (extra, note) => {
    expect(notesOf(await dot(`${NODES} a -> d; b -> d; ${extra}`))).toMatch(note);
  });

  test('a result without a schedule has the notes too', async () => {
    const kernel = await dot(`${NODES} d [latency=3]; a -> d; b -> d -> y`);
    const fabric = { ...(await loadFabric('torus:2x2')), peTypes: { full: { operations: [] } } };
    const { status, notes } = await schedule({ ...quick, kernel, fabric });
    expect([status, notes.join()]).toEqual(['infeasible', expect.stringMatching(/latency=/)]);
  });

  const xml = (attributes, inner = '') =>
    `<DFG><Node idx="1" ${attributes}><OP>ADD</OP>${inner}</Node></DFG>`;
  test.each([
    ['a.xml', xml('CONTS="1"'), /conts= on <node> is ignored; did you mean "const"/],
    ['a.xml', xml('', '<Latency>3</Latency>'), /<latency> is ignored/],
    ['a.xml', xml('', '<Input idx="1"/>'), /no <Output> to match: 1 -> 1/],
    ['a.dfg', '#pragma group unroll 4\nInput: x\nOutput: x', /"#pragma group unroll 4"/],
    ['a.json', '{ "weights": [[1, 2]], "bias": [3] }', /only the weights are read: bias/],
  ])('%s: %s', async (file, text, note) => {
    expect(notesOf(await kernelFrom(text, file))).toMatch(note);
  });

  test('a repeated key of a model is named', async () => {
    const text = 'FU_TYPE A: Add64\nFU_TYPE A: ALL\nwidth: 1\nheight: 1\nSB_LAYOUT: FULL\nA\n';
    const fabric = await loadFabric({ file: 'm.sbmodel', text });
    const kernel = await kernelFrom('Input: x\ny = Abs16x4(x)\nOutput: y');
    const { notes } = await schedule({ ...quick, kernel, fabric });
    expect(notes.join()).toMatch(/line 2 of m gives fu_type A again/);
  });

  test('of a repeated key in a fabric file the later value holds, with a note', async () => {
    const text = JSON.stringify(await loadFabric('torus:2x2')).replace(/}$/, ',\n"contexts": 9}');
    const fabric = await loadFabric({ file: 'f.json', text });
    expect(fabric.contexts).toBe(9);
    const { notes } = await schedule({ ...quick, kernel: 'axpy', fabric });
    expect(notes.join()).toMatch(/f.json:2: "contexts" is given twice.*the later one holds/);
  });

  test('two values for one thing are refused', async () => {
    await expect(kernelFrom(xml('CONST="1" CONST="2"'), 'a.xml')).rejects.toThrow(/given twice/);
    await expect(kernelFrom('.listing 1\n.in n i32\n.sample n=1, n=2', 'a.lst')).rejects.toThrow(
      /two sample/,
    );
  });
});
