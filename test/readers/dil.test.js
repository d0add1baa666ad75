// DIL, from text to simulated stripes, against plain integer arithmetic.
import { expect, test } from 'vitest';
import { range } from '../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../dist/src/base/random.js';
import { loadFabric, loadKernel, schedule, simulate } from '../../dist/src/index.js';
import { lowerToStripes } from '../../dist/src/compiler/piperench/lower.js';
import { kernelFrom } from '../support.js';

const fabric = await loadFabric('piperench');
const dil = (text) => kernelFrom(text, 'test.dil');

async function outputsOf(kernel, inputs, on = fabric) {
  const report = await simulate(await schedule({ kernel, fabric: on, scheduler: 'list' }), {
    inputs,
  });
  expect(report.reason).toBeUndefined();
  return report.outputs;
}

const FIR = `typedef fixed<*,0> uint;
step(uint sample in, uint older out, uint before in, uint after out, uint weight) {
  after = before + sample * weight;
  older <1= sample;
}
chain(uint sample in, uint total out, uint weights, uint count) {
  uint x[count], y[count];
  uint i;
  step(sample, x[0], 0, y[0], weights[0]);
  for (i = 1; i < count; i = i + 1) { step(x[i-1], x[i], y[i-1], y[i], weights[i]); }
  total = y[count-1];
}
main(fixed<8,0> x in, fixed<12,0> y out) { uint w[5] = { 5,4,3,2,1 }; chain(x, y, w, 5); }`;

test('the published FIR: four live delays, six adders and twelve bits', async () => {
  const x = [1, 2, 3, 4, 5, 255, 0, 0, 255, 255, 255, 255, 255];
  for (const kernel of [await dil(FIR), await loadKernel('fir5.dil')]) {
    const { y } = await outputsOf(kernel, { x });
    expect([...y.slice(0, 8), y.at(-1)]).toEqual([5, 14, 26, 40, 55, 1315, 1046, 779, 3825]);
    const { cells, taps } = lowerToStripes(kernel, fabric);
    const count = (op) => cells.filter(({ slices }) => slices[0].op === op).length;
    expect([count('delay'), count('add'), taps[0].bits]).toEqual([4, 6, 12]);
  }
});

const netlistOf = async (expression, width, on = fabric) =>
  lowerToStripes(
    await dil(
      `main(${[...'abcd'].map((name) => `fixed<${width},0> ${name} in`)}, fixed<64,0> y out) { y = ${expression}; }`,
    ),
    on,
  );

test('the published simplifications', async () => {
  for (const expression of ['(b&5)[1,1]', 'a^a'])
    expect(await netlistOf(expression, 16)).toMatchObject({
      cells: [],
      taps: [{ bits: 1, words: [{ constant: 0 }] }],
    });
  expect((await netlistOf('(a.b)[7,0]', 16)).cells).toMatchObject([
    { slices: [{ op: 'input', bus: { source: 2, word: 0 } }] },
  ]);
  const { cells } = await netlistOf('a & b', 32, { ...fabric, columns: 6 });
  expect(
    cells.filter(({ slices }) => slices[0].op === 'and').map(({ slices }) => slices.length),
  ).toEqual([2, 2]);
});

test('erratum: three 4-bit values need six bits, and so do four', async () => {
  for (const expression of ['a+b+c', 'a+b+c+d'])
    expect((await netlistOf(expression, 4)).taps[0].bits).toBe(6);
});

test('a multiplier written in DIL, with wires read before they are assigned', async () => {
  const kernel = await dil(`typedef unsigned fixed<*,0>;
times(unsigned left in, unsigned right in, unsigned product out) {
  unsigned row[right_size + 1];
  product = row[right_size];
  for (unsigned i = 0; i < right_size; i++) row[i + 1] = row[i] + (right[i,i] ? left << i : 0);
  row[0] = 0;
}
main(in fixed<7,0> a, in fixed<5,0> b, out fixed<12,0> y) { times(a, b, y); }`);
  expect(await outputsOf(kernel, { a: [127, 3, 0], b: [31, 9, 4] })).toEqual({ y: [3937, 27, 0] });
});

