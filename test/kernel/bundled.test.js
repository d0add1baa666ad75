// Each bundled kernel against the plain formula that it stands for.
import { basename, extname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { packagePath } from '../../dist/src/base/files.js';
import { range } from '../../dist/src/base/lists.js';
import { loadKernel, schedule, simulate } from '../../dist/src/index.js';
import { interpret } from '../../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../../dist/src/kernel/random-stimulus.js';
import { joinLanes, splitLanes, toFloatPair, wrap } from '../../dist/src/kernel/words.js';
import { kernelFilesIn } from '../../dist/src/workbench/load.js';

const namesIn = (folder) =>
  kernelFilesIn(packagePath('benchmarks/kernels', folder))
    .map((file) => basename(file, extname(file)))
    .sort();
const total = (terms) => terms.reduce((sum, term) => sum + term);
const dot = (left, right) => total(left.map((value, index) => value * right[index]));
const largest = (values) => values.reduce((most, value) => (value > most ? value : most));
/** Applies `formula` to each 16-bit lane of the given words. */
const channels = (words, formula) =>
  joinLanes(
    range(4).map((lane) => formula(words.map((word) => splitLanes(word, 16)[lane]))),
    16,
  );
const accumulate = (state, key, term, control) => {
  const sum = (state[key] ?? 0n) + (control & 4n ? 0n : term);
  state[key] = control & 1n ? 0n : sum;
  return control & 2n ? null : sum;
};

const INTEGER = {
  axpy: ({ a, x, b }) => ({ y: [a[0] * x[0] + b[0]] }),
  mac: ({ a, b, control }, state) => ({ sum: [accumulate(state, 0, a[0] * b[0], control[0])] }),
  'square-diff': ({ x: [x] }) => ({ y: [x * x - x] }),
  horner3: ({ x: [x], c }) => ({ y: [dot(c, [1n, x, x ** 2n, x ** 3n])] }),
  fir4: ({ x }) => ({ y: [dot(x, [3n, -5n, 7n, 2n])] }),
  fir8: ({ x, h }) => ({ y: [dot(x, h)] }),
  'fir-symmetric': ({ x, h }) => ({ y: [dot(x, [...h, ...h.toReversed()])] }),
  gemm2x2: ({ A, B, C }) => ({
    D: C.map((c, at) => c + A[at & 2] * B[at & 1] + A[(at & 2) + 1] * B[2 + (at & 1)]),
  }),
  rank1: ({ a, row, control }, state) => ({
    c: row.map((b, lane) => accumulate(state, lane, a[0] * b, control[0])),
  }),
  stencil3: ({ x }) => ({ y: range(4).map((at) => dot(x.slice(at, at + 3), [1n, 2n, 1n])) }),
  laplace5: ({ ring, centre }) => ({ y: [total(ring) - 4n * centre[0]] }),
  conv3x3: ({ top, middle, bottom }) => ({
    y: [
      channels(
        [...top, ...middle, ...bottom],
        (pixels) => wrap(dot(pixels, [1n, 2n, 1n, 2n, 4n, 2n, 1n, 2n, 1n]), 16) / 16n,
      ),
    ],
  }),
  conv1d: ({ x, w }) => ({ y: [dot(w, x), dot(w, x.slice(1))] }),
  neuron: ({ x, w, bias }) => {
    const lanes = (words) => words.flatMap((word) => splitLanes(word, 16));
    const sum = wrap(dot(lanes(x), lanes(w)) + bias[0], 16);
    return { y: [(1024n * sum) / (1024n + sum)] };
  },
  maxpool: ({ upper, lower }) => ({
    y: [0, 2].map((at) =>
      channels([...upper.slice(at, at + 2), ...lower.slice(at, at + 2)], largest),
    ),
  }),
  avgpool: ({ x }) => ({ y: [channels(x, (pixels) => wrap(total(pixels), 16) / 4n)] }),
  spmv2: ({ value, gathered, control }, state) => ({
    y: [accumulate(state, 0, dot(value, gathered), control[0])],
  }),
  sum8: ({ x }) => ({ y: [total(x)] }),
  distance4: ({ p, q }) => ({ y: [total(p.map((value, axis) => (value - q[axis]) ** 2n))] }),
};

const plus = (...terms) => [total(terms.map(([re]) => re)), total(terms.map(([, im]) => im))];
const mul = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const minus = (left, right) => plus(left, mul(right, [-1, 0]));
const turn = (quarters) => [
  Math.cos((quarters * Math.PI) / 2),
  -Math.sin((quarters * Math.PI) / 2),
];

const COMPLEX = {
  butterfly2: ({ a, b, w }) => ({ y: [plus(a[0], mul(w[0], b[0])), minus(a[0], mul(w[0], b[0]))] }),
  butterfly4: ({ x, w }) => ({
    y: range(4).map((k) =>
      plus(...x.map((value, n) => mul(mul(value, w[n - 1] ?? [1, 0]), turn(n * k)))),
    ),
  }),
  householder: ({ a, v, s }) => ({ y: a.map((value, at) => minus(value, mul(v[at], s[0]))) }),
  givens: ({ x: [x], y: [y], c: [c], s: [s] }) => ({
    r: [
      range(2).map((at) => c[at] * x[at] + s[at] * y[at]),
      range(2).map((at) => c[at] * y[at] - s[at] * x[at]),
    ],
  }),
  'cholesky-step': ({ a, l: [[re, im]], m, pivot: [[pivot]] }) => ({
    y: [minus(a[0], mul([re, -im], m[0]))],
    scale: [[pivot ** -0.5, pivot ** -0.5]],
  }),
  cmac4: ({ a, b, u }, state, { control: [control] }) => {
    const sum = plus(state.sum ?? [0, 0], ...a.map((value, at) => mul(value, b[at])));
    state.sum = control === 0n || control === 2n ? sum : [0, 0];
    return {
      y: [control === 2n || control === 3n ? null : sum],
      mean: [mul(plus(...u), [0.25, 0])],
    };
  },
};

const mapValues = (object, change) =>
  Object.fromEntries(
    Object.entries(object).map(([name, lanes]) => [
      name,
      lanes.map((lane) => lane && change(lane)),
    ]),
  );
const near = (value) => (Number.isNaN(value) ? value : expect.closeTo(value, 3));

async function firings(name) {
  const kernel = await loadKernel(name);
  const stimulus = randomStimulus(kernel, 40, 7);
  const { outputs } = interpret(kernel, stimulus);
  const at = (streams, firing) =>
    Object.fromEntries([...streams].map(([port, all]) => [port, all[firing]]));
  return range(40).map((firing) => ({
    inputs: at(stimulus.streams, firing),
    outputs: at(outputs, firing),
  }));
}

describe('dataflow kernels', () => {
  test('every one has a formula', () => {
    expect(namesIn('dataflow')).toEqual(Object.keys({ ...INTEGER, ...COMPLEX }).sort());
  });

  test.each(Object.keys(INTEGER))('%s', async (name) => {
    const state = {};
    for (const { inputs, outputs } of await firings(name))
      expect(outputs).toEqual(mapValues(INTEGER[name](inputs, state), wrap));
  });

  test.each(Object.keys(COMPLEX))('%s', async (name) => {
    const state = {};
    const pairs = (ports) =>
      Object.fromEntries(
        Object.entries(ports).map(([port, lanes]) => [
          port,
          lanes.map((word) => (word === null ? null : toFloatPair(word))),
        ]),
      );
    for (const { inputs, outputs } of await firings(name)) {
      expect(pairs(outputs)).toEqual(
        mapValues(COMPLEX[name](pairs(inputs), state, inputs), (pair) => pair.map(near)),
      );
    }
  });

  test.each(namesIn('dataflow'))('%s reaches zero mismatch on a paper fabric', async (kernel) => {
    const { metrics, fabric } = await schedule({ kernel, scheduler: 'negotiate', timeLimit: 100 });
    expect([metrics.mismatch, fabric.name.slice(0, 5)]).toEqual([0, 'paper']);
  });
});

const x = [5, -2, 9, 0, 13, -7];
const scan = (step, start) => x.map((value, at) => (start = step(start, value, at)));
const past = (list, at) => list[at] ?? 0;

/** Per loop kernel: its inputs, and what six iterations must give. */
const LOOPS = {
  'prefix-sum': [{ x }, { y: scan((sum, value) => sum + value, 0) }],
  fibonacci: [{}, { y: [1, 2, 3, 5, 8, 13] }],
  'dot-loop': [{ A: x, B: [1, 2, 3, 4, 5, 6] }, { total: dot(x, [1, 2, 3, 4, 5, 6]) }],
  'saxpy-loop': [{ a: 0.5, X: x, Y: [1, 1, 1, 1, 1, 1] }, { Y: x.map((value) => value / 2 + 1) }],
  'delay-line': [
    { x },
    {
      y: x.map((_, at) =>
        dot(
          [3, -5, 7, 2],
          range(4).map((back) => past(x, at - back)),
        ),
      ),
    },
  ],
  biquad: [
    { x },
    {
      y: x.reduce((y, value, at) => [...y, value + past(y, at - 1) / 2 - past(y, at - 2) / 4], []),
    },
  ],
  'count-bins': [
    { x, H: range(8).fill(0) },
    { H: range(8).map((bin) => x.filter((value) => (value & 7) === bin).length) },
  ],
  'keep-positive': [
    { x, P: [0, 0, 0, 0] },
    { P: [5, 9, 13, 0], count: 3 },
  ],
  argmax: [{ x }, { largest: 13, position: 4 }],
  xorshift: [
    {},
    {
      y: scan(
        (state) =>
          [(s) => s << 13, (s) => s >>> 17, (s) => s << 5].reduce(
            (s, shift) => s ^ shift(s),
            state,
          ),
        1,
      ),
    },
  ],
  // zlib's adler32 of the same six bytes.
  adler: [
    { x: [...'Wikipe'].map((letter) => letter.charCodeAt(0)) },
    { checksum: (2121 << 16) | 618 },
  ],
  rotate: [
    {},
    Object.fromEntries(
      [
        ['x', Math.cos],
        ['y', Math.sin],
      ].map(([name, part]) => [
        name,
        x.map((_, at) => near(part((at + 1) * Math.atan2(0.6, 0.8)))),
      ]),
    ),
  ],
};

describe('loop kernels', () => {
  test('every one has a formula', () =>
    expect(namesIn('loops')).toEqual(Object.keys(LOOPS).sort()));

  test.each(
    Object.keys(LOOPS).flatMap((name) =>
      ['torus4x4', 'mesh4x4', 'adres4x4', 'hycube4x4'].map((fabric) => [name, fabric]),
    ),
  )('%s on %s', async (name, fabric) => {
    const [inputs, outputs] = LOOPS[name];
    const result = await schedule({ kernel: `${name}.dot`, fabric, scheduler: 'negotiate' });
    const report = await simulate(result, { inputs, iterations: 6 });
    expect(report.outputs).toEqual(outputs);
    expect(report.cycles).toBe(5 * result.metrics.ii + result.metrics.latency);
  });
});
