import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom, shuffled } from '../../../dist/src/base/random.js';
import { loadFabric, schedule, simulate, verify } from '../../../dist/src/index.js';
import { verifyTimeShared } from '../../../dist/src/machines/time-shared/verify.js';
import { allocateRotating } from '../../../dist/src/problem/time-shared/registers.js';
import { cgra, kernelFrom, scratch } from '../../support.js';

const dot = (body) => kernelFrom(`digraph {\n${body}\n}`, 'test.dot');
const fast = (kernel, fabric) => schedule({ kernel, fabric, scheduler: 'negotiate' });
const variant = async (name, changes) =>
  loadFabric({
    file: 'own.json',
    text: JSON.stringify({ ...(await loadFabric(name)), ...changes }),
  });

/** Operations with forward and carried operands; with `memory`, ordered loads and stores too. */
function randomLoop(random, count, { memory = false, farthest = 2 } = {}) {
  const operand = (node) => {
    if (random() < 0.25) return { constant: String(below(random, 4)) };
    if (node > 0 && random() < 0.75) return { node: below(random, node) };
    return {
      node: below(random, count),
      distance: 1 + below(random, farthest),
      init: [{ constant: '5' }],
    };
  };
  const nodes = range(count).map((node) => {
    const op = pick(random, [
      'i32.add',
      'i32.mul',
      'i32.xor',
      ...(memory ? ['load', 'store'] : []),
    ]);
    const address = { constant: String(below(random, 2)) };
    const operands = { load: [address], store: [operand(node), address] }[op] ?? [
      operand(node),
      operand(node),
    ];
    return { kind: 'op', name: `n${node}`, op, operands };
  });
  const accesses = range(count).filter((node) => /load|store/.test(nodes[node].op));
  const orders = accesses.map((from, at) => ({
    from,
    to: accesses[at + 1] ?? accesses[0],
    distance: Number(at === accesses.length - 1),
  }));
  return {
    name: 'random',
    nodes,
    orders,
    results: nodes.map(({ name }, node) => ({ name, value: { node, distance: node % 2 } })),
  };
}

test('random loops verify and simulate on every kind of fabric, for any number of iterations', async () => {
  const random = seededRandom(4);
  const timing = {
    mul: { latency: 3, table: ['X.X', '.X.'] },
    load: { latency: 2, pipelined: false },
  };
  const fabrics = await Promise.all([
    ...['torus4x4', 'mesh4x4', 'adres4x4', 'hycube4x4', 'torus:2x3'].map(loadFabric),
    variant('adres4x4', { localRegisters: 0 }),
    variant('hycube4x4', { timing, localRegisters: 2 }),
    variant('adres4x4', { timing, topology: 'diagonal' }),
    variant('mesh:3x1', {
      topology: 'none',
      links: [
        ['pe:0,0', 'pe:1,0'],
        ['pe:1,0', 'pe:2,0'],
        ['pe:2,0', 'pe:0,0'],
      ],
      localRegisters: 8,
    }),
  ]);
  for (const index of range(72)) {
    const result = await fast(
      randomLoop(random, 3 + below(random, 6), { memory: true }),
      fabrics[index % fabrics.length],
    );
    for (const iterations of [0, 1, 2])
      expect((await simulate(result, { iterations })).passed, `case ${index}`).toBe(true);
    const broken = structuredClone(result);
    const route = pick(random, broken.routes);
    if (!route) continue;
    route.cycles[below(random, route.cycles.length)]++;
    expect((await verify(broken)).violations).not.toEqual([]);
  }
});

