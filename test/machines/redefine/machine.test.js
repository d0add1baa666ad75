import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../dist/src/base/random.js';
import {
  loadFabric,
  loadKernel,
  loadResult,
  picture,
  schedule,
  simulate,
  verify,
} from '../../../dist/src/index.js';
import { compile } from '../../../dist/src/compiler/redefine/index.js';
import { feedersOf } from '../../../dist/src/machines/redefine/hyperop.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { redefine } from '../../../dist/src/registry/redefine.js';
import { runSimulation } from '../../../dist/src/workbench/check.js';
import { cgra, scratch } from '../../support.js';
import { fabricWith, listed, op, randomKernel } from './support.js';

const TINY = { window: 2, element: { slots: 3 }, orchestrator: { inputs: 8 } };

describe('the compiler', () => {
  test.each([
    ['redefine-base', {}],
    ['redefine', {}],
    ['redefine-base', TINY],
    ['redefine-ii', TINY],
    ['redefine', { ...TINY, launch: { prefetch: true }, network: { flits: 2, buffers: 'input' } }],
  ])('random graphs compute the right values on %s with %o', async (name, changes) => {
    const fabric = await fabricWith(name, changes);
    for (const seed of [0, 1, 4]) {
      const kernel = randomKernel(seededRandom(seed), 10 + 9 * seed, {
        carried: true,
        inputs: 2 + 4 * seed,
      });
      const result = await schedule({ kernel, fabric, scheduler: seed % 2 ? 'list' : 'baseline' });
      expect(result.simulation.passed).toBe(true);
      compile(kernel, fabric).hyperOps.forEach((hyperOp, index) => {
        expect(Math.max(-1, ...feedersOf(hyperOp)), 'convex').toBeLessThan(index);
        expect(hyperOp.inputs.length).toBeLessThanOrEqual(fabric.orchestrator.inputs);
        for (const { sends, bank } of hyperOp.tasks)
          expect(sends.length).toBeLessThanOrEqual(bank === undefined ? 3 : 2);
      });
    }
  });

  test('fan-out takes the fewest MOVs', async () => {
    const fabric = await loadFabric('redefine');
    for (let users = 1; users < 12; users++) {
      const nodes = [
        op('source', 'move', '1'),
        ...Array.from({ length: users }, (_, at) => op(`u${at}`, 'i32.not', 0)),
      ];
      const [{ tasks }] = compile({ name: 'fan', nodes }, fabric).hyperOps;
      expect(tasks.length - nodes.length).toBe(Math.max(0, Math.ceil((users - 3) / 2)));
    }
  });

  test('a chain of HyperOps shares one context', async () => {
    const nodes = Array.from({ length: 40 }, (_, at) =>
      op(`n${at}`, 'i32.not', at === 0 ? '1' : at - 1),
    );
    expect(
      (await listed({ name: 'chain', nodes }, await fabricWith('redefine', TINY))).contexts,
    ).toEqual([0, 0, 0, 0]);
  });

  test('what a fabric lacks is named', async () => {
    expect(await listed('kalman', 'redefine-crypto')).toMatchObject({
      status: 'infeasible',
      reason: expect.stringContaining('a unit for FAdd'),
    });
    const narrow = await fabricWith('redefine-kalman', { element: { operands: 3 } });
    expect(await listed('kalman-fused', narrow)).toMatchObject({
      status: 'infeasible',
      reason: expect.stringContaining('holds 3'),
    });
    for (const name of ['redefine', 'redefine-base']) {
      const result = await listed(
        randomKernel(seededRandom(1), 60, { inputs: 40 }),
        await fabricWith(name, { orchestrator: { contexts: 1 } }),
      );
      expect([result.status, result.notes.join()]).toEqual([
        'timeout',
        expect.stringContaining('contexts'),
      ]);
    }
  });
});