test('random expressions on random fabrics equal unbounded arithmetic', async () => {
  const random = seededRandom(1);
  const truth = (holds) => BigInt(Number(holds));
  const BINARY = {
    '+': (x, y) => x + y,
    '-': (x, y) => x - y,
    '*': (x, y) => x * y,
    '&': (x, y) => x & y,
    '|': (x, y) => x | y,
    '^': (x, y) => x ^ y,
    '<': (x, y) => truth(x < y),
    '>=': (x, y) => truth(x >= y),
    '==': (x, y) => truth(x === y),
    '&&': (x, y) => truth(x !== 0n && y !== 0n),
    '/': (x, y) => (y === 0n ? -1n : x / y),
    '%': (x, y) => (y === 0n ? x : x % y),
  };
  const grow = (depth) => {
    const [name, number, places] = [
      pick(random, ['a', 'b', 'c']),
      BigInt(below(random, 300) - 60) || 1n,
      BigInt(below(random, 11)),
    ];
    if (depth === 0)
      return pick(random, [
        [name, (at) => at(name, 0)],
        [name, (at) => at(name, 0)],
        ['old', (at) => at('b', 2)],
        [`(${number})`, () => number],
      ]);
    const [[first, x], [second, y], [third, z]] = [
      grow(depth - 1),
      grow(below(random, depth)),
      grow(0),
    ];
    const [op, apply] = pick(random, Object.entries(BINARY));
    if (random() < 0.6) return [`(${first} ${op} ${second})`, (at) => apply(x(at), y(at))];
    return pick(random, [
      [`(${first} >> ${places})`, (at) => x(at) >> places],
      [`(${first} << ${places})`, (at) => x(at) << places],
      [`(${first} >> ${third}[2,0])`, (at) => x(at) >> (z(at) & 7n)],
      [
        `(${first}[${places + 6n},${places}] . ${second}[2,0])`,
        (at) => (((x(at) >> places) & 127n) << 3n) | (y(at) & 7n),
      ],
      [`(${second} ? ${first} : -${third})`, (at) => (y(at) ? x(at) : -z(at))],
    ]);
  };
  let compiled = 0;
  for (const trial of range(Number(process.env.CGRA_TRIALS ?? 30))) {
    const [text, meaning] = grow(1 + (trial % 3));
    const source = `main(fixed<5,0> a in, signed fixed<11,0> b in, fixed<16,0> c in, signed fixed<32,0> y out) { int old; old <2= b; y = ${text}; }`;
    const kernel = await dil(source).catch(
      (error) => expect(error.message).toMatch(/by zero|limit is 64/) && undefined,
    );
    if (!kernel) continue;
    const draw = (least, span) => [
      least,
      least + span - 1,
      0,
      ...range(9).map(() => least + below(random, span)),
    ];
    const inputs = { a: draw(0, 32), b: draw(-1024, 2048), c: draw(0, 65536).reverse() };
    const on = {
      ...fabric,
      columns: pick(random, [3, 4, 7, 16]),
      bits: pick(random, [3, 8, 16]),
      passRegisters: 64,
      levels: 1 + (trial % 3),
      physicalStripes: pick(random, [2, 5, 31]),
    };
    const expected = range(12).map((item) =>
      Number(
        BigInt.asIntN(
          32,
          meaning((name, back) => BigInt(inputs[name][item - back] ?? 0)),
        ),
      ),
    );
    expect((await outputsOf(kernel, inputs, on)).y, text).toEqual(expected);
    compiled++;
  }
  expect(compiled).toBeGreaterThan(25);
});

test('the bundled FIR, DCT, CORDIC and IDEA round compute what they claim', async () => {
  const random = seededRandom(2);
  const { y: response } = await outputsOf('fir20.dil', { x: [1, ...Array(20).fill(0)] });
  expect([response.slice(0, 3), response.slice(10, 20).reverse(), response[20]]).toEqual([
    [3, 9, 21],
    response.slice(0, 10),
    0,
  ]);

  const x = [
    Array(8).fill(-128),
    ...range(5).map(() => range(8).map(() => below(random, 256) - 128)),
  ];
  (await outputsOf('dct8.dil', { x })).y.forEach((row, item) =>
    row.forEach((value, k) => {
      const exact =
        x[item].reduce(
          (total, sample, n) => total + sample * Math.cos(((2 * n + 1) * k * Math.PI) / 16),
          0,
        ) / (k === 0 ? Math.sqrt(8) : 2);
      expect(Math.abs(value - exact)).toBeLessThan(3);
    }),
  );

  const angle = [0, 4289, -9000, 12000];
  const { u, v } = await outputsOf('cordic12.dil', {
    x: angle.map(() => 8000),
    y: angle.map(() => -3000),
    angle,
  });
  angle.forEach((turn, item) => {
    const [cos, sin] = [Math.cos, Math.sin].map((part) => 1.64676 * part(turn / 8192));
    expect(
      Math.hypot(u[item] - (8000 * cos + 3000 * sin), v[item] - (8000 * sin - 3000 * cos)),
    ).toBeLessThan(20);
  });

  const key = [0x3a94, 0xd63f, 0xe73a, 0x7b21, 0x9c45, 0x1f0b];
  const times = (word, factor) => (((word || 65536) * factor) % 65537) & 65535;
  const round = (block) => {
    const [a, b, c, d] = [
      times(block[0], key[0]),
      (block[1] + key[1]) & 65535,
      (block[2] + key[2]) & 65535,
      times(block[3], key[3]),
    ];
    const e = times(a ^ c, key[4]);
    const f = times(((b ^ d) + e) & 65535, key[5]);
    return [a ^ f, c ^ f, b ^ ((e + f) & 65535), d ^ ((e + f) & 65535)];
  };
  const blocks = [[0, 0, 0, 0], ...range(20).map(() => range(4).map(() => below(random, 65536)))];
  expect((await outputsOf('idea-round.dil', { x: blocks })).y).toEqual(blocks.map(round));
});

test.each([
  ['y = a +;', /:2:8: expected a value, found ";"/],
  ['y = a', /:2:6: expected ";"/],
  ['y = aa;', /:2:5: "aa" is not declared; did you mean "a"/],
  ['y = a; y = 1;', /:2:8: "y" is assigned twice/],
  ['uint t; y = t;', /:2:13: "t" is never assigned/],
  ['uint t; t <1= t + a; y = t;', /:2:\d+: "t" depends on itself/],
  ['uint t[2]; t[2] = a;', /:2:13: the index 2 is outside 0 to 1/],
  ['y = a[1,3];', /:2:6: \[1,3\] is no bit range/],
  ['y = a / 0;', /:2:7: division by zero/],
  ['y = (a << 70) >> 65;', /needs 78 bits/],
  ['if (a) y = 1;', /:2:5: .*known at compile time/],
  ['for (uint i = 0; 1; i++) {}', /does a loop never end/],
  ['main(a, y);', /nested more than/],
  ['mian(a);', /no module "mian"/],
  ['unit t;', /:2:1: unknown type "unit"/],
  ['fixed<8,2> t;', /:2:9: fractional bits/],
  ['/* y = a;', /:2:1: this comment is never closed/],
])('%s is refused at its place', async (body, message) => {
  await expect(dil(`main(fixed<8,0> a in, fixed<8,0> y out) {\n${body}\n}`)).rejects.toThrow(
    message,
  );
});
