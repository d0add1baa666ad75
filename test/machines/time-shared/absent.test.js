// Fabrics that leave out a PE or a link.
import { expect, test } from 'vitest';
import { loadFabric, picture, schedule, verify } from '../../../dist/src/index.js';
import { randomStimulus } from '../../../dist/src/kernel/random-stimulus.js';
import { configure } from '../../../dist/src/machines/time-shared/configure.js';
import { pesOf } from '../../../dist/src/machines/time-shared/pes.js';
import { simulateConfiguration } from '../../../dist/src/machines/time-shared/simulate.js';
import { expectCertified } from '../../certificates.js';
import { kernelFrom } from '../../support.js';

const fabricWith = (layout, fields) =>
  loadFabric({
    file: 'own.json',
    text: JSON.stringify({
      format: 'cgra-fabric',
      version: 1,
      machine: 'time-shared',
      name: 'own',
      width: layout[0].length,
      height: layout.length,
      topology: 'mesh',
      contexts: 4,
      localRegisters: 1,
      peTypes: { a: { operations: ['ALL'] } },
      layout: layout.map((row) => [...row].map((type) => (type === '.' ? null : type))),
      ...fields,
    }),
  });

const kernel = await kernelFrom('digraph { x [opcode=input]; y [opcode=output]; x -> y }', 'k.dot');
const between = (fabric, x, y) =>
  schedule({ kernel, fabric, pins: { x, y }, scheduler: 'exact', threads: 1 });
const CUT = { withoutLinks: [['pe:0,0', 'pe:1,0']] };

test.each([
  [{}, 2 + 3],
  [{ hops: 2 }, 2 + 1],
])('a value goes round an absent PE, with %j', async (fields, latency) => {
  const ring = await fabricWith(['aaa', 'a.a', 'aaa'], fields);
  expect(pesOf(ring).size).toBe(8);
  const result = await between(ring, 'pe:0,1', 'pe:2,1');
  expect(result).toMatchObject({ status: 'optimal', metrics: { ii: 1, latency } });
  await expectCertified(result);
  expect(JSON.stringify(result.routes)).not.toContain(':1,1');
  expect(await picture(result)).not.toContain('pe:1,1');
  await expect(between(ring, 'pe:1,1', 'pe:2,1')).rejects.toThrow('unknown resource "pe:1,1"');
});

test('a link is left out one way only', async () => {
  const cut = await fabricWith(['aa', 'aa'], CUT);
  const round = await between(cut, 'pe:0,0', 'pe:1,0');
  expect(round).toMatchObject({ status: 'optimal', metrics: { latency: 4 } });
  await expectCertified(round);
  expect(await picture(round)).toContain('no link from pe:0,0 to pe:1,0');
  expect((await between(cut, 'pe:1,0', 'pe:0,0')).metrics.latency).toBe(2);
});

test('an array that falls apart has no schedule across the gap', async () => {
  const result = await between(await fabricWith(['a.a']), 'pe:0,0', 'pe:2,0');
  expect(result.status).toBe('infeasible');
  await expectCertified(result);
});

test.each([
  [['a.a'], {}, /no (link from )?pe:1,0/],
  [['a.a'], { hops: 2 }, /no link from pe:0,0 to pe:1,0/],
  [['aaa'], CUT, /no link from pe:0,0 to pe:1,0/],
  [['aaa'], { ...CUT, hops: 2 }, /no link from pe:0,0 to pe:1,0/],
])('verifier and simulator reject what %j with %j lacks', async (layout, fields, message) => {
  const whole = await fabricWith(['aaa'], { hops: fields.hops });
  const result = await between(whole, 'pe:0,0', 'pe:2,0');
  const fabric = await fabricWith(layout, fields);
  expect((await verify({ ...result, fabric })).violations[0].rule).toBe('flow');
  const stimulus = randomStimulus(kernel, 2, 1);
  const { fault } = simulateConfiguration(configure(kernel, whole, result), fabric, stimulus);
  expect(fault.message).toMatch(message);
});

test.each([
  [['..'], {}, 'the layout has no PE'],
  [['a.'], { links: [['pe:0,0', 'pe:1,0']] }, 'links: pe:1,0 is absent'],
  [['a.'], { memoryPorts: [{ pes: ['pe:1,0'], ports: 1 }] }, 'memoryPorts: pe:1,0 is absent'],
  [['a'], CUT, 'pe:1,0 is outside the 1x1 array'],
  [['aaa'], { withoutLinks: [['pe:0,0', 'pe:2,0']] }, 'has no link from pe:0,0 to pe:2,0'],
  [['aa'], { ...CUT, links: CUT.withoutLinks }, 'is in "links" too'],
])('%j with %j is refused', async (layout, fields, message) => {
  await expect(fabricWith(layout, fields)).rejects.toThrow(message);
});
