import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { loadFabric, loadKernel, loadResult, picture, simulate } from '../../../dist/src/index.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { configureRelay } from '../../../dist/src/machines/relay/configure.js';
import { channelBetween } from '../../../dist/src/machines/relay/fabric.js';
import { simulateRelay } from '../../../dist/src/machines/relay/simulate.js';
import { relayLadder } from '../../../dist/src/problem/relay/ladder.js';
import { candidateSites } from '../../../dist/src/schedulers/relay/list-placement.js';
import { relaxAndRoute } from '../../../dist/src/schedulers/relay/rip-up.js';
import {
  ACCUMULATOR,
  buildModel,
  fabricWith,
  map,
  randomKernel,
  statusOf,
  violationAfter,
} from '../../mappers.js';
import { CORPUS, corpusTest, kernelFrom } from '../../support.js';

const small = await loadFabric('relay-small');

/** A kernel in which node i reads the nodes `reads[i]`. */
function graph(...reads) {
  const nodes = reads.map((sources, index) => ({
    kind: 'op',
    name: `n${index}`,
    op: 'mix',
    operands: [...sources.map((node) => ({ node })), { invariant: 'k' }],
  }));
  return { name: 'graph', nodes };
}

/** Routes nodes that are fixed at [PE, step], leaving out the arcs that `busy` names. */
function routed(kernel, spots, { reuse = true, relaxation = false, busy } = {}) {
  const ladder = relayLadder(kernel, small);
  const whole = ladder.problemAt(0);
  const arcs = whole.network.arcs.filter(({ name }) => !busy?.test(name));
  const problem = { ...whole, network: { ...whole.network, arcs } };
  const firings = spots.map(([site, time]) => ({ site, time }));
  let candidate;
  Array.from(
    relaxAndRoute(
      problem,
      firings,
      { reuse, relaxation },
      (found) => (candidate = ladder.decode(problem, found)),
    ),
  );
  return candidate;
}

test('corner to corner takes two cycles: PE0 vertical, then PE12 horizontal', () => {
  const problem = relayLadder(graph([], [0]), small).problemAt(0);
  expect(candidateSites(problem, [15], [{ site: 0, time: 0 }], 1)).toEqual([]);
  const { mapping } = routed(
    graph([], [0]),
    [
      [0, 0],
      [15, 2],
    ],
    { busy: /^pe:0,0\.horizontal/ },
  );
  expect(mapping.routes).toMatchObject([{ path: ['pe:0,0', 'pe:0,3', 'pe:3,3'], times: [1, 2] }]);
  expect(channelBetween(small, 'pe:0,0', 'pe:0,3')).toBe('pe:0,0.vertical');
  expect(channelBetween(small, 'pe:0,3', 'pe:3,3')).toBe('pe:0,3.horizontal');
});

test("with PE1's horizontal channel busy, the way to PE3 is PE5, PE7 and a vertical hop", () => {
  const { mapping } = routed(
    graph([], [0]),
    [
      [1, 0],
      [3, 3],
    ],
    { busy: /^pe:1,0\.horizontal/ },
  );
  expect(mapping.routes).toMatchObject([
    { path: ['pe:1,0', 'pe:1,1', 'pe:3,1', 'pe:3,0'], times: [1, 2, 3] },
  ]);
  expect(channelBetween(small, 'pe:3,1', 'pe:3,0')).toBe('pe:3,1.vertical');
});

test('candidate sets {0,2,4,8}, {4,5,7} and {3,4,9} leave PE4, and nothing once it is taken', () => {
  const sets = [
    [0, 2, 4, 8],
    [4, 5, 7],
    [3, 4, 9],
  ];
  // The published sets fit no tile, so three producers are wired to exactly those PEs.
  const sites = range(16).map((pe) => ({ writes: pe, reads: 16 + pe }));
  const arcs = sets.flatMap((pes, index) =>
    pes.map((pe) => ({ from: 10 + index, to: 16 + pe, delay: 0, resource: -1 })),
  );
  const problem = { sites, network: { points: range(32).map(String), resources: [], arcs } };
  const operands = sets.map((_, index) => ({ site: 10 + index, time: 0 }));
  expect(operands.map((one) => candidateSites(problem, range(16), [one], 1))).toEqual(sets);
  expect(candidateSites(problem, range(16), operands, 1)).toEqual([4]);
  expect(candidateSites(problem, range(16).toSpliced(4, 1), operands, 1)).toEqual([]);
});

test('one value with three consumers takes four links without reuse and three with it', () => {
  const [kernel, spots] = [
    graph([], [0], [0], [0]),
    [
      [0, 0],
      [1, 1],
      [2, 1],
      [14, 4],
    ],
  ];
  const busy = /^pe:0,0\.vertical/;
  expect(routed(kernel, spots, { busy }).metrics.links).toBe(3);
  const unshared = routed(
    kernel,
    [
      [0, 0],
      [1, 1],
      [2, 1],
      [15, 4],
    ],
    { busy, reuse: false },
  );
  expect(unshared.metrics.links).toBe(4);
  expect(
    routed(
      kernel,
      [
        [0, 0],
        [1, 1],
        [3, 1],
        [15, 4],
      ],
      { busy },
    ).metrics.links,
  ).toBe(3);
});

test('three operands for two write ports need an inserted step', () => {
  const [kernel, spots] = [
    graph([], [], [], [0, 1, 2]),
    [
      [1, 0],
      [2, 0],
      [3, 0],
      [0, 1],
    ],
  ];
  expect(routed(kernel, spots)).toBeUndefined();
  expect(routed(kernel, spots, { relaxation: true }).metrics.cycles).toBe(3);
});

