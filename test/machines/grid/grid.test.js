import { expect, test } from 'vitest';
import { gridModel } from '../../../dist/formulations/grid/index.js';
import { range } from '../../../dist/src/base/lists.js';
import { below, seededRandom, shuffled } from '../../../dist/src/base/random.js';
import {
  loadFabric,
  loadKernel,
  loadResult,
  picture,
  simulate,
  verify,
} from '../../../dist/src/index.js';
import { candidateOf, circuitOf } from '../../../dist/src/problem/grid/circuit.js';
import { isPlanar } from '../../../dist/src/problem/grid/planarity.js';
import { rollUp } from '../../../dist/src/schedulers/grid/rollup.js';
import {
  learnedDictionary,
  sampleOf,
  samplesFor,
} from '../../../dist/src/schedulers/grid/dictionary.js';
import { patternsOf } from '../../../dist/src/schedulers/grid/patterns.js';
import { PatternTree } from '../../../dist/src/schedulers/grid/tree.js';
import { withSolver } from '../../../dist/src/solvers/session.js';
import {
  ACCUMULATOR,
  buildModel,
  fabricWith,
  map,
  mapUntil,
  randomKernel,
  statusOf,
  violationAfter,
} from '../../mappers.js';
import { kernelFrom } from '../../support.js';

const squares = await loadKernel('four-squares');
const circuitOn = async (name, changes) => circuitOf(squares, await fabricWith(name, changes));
const fits = (circuit, width, height, budget = 0) =>
  statusOf(gridModel(circuit, [{ width, height, budget }], '').model);

/** A layout from rows split by "/", in which a small letter passes on that operation's value. */
function drawn({ names, wires, links }, text) {
  const cells = text
    .split('/')
    .flatMap((row, y) => [...row].map((letter, x) => ({ letter, at: [x, y] })));
  const cellOf = (operation) => cells.find(({ letter }) => letter === names[operation]).at;
  const linked = (from, to) =>
    links.some(({ x, y }) => from[0] + x === to[0] && from[1] + y === to[1]);
  const passgates = wires.map(({ from, to }) => {
    const own = cells
      .filter(({ letter }) => letter === names[from].toLowerCase())
      .map(({ at }) => at);
    const paths = [[cellOf(from)]];
    for (const path of paths) {
      if (linked(path.at(-1), cellOf(to))) return path.slice(1);
      paths.push(
        ...own
          .filter((at) => !path.includes(at) && linked(path.at(-1), at))
          .map((at) => [...path, at]),
      );
    }
  });
  return { cells: range(names.length).map(cellOf), passgates };
}

const template = await mapUntil(squares, 'grid-8way', 'rollup');
function resultOf(circuit, text) {
  const { mapping, metrics } = candidateOf(circuit, drawn(circuit, text));
  return { ...template, status: 'feasible', fabric: circuit.fabric, metrics, ...mapping };
}
const FOUR_WAY = '.bBb./dDACc/dG.Ec/HJKIF/.Lii.';

test.each([
  ['grid-8way', false, 'GAKF/DJCI/HBLE', 24000, 0],
  ['grid-4way2hop', false, 'LJHGAD/IKEFCB', 24000, 0],
  ['grid-4way1hop', false, '.AEC/K.IF/HD.B/JGL.', 25600, 0],
  ['grid-4way', false, FOUR_WAY, 32400, 8],
  ['grid-4way', true, 'ADdG/CBHJ/cFLj/EIiK', 27200, 4],
])(
  'on %s (sharing %s), %s is legal and costs %i',
  async (name, sharedPassgates, text, cost, passgates) => {
    const result = resultOf(await circuitOn(name, { sharedPassgates }), text);
    expect((await verify(result)).metrics).toMatchObject({ cost, passgates });
    expect((await simulate(result)).passed).toBe(true);
  },
);

test.each([
  ['grid-8way', 'optimal', 'infeasible'],
  ['grid-4way2hop', 'infeasible', 'optimal'],
  ['grid-4way1hop', 'infeasible', 'infeasible'],
])('on %s, 3x4 cells are %s and 2x6 %s', async (name, ...statuses) => {
  const circuit = await circuitOn(name);
  expect([await fits(circuit, 4, 3), await fits(circuit, 6, 2)]).toEqual(statuses);
});

