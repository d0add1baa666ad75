// Garp's claims against everything that its verifier accepts.
import { expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../../../dist/src/base/random.js';
import { loadFabric, schedule } from '../../../dist/src/index.js';
import { verifyGarp } from '../../../dist/src/machines/garp/verify.js';
import { GARP_WITNESSES } from '../../../dist/src/machines/garp/witnesses.js';
import { expectCertified, expectCovered } from '../../certificates.js';
import { kernelFrom } from '../../support.js';

const garp = await loadFabric('garp');
const streams = await kernelFrom(
  `digraph {
    x [opcode=input]; one [opcode=const, value=1]; i [opcode=add]; a [opcode=load, array=A];
    s [opcode=add]; n [opcode=neg]; t [opcode=not]; y [opcode=output];
    i -> i [operand=0, distance=1, init=-1]; one -> i [operand=1]; i -> a;
    x -> s [operand=0]; a -> s [operand=1]; s -> n -> t -> y;
  }`,
  'streams.dot',
);
const withRows = (rows, more) =>
  schedule({ kernel: streams, fabric: { ...garp, rows, queues: 1 }, solver: 'glpk', ...more });

test('the queue goes to the load, which drops its counter', async () => {
  const [tight, roomy] = [await withRows(6), await withRows(12)];
  expect(tight).toMatchObject({ status: 'optimal', metrics: { ii: 3, rows: 6 } });
  expect(roomy).toMatchObject({ status: 'optimal', metrics: { ii: 2, registers: 1 } });
  expect((await withRows(6, { scheduler: 'iterative', solver: undefined })).status).toBe(
    'feasible',
  );
  const steps = await expectCertified(tight, 'highs');
  expect(steps.map(({ name }) => name)).toEqual([
    'least-ii',
    'no-ii-2',
    'no-ii-3-registers-0-latency-4',
  ]);
  const refused = await withRows(5);
  expect(refused.reason).toMatch(/needs 6 modules/);
  await expectCertified(refused);
});

test('what is proved with the queues switched off is a note, and no bound', async () => {
  const result = await withRows(12, { off: ['queues'] });
  expect(result).toMatchObject({ status: 'feasible', metrics: { ii: 3 }, bound: { ii: 2 } });
  expect(result.notes[0]).toMatch(/^Without queues, no schedule is better: II at least 3/);
  expect((await withRows(6, { off: ['queues'] })).status).toBe('timeout');
});

test('a witness that holds for one choice of queues only is refused', () => {
  const problem = { kernel: streams, fabric: { ...garp, rows: 6, queues: 1 } };
  const node = streams.nodes.findIndex(({ name }) => name === 'i');
  const { bus, recurrence, modules } = GARP_WITNESSES;
  expect(() => modules(problem, {})).toThrow(/6 modules may do/);
  expect(() => recurrence(problem, { cycle: [{ node, distance: 1 }] })).toThrow(/no module/);
  expect(() => bus(problem, { nodes: [node + 2] })).toThrow(/s is no access/);
});

function tinyProblem(random) {
  const nodes = [];
  const add = (kind, op, ...operands) =>
    nodes.push({
      kind,
      name: `n${nodes.length}`,
      ...(op ? { op, array: op === 'store' ? 'out' : undefined } : { lane: 0 }),
      operands: operands.map((each) => (typeof each === 'number' ? { node: each } : each)),
    }) - 1;
  const counter = () =>
    add('op', 'i32.add', { node: nodes.length, distance: 1 }, { constant: '1' });
  const shared = counter();
  const first = add('op', 'load', shared);
  const second = pick(random, [
    () => add('input'),
    () => add('op', 'load', shared),
    () => add('op', 'load', counter()),
    () => shared,
    () => ({ node: nodes.length, distance: 1 }),
  ])();
  const total = add('op', 'i32.sub', first, second);
  const last = random() < 0.5 ? add('output', '', total) : add('op', 'store', total, shared);
  const orders = pick(random, [
    [],
    [],
    [{ from: last, to: first, distance: 1 + below(random, 2) }],
    [{ from: total, to: shared, distance: 1 }],
  ]);
  const timing = random() < 0.3 ? { [pick(random, ['load', 'i32.add'])]: { latency: 2 } } : {};
  const fabric = {
    ...garp,
    rows: nodes.length - 2 + below(random, 5),
    queues: pick(random, [0, 1, 1, 1, 2]),
    timing,
  };
  return { kernel: { name: 'tiny', nodes, orders }, fabric };
}

const subsets = (items) =>
  range(2 ** items.length).map((code) => items.filter((_, place) => (code >> place) & 1));
const LAST_TIME = 4;

/** Every choice of queues, counters, times and Holds. Only taps that cannot exist are skipped. */
function* mappings({ kernel: { nodes }, fabric }, ii) {
  const named = (...ops) => range(nodes.length).filter((node) => ops.includes(nodes[node].op));
  const latency = (node) => fabric.timing[nodes[node].op]?.latency ?? 1;
  for (const queued of subsets(named('load', 'store', undefined)))
    for (const dropped of queued.length > fabric.queues ? [] : subsets(named('i32.add'))) {
      const present = range(nodes.length).filter((node) => !dropped.includes(node));
      const waitsOf = (node, times) =>
        nodes[node].operands.map(({ node: from, distance = 0 }, place, { length }) => {
          const isAddress = nodes[node].op && queued.includes(node) && place === length - 1;
          if (from === undefined || isAddress) return null;
          return { from, wait: times[node] + ii * distance - times[from] - latency(from) };
        });
      let timings = [[]];
      for (const node of present)
        timings = timings
          .flatMap((times) =>
            range(LAST_TIME + 1).map((time) => Object.assign([...times], { [node]: time })),
          )
          .filter((times) => waitsOf(node, times).every((read) => !read || read.wait >= 0));
      for (const times of timings.filter((each) => each.includes(0))) {
        const reads = present.map((node) => waitsOf(node, times));
        const long = present.filter((node) =>
          reads.flat().some((read) => read?.from === node && read.wait > 2),
        );
        for (const held of subsets(long)) {
          const tapOf = (read) =>
            read && Math.ceil(read.wait / (held.includes(read.from) ? ii : 1));
          const placement = present.map((node, row) => ({
            ...nodes[node],
            resource: `row:${row}`,
            time: times[node],
            queued: queued.includes(node),
            holds: held.includes(node),
            chain: Math.max(
              0,
              ...reads
                .flat()
                .filter((read) => read?.from === node)
                .map(tapOf),
            ),
            taps: reads[row].map(tapOf),
          }));
          yield { ii, placement };
        }
      }
    }
}

function enumeratedBest(problem) {
  for (const ii of [1, 2, 3, 4]) {
    const [best] = [...mappings(problem, ii)]
      .flatMap((mapping) => verifyGarp(problem.kernel, problem.fabric, mapping).metrics ?? [])
      .sort((left, right) => left.registers - right.registers || left.latency - right.latency);
    if (best) return best;
  }
  return undefined;
}

test('on tiny loops, the optimum is the best of all that the verifier accepts', async () => {
  const random = seededRandom(1);
  const statuses = new Set();
  const figures = (metrics) => metrics?.ii && [metrics.ii, metrics.registers, metrics.latency];
  for (const trial of range(12)) {
    const problem = tinyProblem(random);
    const result = await schedule({ ...problem, scheduler: 'exact', solver: 'glpk' });
    const [found, best] = [figures(result.metrics), figures(enumeratedBest(problem))];
    statuses.add(result.status);
    await expectCovered(result);
    const inReach = found?.[0] <= 4 && result.placement.every(({ time }) => time <= LAST_TIME);
    if (!found || inReach) expect(best, `trial ${trial}`).toEqual(found);
    else if (best) expect(found.map((value, at) => value - best[at]).find(Boolean)).toBeLessThan(0);
    if (found) expect(result.status).toBe('optimal');
  }
  expect([...statuses]).toEqual(expect.arrayContaining(['optimal', 'infeasible']));
});
