import { expect, test } from 'vitest';
import { blockCsv } from '../../../benchmarks/blocks.js';
import { range } from '../../../dist/src/base/lists.js';
import { STREAMING_WITNESSES } from '../../../dist/src/machines/streaming/witnesses.js';
import { blockOf } from '../../../dist/src/problem/streaming/block.js';
import { PROOFS } from '../../../dist/src/schedulers/streaming/proofs.js';
import { expectCertified, expectCovered } from '../../certificates.js';
import { ACCUMULATOR, fabricWith, map, violationAfter } from '../../mappers.js';
import { kernelFrom } from '../../support.js';
import { hasSchedule, tinyProblem, tinySum } from './brute-force.js';

const fabric = await fabricWith('streaming');
const twoChains = (edges) =>
  kernelFrom(
    `digraph { x [opcode=input]; a [opcode=neg]; b [opcode=not]; c [opcode=neg]; y [opcode=output];
      z [opcode=output]; x -> a -> b -> y; x -> c -> z; ${edges} }`,
    'chains.dot',
  );

test.each(['streaming', 'paper5x4'])(
  'on %s, ordering edges along the data change nothing',
  async (name) => {
    const figures = async (edges) => {
      const { status, metrics } = await map(await twoChains(edges), name, 'fast');
      return [status, metrics];
    };
    const plain = await figures('');
    expect(plain[1].latency).toBeGreaterThan(0);
    expect(await figures('a -> b [kind=order]; a -> b [kind=order, distance=1]')).toEqual(plain);
  },
);

test('any other ordering edge is kept by the times', async () => {
  const kernel = await twoChains('b -> c [kind=order]');
  const result = await map(kernel, fabric, 'sparsemap');
  const timeOf = (name) => result.placement.find((each) => each.name === name).time;
  expect(timeOf('c')).toBeGreaterThan(timeOf('b'));
  const unordered = await map(await twoChains(''), fabric, 'sparsemap');
  expect(await violationAfter(unordered, (copy) => (copy.kernel = kernel))).toBe(
    'order: c must follow b',
  );
  const round = await map(await twoChains('b -> a [kind=order, distance=1]'), fabric, 'sparsemap');
  expect(round.metrics.ii).toBe(2);
});

/** The limits within which a result says that there is no schedule. */
function deniedBy({ fabric: { contexts }, bound, metrics: { ii, cops } }) {
  return [
    ...range((bound.ii ?? contexts + 1) - 1).map((lower) => ({ ii: lower + 1, cops: 3 })),
    ...(bound.cops > 0 ? [{ ii: ii ?? bound.ii, cops: bound.cops - 1 }] : []),
    ...(bound.mcids > 0 ? [{ ii, cops, mcids: bound.mcids - 1 }] : []),
  ];
}

test.each([...[20, 35, 43, 45].map((seed) => [seed, tinyProblem, 6]), [1, tinySum, 7]])(
  'nothing that verifies beats the bound of problem %i',
  async (seed, problemOf, cycles) => {
    const { kernel, fabric } = await problemOf(seed);
    const result = await map(kernel, fabric, 'exact');
    const exists = (limits) => hasSchedule(kernel, fabric, { cycles, ...limits });
    expect(deniedBy(result).filter(exists)).toEqual([]);
    if (result.status !== 'infeasible')
      expect(exists({ ...result.metrics, cycles: result.metrics.latency })).toBe(true);
    await expectCovered(result);
  },
);

test.each([
  ['Input: a\nInput: b\np = Mul(a, b)\nOutput: p', ['no-ii-1-cops-0']],
  ['Input: a\nInput: b\nOutput: a\nOutput: b', ['passes']],
])('the COPs of %j are certified', async (text, names) => {
  const result = await map(await kernelFrom(text), fabric, 'exact');
  expect(result.status).toBe('optimal');
  expect((await expectCertified(result)).map(({ name }) => name)).toEqual(names);
});

test.each([
  [blockCsv(12, 12), 'w.csv', {}, 'registers', /can have/],
  [blockCsv(1, 1), 'w.csv', { localRegisters: 0 }, 'registers', /can have/],
  [ACCUMULATOR, 'sum.dot', {}, 'hardware', /all the hardware/],
])(
  'refusal %# has a witness that fails on an easier problem',
  async (text, file, changes, kind, why) => {
    const result = await map(await kernelFrom(text, file), { ...fabric, ...changes }, 'auto');
    expect(await expectCovered(result)).toEqual([{}]);
    const kernel = kind === 'hardware' ? await twoChains('') : result.kernel;
    const { witness } = blockOf(result.kernel, result.fabric);
    const easier = { kernel, fabric: { ...fabric, localRegisters: 9 } };
    expect(() => STREAMING_WITNESSES[kind](easier, witness)).toThrow(why);
  },
);

test('too few contexts rule out everything, and enough of them only the lower IIs', async () => {
  const kernel = await kernelFrom(blockCsv(4, 6), 'w.csv');
  expect(await expectCovered(await map(kernel, { ...fabric, contexts: 2 }, 'auto'))).toEqual([{}]);
  expect(STREAMING_WITNESSES.slots({ kernel, fabric }, { of: 'op' }).ii[1]).toBe(2);
});

test.each([{ ii: 1, cops: 2 }, { ii: 1 }, { ii: 1, cops: 0, horizon: 1 }])(
  'a certificate cannot ask %j, whose model leaves out legal schedules',
  async (question) => {
    const block = blockOf(await twoChains(''), fabric);
    expect(() => PROOFS.refutation(block, question)).toThrow(/malformed/);
  },
);