test.each([
  ['grid-8way', 24000],
  ['grid-4way1hop', 25600],
])('on %s the optimum is %i', async (name, cost) => {
  expect(await map(squares, name, 'exact')).toMatchObject({ status: 'optimal', metrics: { cost } });
});

test('on grid-4way the solver needs only 4 passgates if they are shared', async () => {
  const circuit = await circuitOn('grid-4way', { sharedPassgates: true });
  const { model, decode } = gridModel(circuit, [{ width: 4, height: 4, budget: 4 * 400 }], '');
  const { values } = await withSolver('cadical-wasm', (solver) =>
    solver.solve(model, { seconds: 60 }),
  );
  const { mapping, metrics } = candidateOf(circuit, decode(values));
  expect(metrics.cost).toBeLessThanOrEqual(27200);
  expect(
    (
      await simulate({
        ...template,
        status: 'feasible',
        fabric: circuit.fabric,
        metrics,
        ...mapping,
      })
    ).passed,
  ).toBe(true);
});

test('the tree has 11 levels node by node, and 4 with patterns', async () => {
  const circuit = await circuitOn('grid-4way1hop');
  expect(new PatternTree(circuit, ['patterns']).levels).toHaveLength(11);
  const named = new PatternTree(circuit, []).levels.map(({ members }) =>
    members
      .map((each) => circuit.names[each])
      .sort()
      .join(''),
  );
  expect(named.sort()).toEqual(['ABCD', 'CEFI', 'DGHJ', 'IJKL']);
  expect(new PatternTree(circuit, ['dictionary']).levels[1].arrangements).toHaveLength(440);
});

test('a dictionary leaves out the kernel itself, under any name', async () => {
  const fabric = await loadFabric('grid-8way');
  const kernels = async (kernel) =>
    samplesFor(circuitOf(kernel, fabric)).map((sample) => sample.kernel);
  expect(await kernels(await loadKernel('gsm-like'))).toContain('four-squares');
  expect(await kernels({ ...squares, name: 'other' })).not.toContain('four-squares');
});

test('a dictionary adds reflections and rotations, and drops what is rarer than 1 in 1000', async () => {
  const circuit = await circuitOn('grid-8way');
  const edge = patternsOf(circuit, false)[0];
  const sample = sampleOf(circuit, [drawn(circuit, 'GAKF/DJCI/HBLE')]);
  const rare = (count) => ({ counts: { [edge.shape]: { '0,0 1,0': count, '0,0 3,0': 1 } } });
  expect(learnedDictionary([sample])(edge)).toHaveLength(8);
  expect([500, 5000].map((count) => learnedDictionary([rare(count)])(edge).length)).toEqual([8, 4]);
});

test('rolling up drops the dearest 40% and spaces the rest as a cube', () => {
  const states = shuffled(seededRandom(1), range(108)).map((cost) => ({ cost }));
  expect(rollUp(states, 5).map(({ cost }) => cost)).toEqual([0, 1, 8, 27, 64]);
});

test('the exported model spans all rectangles, and one row holds no triangle', async () => {
  const kernel = await kernelFrom(
    'Input: x\na = Add(x, 1)\nb = Mul(a, 3)\nc = Sub(a, b)\nOutput: c',
  );
  const within = async (cost) =>
    statusOf(await buildModel({ kernel, fabric: 'grid-4way', limits: { cost } }));
  expect([await within(6799), await within(6800)]).toEqual(['infeasible', 'optimal']);
  const line = await map(kernel, await fabricWith('grid-4way', { width: 5, height: 1 }), 'exact');
  expect([line.status, line.reason]).toEqual(['infeasible', expect.stringMatching(/no rectangle/)]);
});

