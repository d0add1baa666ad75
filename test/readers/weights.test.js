import { expect, test } from 'vitest';
import { blockCsv } from '../../benchmarks/blocks.js';
import { loadKernel, simulate } from '../../dist/src/index.js';
import { map } from '../mappers.js';
import { kernelFrom } from '../support.js';

const read = (text, file = 'w.csv') => kernelFrom(text, file);
const plain = await read('1,0,-2\n0,3,0\n');

test.each([
  [
    'numpy savetxt',
    '1.000000e+00 0.000000e+00 -2.000000e+00\n0.000000e+00 3.000000e+00 0.000000e+00\n',
  ],
  ['semicolons and decimal commas', '\ufeff1,0;0,0;-2,0\r\n0,0;3,0;0,0\r\n'],
  ['tabs', '1\t0\t-2\n0\t3\t0'],
  ['blank cells for zeros', '1,,-2\n,3,\n'],
  ['a title and empty rows', 'Layer one,,\n,,\n1,0,-2\n,,\n0,3,0\n'],
  ['a margin', ',,,\n,1,0,-2\n,0,3,0\n'],
  ['pandas', ',0,1,2\n0,1,0,-2\n1,0,3,0\n'],
  ['JSON', '[[1, 0, -2], [0, 3, 0]]', 'w.json'],
  ['a JSON object', '{"weights": [[1.0, 0, -2], [0, 3, 0]]}', 'w.json'],
  ['1x1 convolutions', '[[[[1]], [[0]], [[-2]]], [[[0]], [[3]], [[0]]]]', 'w.json'],
])('%s gives the same kernel', async (_, text, file) => {
  expect(await read(text, file)).toEqual(plain);
});

test('labels name the ports, and the fabric computes the matrix-vector product', async () => {
  const result = await map(
    await read('kernel,r,g,b\nwarm,1,0,-2\ngreen,0,3,0\n'),
    undefined,
    'sparsemap',
  );
  expect(result.fabric.name).toBe('streaming');
  const { outputs } = await simulate(result, { inputs: { r: [1, 10], g: [2, 20], b: [3, -30] } });
  expect(outputs).toEqual({ warm: [-5, 70], green: [6, 60] });
});

test('labels may stand in any column, and a column of notes is left out by name', async () => {
  const { nodes } = await read('kernel,r,g\nwarm,1,0\ncool,0,3\n');
  expect((await read('r,g,kernel\n1,0,warm\n0,3,cool\n')).nodes).toEqual(nodes);
  expect(await read('kernel,r,remarks,g\nwarm,1,,0\ncool,0,tuned;twice,3\n')).toMatchObject({
    nodes,
    assumptions: [expect.stringMatching(/no weights: remarks$/)],
  });
  await expect(read('r,g\n1,NaN\n2,NaN\n')).rejects.toThrow(/"NaN" in column 2/);
});

test('fractions are scaled to whole numbers, no weight becomes zero, and the result says so', async () => {
  const constants = ({ nodes }) =>
    nodes.flatMap(({ operands }) => operands.flatMap(({ constant }) => constant ?? []));
  const exact = await read('0.25,1.5');
  expect([constants(exact), exact.assumptions]).toEqual([
    ['25', '150'],
    [expect.stringMatching(/by 100 to/)],
  ]);
  const rounded = await read('0.123456789,1e-12');
  expect([constants(rounded), rounded.assumptions]).toEqual([
    ['12346', '1'],
    [expect.stringMatching(/rounded/)],
  ]);
});

test('unused channels and empty kernels are left out, and named', async () => {
  const { nodes, assumptions } = await read('0,2\n0,0');
  expect(nodes.map(({ name }) => name)).toEqual(['x1', 'm0_1', 'y0']);
  expect(assumptions[0]).toMatch(/x0 and y1/);
});

test.each([
  ['1,2\n3,nan', 'w.csv', /w\.csv:2: "nan" in column 2 is not a number/],
  ['1,2\nx,4', 'w.csv', /w\.csv:2: "x" in column 1/],
  ['1,2\n#DIV/0!,4', 'w.csv', /w\.csv:2:1: "#DIV\/0!" is not a number/],
  ['1,5;1.200', 'w.csv', /thousands separators/],
  ['0,0', 'w.csv', /every weight is zero/],
  ['', 'w.csv', /no numbers/],
  ['a,a\n1,2', 'w.csv', /"a" is used twice/],
  ['1e10', 'w.csv', /32 bits/],
  ['[[1, 2],\n[3]]', 'w.json', /w\.json:2:1: .*has 1 weights/],
  ['[[1, null]]', 'w.json', /null is not a number/],
  ['{"format": "cgra-fabric"}', 'w.json', /cgra-fabric file, not a kernel/],
])('%j is refused', async (text, file, message) => {
  await expect(read(text, file)).rejects.toThrow(message);
});

test('the generator makes the bundled blocks', async () => {
  expect((await read(blockCsv(4, 6, 16, 3, 1))).nodes).toEqual(
    (await loadKernel('block1-like')).nodes,
  );
});
