import { expect, test } from 'vitest';
import { below, seededRandom } from '../../../dist/src/base/random.js';
import { range } from '../../../dist/src/base/lists.js';
import { loadKernel, verify } from '../../../dist/src/index.js';
import { GRID_WITNESSES } from '../../../dist/src/machines/grid/witnesses.js';
import { circuitOf } from '../../../dist/src/problem/grid/circuit.js';
import { expectCertified, expectCovered } from '../../certificates.js';
import { ACCUMULATOR, fabricWith, map, violationAfter } from '../../mappers.js';
import { kernelFrom } from '../../support.js';
import { leastCost, tinyProblem } from './brute-force.js';

const fourWay = await fabricWith('grid-4way');
const negation = (edges) =>
  kernelFrom(
    `digraph { i [opcode=input]; get [opcode=load, array=A]; n [opcode=neg]; put [opcode=store, array=A];
      i -> get -> n; n -> put [operand=0]; i -> put [operand=1]; ${edges} }`,
    'negate.dot',
  );

test.each([
  '',
  'get -> put [kind=order]',
  'get -> n [kind=order]; n -> put [kind=order]; get -> put [kind=order]',
  'get -> put [kind=order]; put -> get [kind=order, distance=1]',
])('an ordering edge that the grid keeps anyway costs nothing: %s', async (edges) => {
  const result = await map(await negation(edges), fourWay, 'exact');
  expect(result).toMatchObject({ status: 'optimal', metrics: { cost: 6000 } });
});

test('an ordering edge that no data keep is named, by the scheduler and the verifier', async () => {
  const other = 'old [opcode=load, array=A]; i -> old; get -> put [kind=order]';
  const kernel = await negation(`${other}; old -> put [kind=order]`);
  const result = await map(kernel, fourWay, 'exact');
  expect(result).toMatchObject({
    status: 'infeasible',
    reason: expect.stringMatching(/^put must follow old though/),
  });
  await expectCovered(result);
  const legal = await map(await negation(''), fourWay, 'exact');
  const { violations } = await verify({ ...legal, kernel });
  expect(violations[0].message).toMatch(/^put must follow old/);
});

test('the verifier refuses a time before 0', async () => {
  const result = await map(await negation(''), fourWay, 'exact');
  const early = await violationAfter(result, (copy) => (copy.placement[0].time = -1));
  expect(early).toMatch(/cannot fire in cycle -1/);
});

test.each([0, 4, 7, 11, 15])('problem %i has the least cost that verifies', async (seed) => {
  const { kernel, fabric } = await tinyProblem(seed);
  const [least, result] = [leastCost(kernel, fabric), await map(kernel, fabric, 'exact')];
  expect([result.status, result.bound.cost]).toEqual(
    least < Infinity ? ['optimal', least] : ['infeasible', undefined],
  );
  await expectCovered(result);
});

test('a bound by counting, and one by a solver, are certified', async () => {
  const triangle = await kernelFrom(
    'Input: x\na = Add(x, 1)\nb = Mul(a, 3)\nc = Sub(a, b)\nOutput: c',
  );
  const names = async (kernel) =>
    (await expectCertified(await map(kernel, fourWay, 'exact'))).map(({ name }) => name);
  expect([await names(await negation('')), await names(triangle)]).toEqual([
    ['cells'],
    ['no-cost-6799'],
  ]);
});

test.each([
  ['idct-row-like', 'crossing', { links: [{ offset: [1, 1], cost: 0 }] }, /can cross/],
  ['adpcm-decode-like', 'links', { links: [{ offset: [2, 1], cost: 0 }] }, /a cell has 8/],
])('%s has a witness that holds only on its fabric', async (name, kind, other, why) => {
  const result = await map(name, fourWay, 'astar');
  const [{ witness }] = await expectCertified(result);
  expect(witness.kind).toBe(kind);
  const elsewhere = { ...result, fabric: { ...fourWay, ...other } };
  expect(() => GRID_WITNESSES[kind](elsewhere, witness)).toThrow(why);
});

test('too few cells and carried values have witnesses, which fail where there is a layout', async () => {
  const kernel = await loadKernel('four-squares');
  await expectCovered(await map(kernel, { ...fourWay, width: 3, height: 3 }, 'astar'));
  await expectCovered(await map(await kernelFrom(ACCUMULATOR, 'sum.dot'), fourWay, 'astar'));
  const problem = { kernel, fabric: fourWay };
  expect(GRID_WITNESSES.cells(problem, {})).toEqual({ cost: [-Infinity, 23999] });
  expect(() => GRID_WITNESSES.hardware(problem, {})).toThrow(/all the hardware/);
});

/** A kernel whose operations are joined as the given edges say. */
function kernelOf(count, edges) {
  const operandsOf = (node) => edges.filter(([, to]) => to === node).map(([node]) => ({ node }));
  const nodes = range(count).map((node) => ({
    kind: 'op',
    name: `v${node}`,
    op: 'Add',
    operands: operandsOf(node),
  }));
  return { name: 'graph', nodes };
}

test('every random graph that is refused as not planar has paths that check, and none to spare', () => {
  const random = seededRandom(1);
  const fabric = { ...fourWay, sharedPassgates: true };
  const sizes = new Set();
  for (const round of range(40)) {
    const count = 5 + (round % 12);
    const pairs = range(count).flatMap((to) => range(3).map(() => `${below(random, to)} ${to}`));
    const edges = [...new Set(pairs)].map((pair) => pair.split(' ').map(Number));
    const kernel = kernelOf(
      count,
      edges.filter(([from, to]) => from < to),
    );
    const { witness } = circuitOf(kernel, fabric);
    if (!witness) continue;
    const check = (paths) => GRID_WITNESSES.crossing({ kernel, fabric }, { paths });
    expect(check(witness.paths)).toEqual({});
    expect(() => check(witness.paths.slice(1))).toThrow(/neither/);
    sizes.add(witness.paths.length);
  }
  expect(sizes).toContain(9);
});

test('K5 crosses; a prism, paths that meet and edges that are not there do not', () => {
  const crosses = (count, edges, paths = edges) =>
    GRID_WITNESSES.crossing({ kernel: kernelOf(count, edges), fabric: fourWay }, { paths });
  const k5 = range(5).flatMap((high) => range(high).map((low) => [low, high]));
  expect(crosses(5, k5)).toEqual({});
  const prism = ['01', '12', '02', '34', '45', '35', '03', '14', '25'];
  expect(() =>
    crosses(
      6,
      prism.map((edge) => [...edge].map(Number)),
    ),
  ).toThrow(/neither/);
  expect(() => crosses(5, k5.slice(1), k5)).toThrow(/no edge/);
  expect(() => crosses(5, k5.slice(1), [[0, 2, 1], ...k5.slice(1)])).toThrow(/twice/);
});