test.each(['astar', 'rollup', 'anneal'])(
  '%s maps disconnected parts, with passgates shared or not',
  async (scheduler) => {
    const parts = await kernelFrom(
      'Input: x\na = Add(x, 1)\nb = Mul(a, a)\nc = Sub(a, b)\nd = Add(x, 2)\nOutput: c\nOutput: d\nOutput: x',
    );
    for (const kernel of [parts, squares]) {
      for (const sharedPassgates of [false, true]) {
        const fabric = await fabricWith('grid-4way', { sharedPassgates });
        expect((await mapUntil(kernel, fabric, scheduler)).simulation.passed).toBe(true);
      }
    }
  },
);

test('A* finishes a small tree, and comes near the optimum of the test graph', async () => {
  const kernel = await randomKernel(1, 6);
  const { metrics, bound, notes, status } = await map(kernel, 'grid-8way', 'astar');
  expect(status === 'optimal' || notes.some((note) => note.endsWith(`${metrics.cost}`))).toBe(true);
  expect(metrics.cost).toBeGreaterThanOrEqual(bound.cost);
  const { history } = await mapUntil(squares, 'grid-4way1hop', 'astar', ({ cost }) => cost < 27000);
  expect(history.at(-1).best.cost).toBeLessThan(27000);
});

test.each([
  ['idct-row-like', {}, /without crossing/],
  ['adpcm-decode-like', {}, /needs 5 links/],
  ['four-squares', { width: 3, height: 3 }, /12 operations need a cell each/],
  [ACCUMULATOR, {}, /earlier iteration/],
])('infeasible on a 4-way grid: %#', async (name, changes, reason) => {
  const kernel = name === ACCUMULATOR ? await kernelFrom(name, 'sum.dot') : name;
  const result = await map(kernel, await fabricWith('grid-4way', changes), 'astar');
  expect([result.status, result.reason]).toEqual(['infeasible', expect.stringMatching(reason)]);
});

test('parts of a triangulated grid are planar until K5 or K3,3 is attached', () => {
  const random = seededRandom(3);
  const k5 = range(5).flatMap((high) => range(high).map((low) => [100 + low, 100 + high]));
  const k33 = range(9).map((at) => [100 + (at % 3), 103 + Math.floor(at / 3)]);
  const mesh = range(25).flatMap((cell) => [
    ...(cell % 5 < 4
      ? [
          [cell, cell + 1],
          [cell, cell + 6],
        ]
      : []),
    [cell, cell + 5],
  ]);
  for (const round of range(100)) {
    const part = mesh.filter(() => random() < 0.5 + round / 200);
    const knot = round % 2 ? k5 : k33;
    const joined = (edges) => shuffled(random, [...part, ...edges, [below(random, 25), 100]]);
    expect([isPlanar(joined(knot.slice(1))), isPlanar(joined(knot))]).toEqual([true, false]);
  }
});

const fourWay = resultOf(await circuitOn('grid-4way'), FOUR_WAY);
const placed = ({ placement }, name) =>
  placement.find((each) => each.name === name && each.kind === 'op');

test.each([
  [/^placement/, (copy) => (placed(copy, 'A').resource = 'cell:20,0')],
  [/^flow: .*does not join/, (copy) => (placed(copy, 'A').resource = 'cell:9,9')],
  [/^flow: .*no link/, (copy) => copy.routes.find(({ path }) => path.length > 2).path.splice(1, 1)],
  [/^arrival/, (copy) => placed(copy, 'K').time--],
  [/^metrics: cost/, (copy) => (copy.metrics.cost -= 400)],
])('the verifier finds %s', async (message, damage) => {
  expect(await violationAfter(fourWay, damage)).toMatch(message);
});

test('the verifier finds a passgate that two edges share', async () => {
  const shared = resultOf(
    await circuitOn('grid-4way', { sharedPassgates: true }),
    'ADdG/CBHJ/cFLj/EIiK',
  );
  expect(await violationAfter(shared, (copy) => (copy.fabric.sharedPassgates = false))).toMatch(
    /^capacity/,
  );
});

test('a saved result loads, and its picture shows the passgates', async () => {
  const loaded = await loadResult({ file: 'saved.json', text: JSON.stringify(fourWay) });
  expect((await picture(loaded)).match(/stroke-dasharray="4 3"/g)).toHaveLength(8);
});
