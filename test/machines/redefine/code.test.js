// The verifier judges the HyperOps in the result, whoever formed them.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../dist/src/base/random.js';
import { loadKernel, loadResult, simulate, verify } from '../../../dist/src/index.js';
import { fabricWith, listed, op, output, randomKernel } from './support.js';

const copyOf = (result) => JSON.parse(JSON.stringify(result));
const named = ({ hyperOps }, name) =>
  hyperOps.flatMap(({ instructions }) => instructions).find((each) => each.name === name);

async function violationOf(result, spoil) {
  const copy = copyOf(result);
  spoil(copy);
  const [{ rule, message } = {}] = (await verify(copy)).violations;
  return `${rule}: ${message}`;
}

/** Sends an instruction's first destination through a new MOV, the last of its HyperOp. */
function relay(result, hyperOp, source) {
  const { instructions } = result.hyperOps[hyperOp];
  const destinations = source.destinations.splice(0, 1, { task: instructions.length, port: 0 });
  const order = instructions.push({
    name: 'relay',
    op: 'move',
    inserted: true,
    operands: 1,
    feeds: [],
    destinations,
  });
  result.placement.push({
    kind: 'op',
    name: 'relay',
    resource: 'ce:5,4',
    time: 0,
    hyperOp,
    order,
    sends: [0],
  });
}

const GRAPH = {
  name: 'graph',
  nodes: [
    { kind: 'input', name: 'x', lane: 0, operands: [] },
    { ...op('put', 'store', 0, '1'), array: 'a' },
    { ...op('get', 'load', '1'), array: 'a' },
    {
      ...op('sum', 'i32.sub'),
      operands: [{ node: 2 }, { node: 3, distance: 2, init: [{ constant: '7' }] }],
    },
    op('last', 'i32.not', 3),
    output(4),
  ],
  orders: [{ from: 1, to: 2, distance: 0 }],
};
const graph = listed(GRAPH);

describe('a graph', () => {
  const sum = (result) => named(result, 'sum');
  const exported = (variable) => ({ variable });

  test.each([
    [
      /^format.*no later instruction 0/,
      (result) => sum(result).destinations.push({ task: 0, port: 9 }),
    ],
    [
      /^assignment.*no unit for other/,
      (result) => {
        result.fabric.units.at(-1).operations = ['i32.*', 'load', 'store'];
        sum(result).op = 'other';
      },
    ],
    [/^wiring: sum .* is sent \[0\]/, (result) => sum(result).feeds.pop()],
    [
      /^wiring: region 0 sets lane 5 2 times/,
      (result) => sum(result).destinations.push(exported('lane 5')),
    ],
    [
      /^limits: sum has 4 destinations/,
      (result) => sum(result).destinations.push(exported('p'), exported('q')),
    ],
    [/^limits: get is a load/, (result) => named(result, 'get').destinations.push(exported('p'))],
    [
      /^limits.*a context holds 16/,
      ({ hyperOps }) => hyperOps[0].inputs.push(...[...'abcdefghijklmno'].map(exported)),
    ],
    [/^banks: get looks for a/, (result) => (named(result, 'get').bank = 1)],
    [/^function: the op of sum is i32.add/, (result) => (sum(result).op = 'i32.add')],
    [
      /^function: operand 0 of sum is 7, then 0, then sum/,
      (result) => {
        sum(result).feeds[0].port = 0;
        named(result, 'get').destinations[0].port = 1;
      },
    ],
    [
      /^function: operand 0 of get is 2/,
      (result) => (named(result, 'get').feeds[0].constant = '2'),
    ],
    [/^function: operand 1 of sum is 0, then 0/, (result) => result.presets.pop()],
    [/^function: output y4/, (result) => (named(result, 'last').destinations = [exported('p')])],
    [/^function: get does not wait for put/, (result) => named(result, 'put').destinations.pop()],
    [/^function.*one region/, ({ regions }) => (regions[0].exits[0].to = -1)],
    [/^whole: last has 1 MOV/, (result) => relay(result, 0, named(result, 'last'))],
    [/^whole: sum sets 2 variables/, (result) => sum(result).destinations.push(exported('p'))],
    [
      /^whole: last must have one trigger/,
      (result) => sum(result).destinations.push({ task: 3, port: 9 }),
    ],
    [
      /^whole: put must use bank 0/,
      (result) => (named(result, 'put').bank = named(result, 'get').bank = 1),
    ],
  ])('is refused with %s', async (expected, spoil) =>
    expect(await violationOf(await graph, spoil)).toMatch(expected),
  );

  test('that fits one HyperOp is not cut', async () => {
    const cut = await listed(
      GRAPH,
      await fabricWith('redefine', { window: 1, element: { slots: 3 } }),
    );
    expect(await violationOf(cut, ({ fabric }) => (fabric.element.slots = 4))).toMatch(
      /^whole: graph fits one HyperOp, and is cut into 2/,
    );
  });

  test('that does not fit may be cut otherwise than our compiler would', async () => {
    const kernel = randomKernel(seededRandom(2), 40, { carried: true, inputs: 30 });
    const [narrow, usual] = [
      await listed(kernel, await fabricWith('redefine', { orchestrator: { inputs: 8 } })),
      await listed(kernel),
    ];
    expect(narrow.hyperOps.length).toBeGreaterThan(usual.hyperOps.length);
    expect(usual.hyperOps.length).toBeGreaterThan(1);
    expect((await simulate({ ...narrow, fabric: usual.fabric })).passed).toBe(true);
  });

  test.each([
    [
      /r.json:\d+:\d+: hyperOps\[0\].instructions\[2\]: there is no input 9/,
      (result) => (sum(result).feeds[0].input = 9),
    ],
    [/regions\[0\].exits: there is no region 3/, ({ regions }) => (regions[0].exits[0].to = 3)],
    [/regions, presets and hyperOps go together/, (result) => delete result.hyperOps],
  ])('a damaged file is refused with %s', async (expected, spoil) => {
    const result = copyOf(await graph);
    spoil(result);
    await expect(loadResult({ file: 'r.json', text: JSON.stringify(result) })).rejects.toThrow(
      expected,
    );
  });
});

