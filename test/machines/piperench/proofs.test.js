// PipeRench's `function` rule, and its claims against everything that the verifier accepts.
import { expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { below, pick, seededRandom, shuffled } from '../../../dist/src/base/random.js';
import { loadFabric, schedule, verify } from '../../../dist/src/index.js';
import { verifyPiperench } from '../../../dist/src/machines/piperench/verify.js';
import { PIPERENCH_WITNESSES } from '../../../dist/src/machines/piperench/witnesses.js';
import { leastStripes } from '../../../dist/src/problem/piperench/bounds.js';
import { lowerToStripes } from '../../../dist/src/compiler/piperench/lower.js';
import { configure } from '../../../dist/src/problem/piperench/configure.js';
import { STRATEGIES, placeByList } from '../../../dist/src/schedulers/piperench/list.js';
import { expectCertified, expectCovered } from '../../certificates.js';
import { kernelFrom } from '../../support.js';

const fabric = await loadFabric('piperench');
const list = (kernel, on = fabric) => schedule({ kernel, fabric: on, scheduler: 'list' });
const dil = (names, width, body) =>
  kernelFrom(
    `main(${[...names].map((name) => `fixed<${width},0> ${name} in`)}, fixed<${width},0> y out) { ${body} }`,
    'test.dil',
  );

/** `add` appends a node, whose operands are nodes, BigInt constants or as given, and returns it. */
function kernelBuilder() {
  const nodes = [];
  const operand = (each) =>
    ({ number: { node: each }, bigint: { constant: String(each) } })[typeof each] ?? each;
  const add = (op, ...operands) =>
    nodes.push({
      ...(op === 'input' || op === 'output' ? { kind: op, lane: 0 } : { kind: 'op', op }),
      name: `n${nodes.length}`,
      operands: operands.map(operand),
    }) - 1;
  return { kernel: { name: 'built', nodes }, add };
}
function built(make) {
  const { kernel, add } = kernelBuilder();
  add('output', make(add, add('input')));
  return kernel;
}

test.each([
  ['y = a + 1;', 'y = a - 1;'],
  ['y = a < b;', 'y = a <= b;'],
  ['y = a == 305419896;', 'y = 0;'],
  ['y = a > 1000000;', 'y = a > 1000001;'],
  ['y = a + b == 77777;', 'y = 0;'],
  ['uint old; old <40= a; y = old;', 'uint old; old <41= a; y = old;'],
])('verify tells %s from %s', async (...bodies) => {
  const results = await Promise.all(bodies.map(async (body) => list(await dil('ab', 32, body))));
  results.forEach(({ kernel }, index) => {
    const { stripes, taps } = structuredClone(results[1 - index]);
    const b = kernel.nodes.findLastIndex(({ kind }) => kind === 'input');
    for (const pe of stripes.flatMap(({ pes }) => pes)) {
      pe.node = 0;
      if (pe.bus?.source > 0) pe.bus.source = b;
    }
    taps[0].node = kernel.nodes.length - 1;
    const { violations } = verifyPiperench(kernel, fabric, { stripes, taps });
    expect(violations.map(({ rule }) => rule)).toEqual(['function']);
  });
});

test('a chain is balanced, and its netlist’s optimum ends the search but is no bound', async () => {
  const result = await schedule({
    kernel: await dil('abcde', 8, 'y = a ^ b ^ c ^ d ^ e;'),
    fabric,
  });
  expect(result).toMatchObject({
    status: 'feasible',
    metrics: { stripes: 2 },
    bound: { stripes: 1 },
  });
  expect(result.notes).toEqual([expect.stringMatching(/netlist only, no schedule is better/)]);
  await expectCovered(result);
});

test('regrouped chains keep their function', async () => {
  const random = seededRandom(1);
  const families = [
    ['Add', 'Sub', 'Sub', 'Mul'],
    ['i32.add', 'i32.sub', 'i32.sub', 'i32.mul'],
    ['Add64', 'Sub64', 'Sub64', 'Mul64'],
    ['i32.min_s', 'i32.min_s', 'i32.min_s', 'i32.or'],
  ];
  for (const trial of range(8)) {
    const ops = families[trial % 4];
    const kernel = built((add, x) => {
      const leaves = [x, add('And', add('input'), 255n), add('LShr', add('input'), 56n), 7n];
      const term = () =>
        random() < 0.3 ? add(ops[3], pick(random, leaves), 3n) : pick(random, leaves);
      return range(5).reduce(
        (total) => add(ops[below(random, 3)], ...shuffled(random, [total, term()])),
        x,
      );
    });
    const balanced = lowerToStripes(kernel, fabric);
    const placing = placeByList(balanced, fabric, STRATEGIES[0]);
    let step;
    while (!(step = placing.next()).done);
    expect(verifyPiperench(kernel, fabric, configure(step.value)).violations).toEqual([]);
  }
});

test('delays in series, and PEs for words, are bounds with certificates', async () => {
  const late = await list(await dil('a', 8, 'y <5= a;'));
  const wide = await list(await dil('abc', 32, 'y = a + b + c;'), { ...fabric, columns: 12 });
  expect([late, wide].map(({ status, metrics }) => [status, metrics.stripes])).toEqual([
    ['optimal', 3],
    ['optimal', 2],
  ]);
  expect((await expectCertified(late))[0].witness).toEqual({ kind: 'depth', levels: 6 });
  expect((await expectCertified(wide))[0].witness).toEqual({ kind: 'area', inputs: 12, others: 4 });
  const { area, depth, behaviour } = PIPERENCH_WITNESSES;
  expect(() => area(wide, { inputs: 13, others: 4 })).toThrow(/only 12 input words/);
  expect(() => area(wide, { inputs: 12, others: 5 })).toThrow(/may do/);
  expect(() => depth(late, { levels: 7 })).toThrow(/may do/);
  expect(() => behaviour(late, {})).toThrow(/nothing that stripes cannot do/);
});

test.each([
  ['infeasible', /has feedback/, (add, x) => add('Add', x, { node: 1, distance: 1 })],
  ['infeasible', /depend on memory/, (add, x) => add('load', x)],
  ['infeasible', /stores in memory/, (add, x) => add('store', x, x)],
  ['infeasible', /discarded/, (add, x) => add('Acc64', x, x)],
  ['timeout', /cannot do f32.neg/, (add, x) => add('f32.neg', x)],
  ['timeout', /cannot do load/, (add, x) => add('And', add('load', x), 0n)],
  ['timeout', /feedback/, (add, x) => add('Or', x, add('Shl', { node: 2, distance: 1 }, 32n))],
])('a refusal is %s where its reason is %s', async (status, reason, make) => {
  const result = await list(built(make));
  expect(result).toMatchObject({ status, reason: expect.stringMatching(reason) });
  await (status === 'infeasible' ? expectCertified : expectCovered)(result);
});

test('a configuration that leaves out a kernel’s store is rejected', async () => {
  const result = await list(built((_, x) => x));
  const store = { kind: 'op', name: 's', op: 'store', operands: [{ node: 0 }, { node: 0 }] };
  const kernel = { ...result.kernel, nodes: [...result.kernel.nodes, store] };
  expect((await verify({ ...result, kernel })).violations[0].rule).toBe('kernel');
});

const OPS = { and: 'And', or: 'Or', xor: 'Xor', add: 'Add', sub: 'Sub' };

/** Any configuration of three 2-bit columns, with the kernel that it happens to compute. */
function randomConfiguration(random, levels) {
  const { kernel, add } = kernelBuilder();
  const inputs = [add('input'), add('input')];
  const [held, results] = [[], []];
  const stripes = range(1 + below(random, 3)).map((stripe) => {
    const offered = held.map((node) => (random() < 0.7 ? { node, level: 0 } : undefined));
    const ports = range(3).flatMap((column) => (offered[column] ? { column, register: 0 } : []));
    const pes = shuffled(random, range(3)).map((column) => {
      const open = range(3).filter((each) => offered[each]?.level < levels);
      let level = 1;
      const word = (each) => (
        (level = Math.max(level, offered[each].level + 1)),
        offered[each].node
      );
      const read = () => {
        const [high, constant] = [pick(random, open), below(random, 4)];
        if (high === undefined || random() < 0.1)
          return [{ constant }, add('Copy', BigInt(constant))];
        if (!open.includes(high - 1) || random() < 0.6) return [{ high, shift: 0 }, word(high)];
        const both = add('Or', add('Shl', word(high), 1n), add('LShr', word(high - 1), 1n));
        return [{ high, low: high - 1, shift: 1 }, both];
      };
      const op =
        random() < (open.length < 2 ? 0.8 : 0.1)
          ? 'input'
          : pick(random, ['delay', 'delay', ...Object.keys(OPS)]);
      const [pe, source, place] = [
        { column, op, register: 0, node: 0 },
        pick(random, inputs),
        below(random, 2),
      ];
      let [left, right] = [];
      if (op !== 'input') [pe.a, left] = read();
      if (op in OPS) [pe.b, right] = read();
      if (op === 'input') pe.bus = { source, word: place };
      if (op === 'delay') pe.init = place;
      const value =
        op === 'input'
          ? add('LShr', source, BigInt(2 * place))
          : op === 'delay'
            ? { node: left, distance: 1, init: [{ constant: String(place) }] }
            : add(OPS[op], left, right);
      held[column] = add('And', value, 3n);
      results.push({ at: { stripe, column }, node: held[column] });
      if (!offered[column]) ports.push({ column });
      offered[column] ??= { node: held[column], level };
      return pe;
    });
    return { pes, ports };
  });
  const taps = results.slice(-1 - below(random, 5)).map(({ at, node }) => {
    const signed = random() < 0.3;
    const value = signed ? add('AShr', add('Shl', node, 62n), 62n) : node;
    return { node: add('output', value), bits: 2, signed, words: [at] };
  });
  return { kernel, mapping: { stripes, taps } };
}

const tiny = (levels) => ({ ...fabric, columns: 3, bits: 2, passRegisters: 1, levels });

test('no accepted configuration beats the bound for the function that it computes', () => {
  const random = seededRandom(1);
  const reached = new Set();
  for (const trial of range(30)) {
    const small = tiny(1 + (trial % 2));
    const { kernel, mapping } = randomConfiguration(random, small.levels);
    const { violations, metrics } = verifyPiperench(kernel, small, mapping);
    const { stripes } = leastStripes(kernel, small);
    expect(violations).toEqual([]);
    expect(stripes).toBeLessThanOrEqual(metrics.stripes);
    if (stripes === metrics.stripes) reached.add(stripes);
  }
  expect([...reached]).toEqual(expect.arrayContaining([1, 2]));
});

test.each([
  ['y = a - b;', true],
  ['y = a + a + a + b - a - a;', true],
  ['y <2= a;', false],
])('%s is optimal, and fits one stripe only if enumeration finds one', async (body, fits) => {
  const [kernel, small] = [await dil('ab', 2, body), tiny(2)];
  const sources = range(kernel.nodes.length).filter((node) => kernel.nodes[node].kind === 'input');
  const feeds = [0, 1].map((high) => ({ high, shift: 0 }));
  const lasts = feeds.flatMap((a) => [
    { op: 'delay', a },
    ...[...feeds, { constant: 1 }].flatMap((b) => Object.keys(OPS).map((op) => ({ op, a, b }))),
  ]);
  const firsts = sources.map((source) => ({ op: 'input', bus: { source, word: 0 } }));
  const taps = [
    { node: kernel.nodes.length - 1, bits: 2, signed: false, words: [{ stripe: 0, column: 2 }] },
  ];
  const accepted = [firsts[1], { op: 'delay', a: feeds[0] }].flatMap((middle) =>
    lasts.filter((last) => {
      const pes = [firsts[0], middle, last].map((pe, column) => ({ ...pe, column, node: 0 }));
      const stripes = [{ pes, ports: [{ column: 0 }, { column: 1 }] }];
      return verifyPiperench(kernel, small, { stripes, taps }).metrics;
    }),
  );
  const { status, bound } = await list(kernel, small);
  expect([accepted.length > 0, bound.stripes === 1, status]).toEqual([fits, fits, 'optimal']);
});
