import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  isDeadlockFree,
  networkFacts,
} from '../../../dist/src/machines/redefine/network/analysis.js';
import { Network } from '../../../dist/src/machines/redefine/network/network.js';
import { Topology, networkSchema } from '../../../dist/src/machines/redefine/network/topology.js';
import { PATTERNS, runTraffic } from '../../../dist/src/machines/redefine/network/traffic.js';
import { cgra, scratch } from '../../support.js';

const spec = (topology, side, fields) =>
  networkSchema.parse({ topology, width: side, height: side, ...fields });
const saturate = (network, pattern = 'uniform') =>
  runTraffic(network, { pattern, load: 1, cycles: 60, seed: 3 });

describe('topologies', () => {
  test.each([
    ['honeycomb', 8, 'none', 84, 25872, 15, false],
    ['mesh', 8, 'none', 112, 21504, 14, true],
    ['honeycomb', 6, 'x', 48, 5076, 8, false],
    ['mesh', 6, 'x', 66, 4464, 8, false],
    ['mesh', 4, 'xy', 32, 512, 4, false],
  ])(
    '%s of side %i with wrap %s',
    (name, side, wrap, links, totalHops, longestRoute, safeUnlayered) => {
      const topology = new Topology(spec(name, side, { wrap }));
      expect(networkFacts(topology)).toMatchObject({ links, totalHops, longestRoute });
      expect([isDeadlockFree(topology, false), isDeadlockFree(topology, true)]).toEqual([
        safeUnlayered,
        true,
      ]);
    },
  );

  test('layered channels rule out deadlock on every topology and wrap', () => {
    for (const name of ['honeycomb', 'mesh', 'hexagonal'])
      for (const wrap of ['none', 'x', 'xy'])
        for (const side of [2, 4, 6])
          expect(
            isDeadlockFree(new Topology(spec(name, side, { wrap })), true),
            `${name} ${wrap}`,
          ).toBe(true);
  });

  test('the 8x8 honeycomb has the published launch ports, packet, wires and bisection', () => {
    const topology = new Topology(spec('honeycomb', 8));
    const { launchPorts, bisection, links } = networkFacts(topology);
    const farthest = Math.max(...topology.offset(63, 0).map(Math.abs));
    const controlBits = 1 + 2 * (1 + Math.ceil(Math.log2(farthest + 1)));
    const packetBits = controlBits + 48;
    expect({
      launchPorts,
      controlBits,
      packetBits,
      wires: launchPorts * packetBits,
      links,
    }).toEqual({ launchPorts: 22, controlBits: 9, packetBits: 57, wires: 1254, links: 84 });
    expect((bisection * 2 * packetBits * 500e6) / 8 / 1e9).toBe(28.5);
  });
});

describe('routers', () => {
  test.each([{}, { buffers: 'output' }, { channels: 4, depth: 1 }, { hopCycles: 3 }, { flits: 3 }])(
    'a lone packet takes a cycle a hop with %o',
    (fields) => {
      const settings = spec('honeycomb', 6, { wrap: 'x', ...fields });
      for (let target = 0; target < 36; target++) {
        let [cycle, arrived] = [0, undefined];
        const network = new Network(settings, (router) => (arrived = router));
        network.send(0, 8, ...network.topology.offset(8, target), 'packet');
        while (arrived === undefined) network.step(cycle++);
        expect([arrived, cycle]).toEqual([
          target,
          network.topology.route(8, target).length * settings.hopCycles + settings.flits,
        ]);
      }
    },
  );

  test.each([
    ['honeycomb', { wrap: 'x', buffers: 'output' }],
    ['honeycomb', { wrap: 'xy', depth: 1, arbiter: 'matrix' }],
    ['honeycomb', { buffers: 'output', flits: 3, depth: 2, arbiter: 'fixed' }],
    ['mesh', { channels: 4, depth: 1 }],
    ['mesh', { channels: 3, depth: 2, flits: 4 }],
    ['mesh', { wrap: 'xy', flits: 3, switching: 'cut-through' }],
    ['hexagonal', { wrap: 'xy', flits: 2, hopCycles: 3 }],
  ])('a saturated %s with %o loses and reorders nothing', (name, fields) => {
    for (const pattern of PATTERNS) {
      const { sent, delivered, reordered, misdelivered, deadlock } = saturate(
        spec(name, 6, fields),
        pattern,
      );
      expect(sent).toBeGreaterThan(500);
      expect({ delivered, reordered, misdelivered, deadlock }).toEqual({
        delivered: sent,
        reordered: 0,
        misdelivered: 0,
        deadlock: undefined,
      });
    }
  });

  test.each([
    { channels: 2, depth: 1 },
    { channels: 1, buffers: 'output' },
    { channels: 1, flits: 4, depth: 2 },
  ])('a deadlock with %o comes with a closed cycle of links', (fields) => {
    const links = saturate(spec('honeycomb', 8, fields)).deadlock.channels.map((name) =>
      /link:(.*)>(.*)#/.exec(name),
    );
    expect(links.length).toBeGreaterThanOrEqual(6);
    links.forEach((link, at) => expect(link[2]).toBe(links[(at + 1) % links.length][1]));
  });

  test('fixed priority starves where the other arbiters take turns', () => {
    const firstArrivals = (arbiter) => {
      const arrivals = [];
      const network = new Network(spec('mesh', 3, { arbiter }), (_, from) => arrivals.push(from));
      for (let count = 0; count < 4; count++)
        for (const from of [1, 3]) network.send(0, from, ...network.topology.offset(from, 4), from);
      for (let cycle = 0; network.flitsHeld > 0; cycle++) network.step(cycle);
      return arrivals.slice(0, 4);
    };
    expect(['fixed', 'round-robin', 'matrix'].map(firstArrivals)).toEqual([
      [1, 1, 1, 1],
      [1, 3, 1, 3],
      [1, 3, 1, 3],
    ]);
  });
});

describe('cgra noc', () => {
  test('measures and plots', async () => {
    const svg = scratch()('latency.svg');
    const { code, stdout } = await cgra(
      'noc',
      '--fabric',
      'redefine',
      '--load',
      '0.02,0.9',
      '--cycles',
      300,
      '--json',
      '--svg',
      svg,
    );
    const [light, heavy] = JSON.parse(stdout).curves[0].points;
    expect(code).toBe(0);
    expect(light.latency).toBeCloseTo(5076 / 1260 + 1, 0);
    expect(heavy.latency).toBeGreaterThan(10 * light.latency);
    expect(readFileSync(svg, 'utf8')).toContain('honeycomb 6x6 with x wrap, uniform');
  });

  test('exits with 1 on a deadlock and 2 on bad flags', async () => {
    expect(await cgra('noc', '--channels', 2, '--load', 1)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('waits for the next'),
    });
    expect(await cgra('noc', '--size', '5x5', '--wrap', 'x')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('even length'),
    });
  });
});