describe('a function', () => {
  const kernelOf = (body, pointer = '*') =>
    loadKernel({
      file: 'f.c',
      text: `int f(int n, int ${pointer} a, int ${pointer} b) { int s = 0; for (int i = 0; i < n; i++) { ${body} } return s; }`,
    });
  /** The HyperOps of one function, passed off as another's. */
  async function swapped(made, claimed) {
    const [result, kernel] = [await listed(await kernelOf(...made)), await kernelOf(...claimed)];
    return violationOf(result, (copy) => (copy.kernel = kernel));
  }

  test.each([
    [['if (3 * n + 1 == 121) b[i] = 1;'], ['if (3 * n + 1 == 121) b[i] = 2;'], /n = 40/],
    [['s += a[i];'], ['s -= a[i];'], /the return value is/],
    [['b[i] = a[i] + 1;'], ['b[i] = a[i] + 2;'], /b\[0\] is/],
    [['s += a[i];'], ['s += a[i] == 123456 ? 1 : a[i];'], /the return value is/],
    [
      ['b[i] = i; s += a[i];', '*restrict'],
      ['b[i] = i; s += a[i];'],
      /arrays overlap: .* neither waits/,
    ],
  ])('the HyperOps of %j are not those of %j', async (made, claimed, expected) => {
    const violation = await swapped(made, claimed);
    expect(violation).toMatch(/^function: the HyperOps do not compute f\(n = /);
    expect(violation).toMatch(expected);
  });

  test('HyperOps that never return are refused', async () => {
    const result = await listed(await kernelOf('s += a[i];'));
    const spin = ({ regions }) => regions.forEach((region) => (region.exits = [{ to: 0 }]));
    expect(await violationOf(result, spin)).toMatch(/have not returned/);
  });

  test("other HyperOps than our compiler's are accepted, and are what runs", async () => {
    const result = await listed(await kernelOf('s += a[i] + a[i];'));
    const other = { ...result, kernel: await kernelOf('s += a[i] * 2;') };
    const { passed, cycles } = await simulate(other);
    expect([passed, cycles]).toEqual([true, result.simulation.cycles]);
  });

  test('it is infeasible only for an operation that no translation can do without', async () => {
    const run = async (body) => listed(await kernelOf(body), 'redefine-crypto');
    expect((await run('s += a[i] * 0.3f;')).status).toBe('infeasible');
    expect(await run('if (a[i] > 0.5f) s++;')).toMatchObject({
      status: 'timeout',
      notes: expect.arrayContaining([expect.stringContaining('the compiler needs')]),
    });
  });
});