describe('the verifier', () => {
  const change = (name, fields) => (result) => ({
    placement: result.placement.map((entry) =>
      entry.name === name ? { ...entry, ...fields } : entry,
    ),
  });
  const gathered =
    (reorder) =>
    ({ placement }) => ({
      placement: placement.map((entry) => ({
        ...entry,
        resource: 'ce:1,0',
        order: reorder(entry.order),
      })),
    });

  test.each([
    ['placement', ({ placement }) => ({ placement: placement.slice(1) })],
    ['placement', ({ placement }) => ({ placement: [...placement, { ...placement[0] }] })],
    ['placement', change('a', { resource: 'ce:0,0' })],
    ['placement', gathered(() => 0)],
    ['assignment', change('a', { resource: 'ce:2,0' })],
    ['assignment', change('b.mov', { resource: 'ce:1,5' })],
    [
      'capacity',
      (result) => ({
        ...gathered(Number)(result),
        fabric: { ...result.fabric, element: { ...result.fabric.element, slots: 16 } },
      }),
    ],
    ['destinations', change('b', { sends: [0, 0, 1] })],
    ['issue', gathered((order) => 99 - order)],
    ['contexts', () => ({ contexts: [128] })],
    ['metrics', ({ metrics }) => ({ metrics: { cycles: metrics.cycles - 1 } })],
  ])('%s', async (rule, spoil) => {
    const result = await listed('kalman');
    const { violations } = await verify({ ...result, ...spoil(result) });
    expect(new Set(violations.map((violation) => violation.rule))).toEqual(new Set([rule]));
  });

  test('the simulator finds on its own what the verifier refuses', async () => {
    const faultOf = (result, fields) =>
      redefine.simulate(result, { ...result, ...fields }, randomStimulus(result.kernel, 1, 1), {})
        .fault;
    const kalman = await listed('kalman');
    expect(faultOf(kalman, gathered((order) => 99 - order)(kalman))).toMatchObject({
      resource: 'ce:1,0',
      message: expect.stringContaining('deadlocked'),
    });
    const field = await listed('gf283-migf', 'redefine-crypto');
    const contexts = field.contexts.map(() => 0);
    expect(faultOf(field, { contexts })).toMatchObject({
      resource: 'orchestrator',
      message: expect.stringContaining('collide'),
    });
    expect((await verify({ ...field, contexts })).violations[0].rule).toBe('contexts');
  });
});

test('every probed signal has a part in the picture, and names stay text', async () => {
  const kernel = randomKernel(seededRandom(4), 30);
  kernel.nodes[5].name = '<script>';
  const result = await listed(kernel);
  const signals = new Set();
  await runSimulation(result, { iterations: 2, probe: (_, signal) => signals.add(signal) });
  const svg = await picture(result);
  expect(new Set([...signals].map((signal) => signal.split(':')[0]))).toEqual(
    new Set(['ce', 'link', 'lsu']),
  );
  for (const signal of signals)
    expect(svg).toContain(
      `data-${signal.startsWith('link') ? 'link' : 'resource'}="${signal.replace('>', '&#62;')}"`,
    );
  expect(svg).not.toContain('<script>');
});

test('a fabric file is refused with the place of its fault', async () => {
  const text = readFileSync(new URL('../../../models/redefine.json', import.meta.url), 'utf8');
  await expect(
    loadFabric({ file: 'f.json', text: text.replace('ce:1,4', 'ce:9,4') }),
  ).rejects.toThrow(/f.json:\d+:\d+: units\[\d+\].hosts\[4\]: there is no such CE/);
  await expect(
    loadFabric({ file: 'f.json', text: text.replace('"width": 6', '"width": 5') }),
  ).rejects.toThrow('even length');
});

test('a result file carries a whole function from command to command', async () => {
  const path = scratch();
  const { stdout } = await cgra(
    'schedule',
    'crc32',
    '--fabric',
    'redefine',
    '--scheduler',
    'list',
    '-o',
    path('r.json'),
    '--config',
    path('c.json'),
  );
  expect(stdout).toMatch(/launch \d+, execution \d+, between HyperOps \d+/);
  expect(JSON.parse(readFileSync(path('c.json'), 'utf8')).hyperOps.length).toBeGreaterThan(0);
  const result = await loadResult(path('r.json'));
  expect(result.kernel.program).toEqual((await loadKernel('crc32')).program);
  const data = [...Buffer.from('123456789')];
  expect((await simulate(result, { inputs: { n: 9, data } })).outputs.return).toBe(0xcbf43926);
});
