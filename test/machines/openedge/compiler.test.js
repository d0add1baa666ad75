// Compiled functions against gcc, and their bounds.
import { describe, expect, test } from 'vitest';
import { range } from '../../../dist/src/base/lists.js';
import { pick, seededRandom } from '../../../dist/src/base/random.js';
import { lowerOperation } from '../../../dist/src/compiler/openedge/arithmetic.js';
import { Conditions } from '../../../dist/src/compiler/openedge/conditions.js';
import { evaluate } from '../../../dist/src/compiler/openedge/spans.js';
import { simulate } from '../../../dist/src/index.js';
import { SCALAR_OPERATIONS } from '../../../dist/src/kernel/operations/scalar.js';
import { Unsound } from '../../../dist/src/machines/witness.js';
import { pose } from '../../../dist/src/problem/openedge/pose.js';
import { PROOFS } from '../../../dist/src/schedulers/openedge/proofs.js';
import { withSolver } from '../../../dist/src/solvers/session.js';
import { expectCertified, expectCovered } from '../../certificates.js';
import { gccOutputs } from '../../gcc.js';
import { testWith } from '../../support.js';
import { DOT, compiled } from './support.js';

const EDGES = [0, 1, -1, 2, 3, 7, -7, 31, 32, 33, 1000, 65535, 2 ** 31 - 1, -(2 ** 31), 2e9, -2e9];

test('every integer operation is lowered right, whatever is known of its operands', () => {
  const random = seededRandom(1);
  const word = () => (random() < 0.7 ? pick(random, EDGES) : (random() * 2 ** 32) | 0);
  const valueOf = ({ op, operands, low, holds }) => {
    if (op === 'constant' || op === 'carried') return holds ?? low;
    const [a, b, flag] = operands.map(valueOf);
    return flag === undefined
      ? evaluate(op, a, b)
      : (op === 'BSFA' ? flag < 0 : flag === 0)
        ? a
        : b;
  };
  const joined = ([low, high]) => BigInt(low >>> 0) | (BigInt(high >>> 0) << 32n);
  for (const op of Object.keys(SCALAR_OPERATIONS).filter((name) => !/f\d|i64.(div|rem)/.test(name)))
    for (const trial of range(60)) {
      const build = new Conditions({ byBranch: trial % 2 === 0, regroups: trial % 3 === 0 });
      const known = (holds) => {
        const bounds = [holds, word(), ...pick(random, [[], [0], [2 ** 31 - 1, -(2 ** 31)]])];
        const span = { low: Math.min(...bounds), high: Math.max(...bounds) };
        if (random() < 0.2 || span.low === span.high) return build.constant(holds);
        return build.add('carried', [], { ...span, holds, varies: random() < 0.6, depth: 0 });
      };
      const wide = /^i64.(?!extend)|wrap|choose/.test(op);
      const words = range(SCALAR_OPERATIONS[op].operands.length).map(() => [
        word(),
        wide ? word() : 0,
      ]);
      const pairs = words.map(([low, high]) => [
        known(low),
        wide ? known(high) : build.constant(0),
      ]);
      if (/div|rem/.test(op)) pairs[1][0] = build.constant((words[1][0] ||= 5));
      const wanted = SCALAR_OPERATIONS[op].apply(words.map(joined));
      const found = joined(lowerOperation(build, op, pairs).map(valueOf));
      if (found !== wanted)
        expect.fail(`${op} of ${words.join(' and ')} gives ${found}, not ${wanted}`);
    }
});

/** Each with its least cycles per iteration by counting: steps, and one for each access. */
const LOOPS = {
  sum: [3, 'for (i = 0; i < n; i++) s += a[i] * b[i];'],
  largest: [3, 'for (i = 0; i < n; i++) if (a[i] > s) s = a[i];'],
  find: [2, 'for (i = 0; i < n; i++) if (a[i] < k) return i;'],
  copy: [3, 'for (i = n - 1; i >= 0; i--) { if (a[i] == k) break; b[i] = i; } s = i; b[9] = a[0];'],
  clip: [3, 'for (i = 0; i < n; i += 3) if ((unsigned)a[i] > (unsigned)k) b[i] = k;'],
  gather: [4, 'for (i = 1; i <= n; i++) s ^= b[a[i] & 7];'],
  regroup: [
    3,
    'for (i = 0; i < n; i++) s = (int)(((unsigned)s << 1) + (unsigned)a[i] + (unsigned)k + 9);',
  ],
  swap: [1, 'for (i = 0; i < n; i++) { int t = s; s = k; k = t; }'],
  wide: [2, 'unsigned long x = (unsigned long)k << n; for (; x; s++) x &= x - 1;'],
};

