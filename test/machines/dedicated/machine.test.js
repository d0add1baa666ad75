import { join } from 'node:path';
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { loadFabric, schedule, simulate, verify } from '../../../dist/src/index.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { configure } from '../../../dist/src/machines/dedicated/configure.js';
import { laneSwitches } from '../../../dist/src/machines/dedicated/geometry.js';
import { simulateConfiguration } from '../../../dist/src/machines/dedicated/simulate.js';
import { verifyDedicated } from '../../../dist/src/machines/dedicated/verify.js';
import { CORPUS, corpusTest, kernelFrom } from '../../support.js';
import { randomFabric, randomKernel } from './random-problems.js';

/** Figure 4 of Nowatzki et al.: a short path of 2 cycles and a FIFO of 2, against a long path of 5. */
async function figure4() {
  const kernel = await kernelFrom(
    'Input: x\nsource = Copy(x)\nfar = Copy(source)\ny = Add64(source, far)\nOutput: y',
  );
  const ports = { inputPorts: [{ id: 0, lanes: [3, 6] }], outputPorts: [{ id: 0, lanes: [3] }] };
  const fabric = { ...(await loadFabric('dedicated:2x2')), fifo: 2, ...ports };
  const route = (path, last = 0) => ({
    path: path.split(' '),
    delays: path.split(' ').map((_, at, all) => (at === all.length - 1 ? last : 0)),
  });
  const placement = [
    { kind: 'input', name: 'x', lane: 0, port: 0, resource: 'in:6', time: 0 },
    { kind: 'op', name: 'source', resource: 'pe:0,0', time: 1 },
    { kind: 'op', name: 'far', resource: 'pe:1,0', time: 4 },
    { kind: 'op', name: 'y', resource: 'pe:1,1', time: 6 },
    { kind: 'output', name: 'y', lane: 0, port: 0, resource: 'out:3', time: 8 },
  ];
  const routes = [
    route('in:6 sw:0,0 pe:0,0'),
    route('pe:0,0 sw:1,1 sw:1,0 pe:1,0'),
    route('pe:0,0 sw:1,1 pe:1,1', 2),
    route('pe:1,0 sw:2,1 pe:1,1'),
    route('pe:1,1 sw:2,2 out:3'),
  ];
  return { kernel, fabric, mapping: { placement, routes } };
}

test("the paper's Figure 4: II 3/2 runs, and II 1 overflows", async () => {
  const { kernel, fabric, mapping } = await figure4();
  expect(verifyDedicated(kernel, fabric, mapping).metrics).toEqual({
    mismatch: 1,
    latency: 8,
    throughput: 2 / 3,
  });
  const run = (throttle) =>
    simulateConfiguration(configure(kernel, fabric, mapping), randomStimulus(kernel, 9, 1), {
      throttle,
    });
  expect(run(true)).toMatchObject({
    fault: undefined,
    measured: { throughput: 2 / 3 },
    cycles: 21,
  });
  // The third value reaches the short path's FIFO one cycle before the first one's partner.
  expect(run(false).fault).toMatchObject({ cycle: 5, resource: 'pe:1,1' });
});

test.each([
  ['placement', /not placed/, ({ placement }) => placement.pop()],
  ['placement', /cannot sit on pe:5,5/, ({ placement }) => (placement[1].resource = 'pe:5,5')],
  ['placement', /cannot run Add64/, (_, fabric) => (fabric.peTypes = { any: [] })],
  ['ports', /not a later lane/, (_, fabric) => (fabric.inputPorts = [{ id: 0, lanes: [3] }])],
  ['flow', /no route from far to y/, ({ routes }) => routes.splice(3, 1)],
  ['flow', /no link sw:1,1>sw:2,0/, ({ routes }) => (routes[1].path[2] = 'sw:2,0')],
  ['fifo', /cannot delay by 3/, ({ routes }) => (routes[2].delays[2] = 3)],
  ['fifo', /out:3 cannot delay/, ({ routes }) => (routes[4].delays[2] = 1)],
  [
    'capacity',
    /sw:2,1>pe:1,1 holds both/,
    ({ routes }) =>
      (routes[2] = { path: ['pe:0,0', 'sw:1,1', 'sw:2,1', 'pe:1,1'], delays: [0, 0, 0, 0] }),
  ],
  [
    'capacity',
    /pe:1,0 holds both op far and a passthrough/,
    ({ routes }) =>
      (routes[2] = {
        path: ['pe:0,0', 'sw:1,1', 'pe:1,0', 'sw:2,1', 'sw:2,2', 'pe:1,1'],
        delays: [0, 0, 0, 0, 0, 0],
      }),
  ],
  ['arrival', /y fires at cycle 6, not 5/, ({ placement }) => (placement[3].time = 5)],
  ['pins', /far is pinned to pe:0,1/, (_, __, pins) => (pins.pins = { far: 'pe:0,1' })],
  ['pins', /sw:1,0 is forbidden/, (_, __, pins) => (pins.forbid = ['sw:1,0'])],
])('the rule %s catches %s', async (rule, message, corrupt) => {
  const { kernel, fabric, mapping } = await figure4();
  const pins = {};
  corrupt(mapping, fabric, pins);
  expect(verifyDedicated(kernel, fabric, mapping, pins).violations).toContainEqual({
    rule,
    message: expect.stringMatching(message),
  });
});