test('tiles meet only at facing border PEs', async () => {
  const large = await loadFabric('relay');
  expect(channelBetween(large, 'pe:3,0', 'pe:4,0')).toBe('pe:3,0>pe:4,0');
  expect(channelBetween(large, 'pe:2,0', 'pe:4,0')).toBeUndefined();
});

test('the optimum is where the exact model turns feasible, and no heuristic beats it', async () => {
  const fabric = await fabricWith('relay-small', {
    tileSide: 2,
    memoryPes: [0],
    readPorts: 1,
    writePorts: 1,
    bypassRegisters: 2,
  });
  for (const seed of range(2)) {
    const kernel = await randomKernel(seed, 8);
    const { status, metrics } = await map(kernel, fabric, 'exact');
    expect(status).toBe('optimal');
    const within = async (cycles) =>
      statusOf(await buildModel({ kernel, fabric, limits: { cycles } }));
    expect([await within(metrics.cycles - 1), await within(metrics.cycles)]).toEqual([
      'infeasible',
      'optimal',
    ]);
    expect((await map(kernel, fabric, 'fdr')).metrics.cycles ?? Infinity).toBeGreaterThanOrEqual(
      metrics.cycles,
    );
  }
});

test('hybrid keeps the PEs of fdr and is no longer', async () => {
  const [fdr, hybrid] = [
    await map('idct-row-like', small, 'fdr'),
    await map('idct-row-like', small, 'hybrid'),
  ];
  expect(hybrid.placement.map(({ resource }) => resource)).toEqual(
    fdr.placement.map(({ resource }) => resource),
  );
  expect(hybrid.metrics.cycles).toBeLessThanOrEqual(fdr.metrics.cycles);
});

test('a kernel that the machine cannot run is infeasible, with the reason', async () => {
  const carried = await map(await kernelFrom(ACCUMULATOR, 'sum.dot'), small, 'auto');
  expect([carried.status, carried.reason]).toEqual([
    'infeasible',
    expect.stringMatching(/earlier iteration/),
  ]);
  expect((await map('four-squares', { ...small, memoryPes: [] }, 'fdr')).reason).toMatch(
    /needs memory/,
  );
});

test('fdr gives up where the registers can never suffice', async () => {
  const fabric = { ...small, tileSide: 1, memoryPes: [0], localRegisters: 1 };
  expect((await map('four-squares', fabric, 'fdr')).status).toBe('timeout');
});

const result = await map('idct-row-like', small, 'fdr');
const hopping = ({ routes }) => routes.find(({ times }) => times.length > 0);

test.each([
  [/^placement: .*needs memory/, (copy) => (copy.placement[0].resource = 'pe:1,0')],
  [/^placement: .*cannot sit on/, (copy) => (copy.placement[0].resource = 'pe:4,0')],
  [/^flow: .*before the value is there/, (copy) => (hopping(copy).times[0] = 0)],
  [
    /^flow: .*no channel/,
    (copy) => {
      const route = hopping(copy);
      route.path.unshift(route.path[0]);
      route.times.unshift(1);
    },
  ],
  [/^arrival/, (copy) => hopping(copy).times.splice(-1, 1, 99)],
  [
    /^order/,
    (copy) => (copy.kernel.orders = [{ from: copy.placement.length - 1, to: 0, distance: 0 }]),
  ],
  [/^capacity: .* reads/, (copy) => (copy.fabric.readPorts = 1)],
  [/^capacity: .* writes/, (copy) => (copy.fabric.writePorts = 1)],
  [/^capacity: .* local registers/, (copy) => (copy.fabric.localRegisters = 0)],
  [/^capacity: .* bypass registers/, (copy) => (copy.fabric.bypassRegisters = 0)],
])('the verifier finds %s', async (message, damage) => {
  expect(await violationAfter(result, damage)).toMatch(message);
});

test('the verifier finds two values on one channel', async () => {
  const kernel = graph([], [], [0], [1]);
  const fine = {
    ...result,
    status: 'feasible',
    bound: {},
    kernel,
    ...routed(kernel, [
      [0, 0],
      [0, 1],
      [1, 2],
      [2, 2],
    ]),
  };
  const fault = await violationAfter(
    { ...fine, ...fine.mapping },
    ({ routes }) => (routes[0].times = [2]),
  );
  expect(fault).toMatch(/^capacity: pe:0,0.horizontal in cycle 2/);
});

test('the simulator stops at a copy that was freed too soon, and at a missing port', () => {
  const run = (fabric, configuration) =>
    simulateRelay(result.kernel, fabric, configuration, randomStimulus(result.kernel, 1, 1), {})
      .fault?.message;
  const configuration = configureRelay(result.kernel, small, result);
  expect(run(small, configuration)).toBeUndefined();
  expect(run({ ...small, writePorts: 1 }, configuration)).toMatch(/write ports/);
  for (const context of configuration.contexts) context.writes.length = 0;
  expect(run(small, configuration)).toMatch(/holds nothing/);
});

test('a saved result simulates, and its picture marks every node', async () => {
  const loaded = await loadResult({ file: 'saved.json', text: JSON.stringify(result) });
  expect((await simulate(loaded, { seed: 5 })).passed).toBe(true);
  expect((await picture(loaded)).match(/data-resource="pe:[^"]*" data-node=/g)).toHaveLength(
    result.kernel.nodes.length,
  );
});

corpusTest('fdr maps every ExPRESS graph', async () => {
  for (const file of readdirSync(join(CORPUS, 'express')).filter((name) => name.endsWith('.dot'))) {
    const { simulation } = await map(
      await loadKernel(join(CORPUS, 'express', file)),
      'relay',
      'fdr',
    );
    expect(simulation?.passed, file).toBe(true);
  }
});