testWith('gcc')(
  'functions run whole, to the results of gcc and in the cycles of their metrics',
  async () => {
    const random = seededRandom(2);
    const cells = () => range(12).map(() => pick(random, EDGES));
    const subjects = [];
    for (const [name, [cycles, code]] of Object.entries(LOOPS)) {
      const text = `int ${name}(int *restrict a, int *b, int n, int k) { int i, s = 5; ${code} return s; }`;
      const result = await compiled(text);
      expect(result.host, name).toBe(false);
      expect(result.bound.cyclesPerIteration, name).toBe(cycles);
      expect(result.metrics.cyclesPerIteration, name).toBeLessThanOrEqual(cycles + 2);
      const calls = [0, 1, 2, 3, 10, 10].map((n) => ({
        a: cells(),
        b: cells(),
        n,
        k: pick(random, EDGES),
      }));
      subjects.push({ text, kernel: result.kernel, calls, result });
    }
    const wanted = gccOutputs(subjects);
    for (const [at, { result, calls }] of subjects.entries())
      for (const [index, inputs] of calls.entries()) {
        const { outputs, cycles, iterations, passed } = await simulate(result, { inputs });
        const { overheadCycles, cyclesPerIteration } = result.metrics;
        expect([passed, outputs]).toEqual([true, wanted[at][index]]);
        if (iterations > 0) expect(cycles).toBe(overheadCycles + iterations * cyclesPerIteration);
      }
  },
);

describe('what does not fit', () => {
  test.each([
    ['s += a[i] / k;', /division by a variable, i32.div_s, at line 4/],
    ['s += a[i] * 0.5f;', /floating-point operation f32.convert_i32_s, at line 4/],
  ])('%s is refused by name and line', async (statement, reason) => {
    const result = await compiled(
      `int f(int *a, int k) { int s = 0;\nfor (int i = 0; i < k; i++) {\ns++;\n${statement}\n} return s; }`,
    );
    expect([result.status, result.reason]).toEqual(['infeasible', expect.stringMatching(reason)]);
    await expectCovered(result);
  });

  test('a recurrence that is longer than the context memory is refused at once', async () => {
    const { reason } = await compiled(
      `int f(int s, int n) { while (n--) { ${'s ^= s >> 3; '.repeat(16)} } return s; }`,
    );
    expect(reason).toMatch(/loop at line 1 does not fit: as compiled, it needs 32 steps/);
  });

  test('a division after the loop is left to the host, and the result says so', async () => {
    const result = await compiled(DOT.replace('return s', 'return s / n'));
    expect([result.host, result.notes[0]]).toEqual([
      true,
      expect.stringMatching(/host the rest of dot: .*division/),
    ]);
  });
});

describe('bounds', () => {
  test('one by counting has a model, which admits the schedule that was found', async () => {
    const result = await compiled(DOT);
    await expectCovered(result);
    const posed = pose(result.kernel);
    for (const folded of [[], [[1, 1]]]) {
      const { model } = PROOFS.refutation(posed, { host: false, most: 3, folded }, result);
      const answer = await withSolver('cadical-wasm', (solver) =>
        solver.solve(model, { seconds: 60 }),
      );
      expect(answer.status).toBe('optimal');
    }
    expect(() => PROOFS.refutation(posed, { host: true, most: 2, folded: [] }, result)).toThrow(
      Unsound,
    );
  });

  test('a solver proves that multiplications on a recurrence cannot share a step', async () => {
    const text = 'int f(int s, int k, int n) { while (n--) s = (s * k) * s; return s; }';
    const result = await compiled(text, { scheduler: 'exact' });
    expect([result.status, result.metrics.cyclesPerIteration]).toEqual(['optimal', 6]);
    expect(result.reasons.cyclesPerIteration).toMatch('no II gives 5 cycles');
    await expectCertified(result);
  });
});

test('a kernel may return the start of an array, and no other pointer', async () => {
  const returning = (value) =>
    compiled(`int *f(int *a, int n) { for (int i = 0; i < n; i++) a[i] = i; return ${value}; }`);
  expect((await returning('a')).notes).toContainEqual(
    expect.stringMatching(/returns the address of a/),
  );
  for (const value of ['a + n', 'a + 1', 'n ? a : 0'])
    await expect(returning(value)).rejects.toThrow(/returns a pointer/);
});