test.each([
  ['placement', /cannot run load/, ({ placement }) => (placement[0].resource = 'pe:1,0')],
  ['placement', /more than the 32 contexts/, (mapping) => (mapping.ii = 33)],
  ['arrival', /must reach pe:1,0 in cycle 2/, ({ placement }) => placement[1].time++],
  ['order', /c must fire after a/, ({ placement }) => (placement[0].time = 7)],
  [
    'flow',
    /cannot go from reg:0,0#0 in cycle 1 to pe:1,0/,
    ({ routes }) => (routes[0].path[1] = 'reg:0,0#0'),
  ],
  [
    'flow',
    /cannot go from reg:0,0#1 in cycle 1 to reg:0,0#1 in cycle 2/,
    ({ routes }) => (routes[1].path[2] = routes[1].path[3] = 'reg:0,0#1'),
  ],
  [
    'capacity',
    /out:0,0 in context 0 is wanted by/,
    ({ routes }) => routes[1].path.fill('out:0,0', 1, 4),
  ],
])('the rule %s catches %s', async (rule, message, corrupt) => {
  const kernel = await dot(
    'a [opcode=load]; b [opcode=neg]; c [opcode=neg]; a -> b; a -> c; a -> c [kind=order]',
  );
  const at = (name, resource, time) => ({ kind: 'op', name, resource, time });
  const mapping = {
    ii: 2,
    placement: [at('a', 'pe:0,0', 0), at('b', 'pe:1,0', 1), at('c', 'pe:0,0', 3)],
    routes: [
      { from: 0, to: 1, distance: 0, path: ['pe:0,0', 'out:0,0', 'pe:1,0'], cycles: [0, 1, 1] },
      {
        from: 0,
        to: 2,
        distance: 0,
        path: ['pe:0,0', 'reg:0,0#1', 'reg:0,0#2', 'reg:0,0#2', 'pe:0,0'],
        cycles: [0, 1, 2, 3, 3],
      },
    ],
  };
  const fabric = await loadFabric('mesh4x4');
  expect(verifyTimeShared(kernel, fabric, mapping).metrics).toEqual({ ii: 2, latency: 4 });
  corrupt(mapping);
  expect(verifyTimeShared(kernel, fabric, mapping).violations).toContainEqual({
    rule,
    message: expect.stringMatching(message),
  });
});

test('a full rotating file is numbered where that is possible, and refused where it is not', () => {
  expect(
    allocateRotating(
      [
        { start: 0, length: 3 },
        { start: 5, length: 1 },
      ],
      2,
      2,
    ),
  ).toEqual([0, 1]);
  expect(
    allocateRotating(
      [
        { start: 0, length: 2 },
        { start: 1, length: 2 },
      ],
      2,
      2,
    ),
  ).toBeUndefined();
});

test("an operation's reservation table is respected", async () => {
  const kernel = await dot('a [opcode=mul]; b [opcode=mul]');
  const withTable = async (table) =>
    schedule({
      kernel,
      fabric: await variant('torus:1x1', { timing: { mul: { latency: 4, table } } }),
    });
  expect((await withTable(['X...'])).metrics.ii).toBe(2);
  // Two starts need four cycles of the stage, and at II 4 every spacing but 2 collides.
  const { metrics, placement, reasons } = await withTable(['X..X']);
  expect([metrics.ii, Math.abs(placement[0].time - placement[1].time)]).toEqual([4, 2]);
  expect(reasons.ii).toMatch(/4 cycles of stage 0 of mul/);
});