test('random schedules verify, run at their predicted rate, and do not survive corruption', async () => {
  const seen = { matched: 0, mismatched: 0 };
  const property = fc.asyncProperty(fc.nat(1e9), async (seed) => {
    const random = seededRandom(seed);
    const kernel = randomKernel(random, {
      lanes: 1 + below(random, 4),
      operations: 1 + below(random, 8),
      outputs: 1 + below(random, 3),
    });
    const fabric = randomFabric(random, {
      width: 3 + below(random, 2),
      height: 3,
      fifo: below(random, 4),
      perSwitch: 2,
    });
    const first = new AbortController();
    const scheduler = pick(random, ['negotiate', 'list', 'H']);
    const result = await schedule({
      kernel,
      fabric,
      scheduler,
      seed,
      signal: first.signal,
      onProgress: ({ best }) => best && first.abort(),
    });
    if (!result.simulation) return;
    const { mismatch, throughput } = result.metrics;
    seen[mismatch > 0 ? 'mismatched' : 'matched']++;
    const report = await simulate(result, { throttle: mismatch > 0, seed: 9 });
    expect(report).toMatchObject({
      passed: true,
      measured: { throughput: expect.closeTo(throughput, 9) },
    });

    const broken = structuredClone(result);
    const [route, entry] = [pick(random, broken.routes), pick(random, broken.placement)];
    pick(random, [
      () => entry.time++,
      () => (entry.resource = broken.placement.find((other) => other !== entry).resource),
      () => route.path.splice(1, 1) && route.delays.splice(1, 1),
      () => (route.delays[route.delays.length - 1] += fabric.fifo + 1),
      () => broken.metrics.latency--,
    ])();
    expect((await verify(broken)).violations).not.toEqual([]);
  });
  await fc.assert(property, { seed: 1, numRuns: 150, endOnFailure: true });
  expect(Math.min(seen.matched, seen.mismatched)).toBeGreaterThan(20);
});

test('an operation that is not pipelined caps the rate', async () => {
  const kernel = await kernelFrom('Input: a\ny = CplxGivensCos(a, a)\nOutput: y');
  const { metrics, simulation } = await schedule({
    kernel,
    fabric: 'dedicated:2x2',
    scheduler: 'negotiate',
  });
  expect([metrics.throughput, simulation.throughput]).toEqual([1 / 7, 1 / 7]);
});

test.each([
  ['Input: a\ny = FDiv(a, a)\nOutput: y', /no PE can run FDiv \(needed by y\)/],
  [
    `Input: y\n${'y = Sig16(y)\n'.repeat(3)}Output: y`,
    /too few PEs: 3 operations \(3 Sig16\) can run on only 2 PEs/,
  ],
  ['Input: a [9]\nOutput: a0', /no input port of the fabric has room for a \(9 lanes\)/],
  [
    'Input: a [8]\nInput: b [8]\nInput: c [5]\nOutput: a0',
    /too few input ports: .* only 2 are wide enough/,
  ],
])('a shortage is infeasible at once: %#', async (text, reason) => {
  expect(await schedule({ kernel: await kernelFrom(text), fabric: 'paper5x4' })).toMatchObject({
    status: 'infeasible',
    reason: expect.stringMatching(reason),
  });
});

describe('.sbmodel', () => {
  const MODEL =
    '[fu-model]\nFU_TYPE A: Add64:1, ICmp-EQ: 2\n[sub-model]\nwidth: 2\nheight: 1\nio_layout: three_in_two_out\nins_per_switch: 1\nouts_per_switch: 1\nDY_LAYOUT: FULL\nA A\n[io-model]\nVPORT_IN 0: 1:0\nVPORT_IN 0: 3:5, 0:1, # again\n';
  const read = (text) => loadFabric({ file: 'm.sbmodel', text });

  test('a repeated port replaces the earlier one, and lanes go by position', async () => {
    const fabric = await read(MODEL);
    expect(fabric.inputPorts).toEqual([{ id: 0, lanes: [3, 0] }]);
    expect(laneSwitches(fabric)).toEqual({
      inputs: [
        [0, 1],
        [0, 0],
        [1, 0],
        [2, 0],
      ],
      outputs: [
        [1, 1],
        [2, 1],
        [2, 0],
      ],
    });
    expect(
      (
        await schedule({
          kernel: await kernelFrom('Input: a\ny = icmpeq(a, 1)\nOutput: y'),
          fabric,
          scheduler: 'negotiate',
        })
      ).simulation.passed,
    ).toBe(true);
  });

  test.each([
    ['A A\n', 'A B\n', /m.sbmodel:10: unknown PE type "B"/],
    ['A A\n', 'A\n', /:10: this row has 1 PEs/],
    ['width', 'widht', /:4: "widht" is not supported; did you mean "width"/],
    ['width: 2', 'width: 99', /:4: width: Too big/],
    ['FULL', 'RANDOM', /:9: "DY_LAYOUT: RANDOM" is not supported/],
    ['3:5', '9:5', /:13: there is no lane 9/],
  ])('refusal %#', (from, to, message) =>
    expect(read(MODEL.replace(from, to))).rejects.toThrow(message),
  );

  corpusTest("every PolyArch model loads, and the paper's two equal the bundled ones", async () => {
    const folder = join(CORPUS, 'polyarch/models');
    for (const file of readdirSync(folder))
      expect((await loadFabric(join(folder, file))).layout.length).toBeGreaterThan(3);
    const shape = ({ layout, peTypes, inputPorts, outputPorts, ioLayout }) => [
      layout.flat().map((type) => peTypes[type].toSorted()),
      inputPorts,
      outputPorts,
      ioLayout,
    ];
    for (const [ours, theirs] of [
      ['paper5x5', 'revel'],
      ['paper5x4', 'diannao_simd64'],
    ]) {
      expect(shape(await loadFabric(ours))).toEqual(
        shape(await loadFabric(join(folder, `${theirs}.sbmodel`))),
      );
    }
  });
});