describe('what users of other mappers report', () => {
  test('a fabric that contains another gets no worse an II', async () => {
    for (const kernel of ['delay-line', 'rotate', 'gemm2x2']) {
      const intervals = [];
      for (const size of ['2x2', '4x4', '6x6'])
        intervals.push((await fast(kernel, `mesh:${size}`)).metrics.ii);
      expect(intervals, kernel).toEqual(intervals.toSorted((left, right) => right - left));
    }
  });

  test.each([
    ['mesh:1x1', 3],
    ['torus:1x1', 3],
    ['mesh:1x3', 1],
    ['torus:3x1', 1],
    ['mesh:2x5', 1],
  ])('%s works', async (fabric, ii) => {
    expect((await schedule({ kernel: 'prefix-sum', fabric, timeLimit: 60 })).metrics.ii).toBe(ii);
  });

  test('removing units raises the II, and removing the last is infeasible by name', async () => {
    const peTypes = { full: { operations: ['ALL'] }, plain: { operations: ['ALL', '-mul'] } };
    const withMultipliers = (count) =>
      variant('torus4x4', {
        peTypes,
        layout: range(4).map((y) => range(4).map((x) => (4 * y + x < count ? 'full' : 'plain'))),
      });
    const one = await fast('delay-line', await withMultipliers(1));
    expect([one.metrics.ii, one.reasons.ii]).toEqual([
      4,
      expect.stringMatching(/4 nodes \(t0.*need 4 cycles of 1 PE \(pe:0,0\)/),
    ]);
    expect(await fast('delay-line', await withMultipliers(0))).toMatchObject({
      status: 'infeasible',
      reason: 'no PE can run i32.mul (needed by t0)',
    });
  });

  test.each([
    [
      'marked',
      [
        'a -> a [distance=1]',
        'a -> b',
        'b -> c',
        'c -> d',
        'd -> b [distance=1]',
        'd -> c [distance=2]',
      ],
    ],
    ['unmarked', ['a -> a', 'a -> b', 'b -> c', 'c -> d', 'd -> b']],
  ])('self-edges and %s recurrences give one II in any order of the file', async (_, edges) => {
    const random = seededRandom(1);
    for (const seed of range(8)) {
      const lines = [
        ...shuffled(random, [...'abcd']).map((name) => `${name} [opcode=add]`),
        ...shuffled(random, edges),
      ];
      expect(
        (await schedule({ kernel: await dot(lines.join('\n')), scheduler: 'negotiate', seed }))
          .metrics.ii,
      ).toBe(3);
    }
  });

  test('a schedule becomes a configuration with real register numbers', async () => {
    const file = scratch()('configuration.json');
    await cgra(
      'schedule',
      'delay-line',
      '--fabric',
      'torus:2x2',
      '--scheduler',
      'negotiate',
      '--config',
      file,
    );
    const { format, ii, contexts } = JSON.parse(readFileSync(file, 'utf8'));
    const words = contexts.flatMap(({ pes }) => Object.values(pes));
    expect([format, contexts.length, words.filter(({ routes }) => !routes).length]).toEqual([
      'cgra-configuration',
      ii,
      9,
    ]);
    expect(words.flatMap(({ writes }) => writes)).toContainEqual(
      expect.stringMatching(/^reg:[01],[01]#[0-3]$/),
    );
  });

  test('isolated nodes, several sinks and unknown opcodes work; latency 0 gets a plain message', async () => {
    const { simulation, notes } = await fast(
      await dot('a [opcode=add]; b [opcode=warp]; c [opcode=neg]; d [opcode=neg]; b -> c; b -> d'),
      'torus4x4',
    );
    expect([simulation.passed, notes.join()]).toEqual([
      true,
      expect.stringContaining('warp has no known meaning'),
    ]);
    await expect(variant('torus4x4', { timing: { add: { latency: 0 } } })).rejects.toThrow(
      /timing.add.latency: an operation takes at least 1 cycle/,
    );
  });

  test.each(['auto', 'hybrid', 'negotiate', 'anneal'])(
    '%s stops at its limit with a status',
    async (scheduler) => {
      const kernel = randomLoop(seededRandom(2), 120, { farthest: 6 });
      expect(
        (await schedule({ kernel, fabric: 'torus:3x3', scheduler, timeLimit: 0.3 })).status,
      ).toMatch(/timeout|feasible/);
    },
  );

  test('a result says why the II is what it is, and how long N iterations take', async () => {
    const { reasons, notes } = await schedule({ kernel: 'count-bins' });
    expect(reasons.ii).toMatch(
      /the recurrence (\w+ -> ){3}\w+ takes 3 cycles and spans 1 iteration/,
    );
    expect(notes).toContain('N iterations take 3 * (N - 1) + 5 cycles: 302 for 100');
    const refuted = await schedule({
      kernel: 'fibonacci',
      fabric: await variant('mesh:2x1', {
        localRegisters: 0,
        contexts: 3,
        peTypes: { full: { operations: ['ALL'] }, alu: { operations: ['ALL'] } },
      }),
    });
    expect(refuted.reasons.ii ?? refuted.reason).toMatch(/proved that no schedule has II/);
  });
});

test('accesses that meet without an ordering edge are named, with the edge to add', async () => {
  const kernel = await dot(
    'k [opcode=const, value=0]; get [opcode=load, array=A]; more [opcode=neg]; put [opcode=store, array=A]; k -> get -> more -> put; k -> put [operand=1]',
  );
  await expect(fast(kernel, 'torus4x4')).rejects.toThrow(
    /put in iteration 0 and get in iteration 1 both use A\[0\].*add put -> get \[kind=order, distance=1\]/,
  );
});

test('a plain DOT graph runs on a dedicated-PE fabric, and a .dfg on a time-shared one', async () => {
  const graph = await fast(
    await dot('x [label=imp]; square [label=MUL]; x -> square; x -> square'),
    'paper5x5',
  );
  expect((await simulate(graph, { inputs: { x: [3, -4] } })).outputs).toEqual({ square: [9, 16] });
  const inputs = { a: [2, 3], b: [5, 7], control: [2, 1] };
  expect((await simulate(await fast('mac', 'mesh4x4'), { inputs })).outputs).toEqual({ sum: [31] });
});
