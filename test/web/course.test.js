// Every snippet and number in the lessons, against what the code does.
import { describe, expect, test } from 'vitest';
import { runDemo } from '../../dist/src/web/course/demos.js';
import { checkExercise } from '../../dist/src/web/course/exercises.js';
import { readLessons } from '../../dist/src/web/course/lessons.js';

const BLOCK = /```(\w+) ?(\S*)\n([^]*?)\n```/g;
const numbersIn = (text) => text.match(/(?<![\w.])\d+(\.\d+)?(?!\w)/g) ?? [];

describe.each(readLessons())('$title', ({ markdown }) => {
  const blocks = Object.fromEntries(
    [...markdown.matchAll(BLOCK)].map(([, kind, name, text]) => [kind, { name, text }]),
  );
  const { demo, exercise, solution } = blocks;

  test('the demo prints what the lesson quotes, and the prose uses no other numbers', async () => {
    expect((await runDemo(demo.name)).text).toBe(demo.text);
    const prose = markdown.split('## Exercise')[0].replace(BLOCK, '').replace(/^#.*/, '');
    expect(['0', '1', ...numbersIn(demo.text)]).toEqual(expect.arrayContaining(numbersIn(prose)));
  });

  test('the exercise starts with a counterexample, and its answer passes', () => {
    expect(checkExercise(exercise.name, exercise.text)).toMatchObject({
      passed: false,
      counterexample: expect.any(String),
    });
    expect(checkExercise(solution.name, solution.text).passed).toBe(true);
  });
});

test('an answer passes by what it means, not by how it is written', () => {
  expect(checkExercise('big-m', '6*X + O[from] - O[to] ≤ 5  # rearranged').passed).toBe(true);
  expect(checkExercise('big-m', 'O[to] >= O[from] + 1')).toMatchObject({
    passed: false,
    message: 'This is legal, but it breaks your constraint on line 1.',
  });
});

test.each([
  ['process.exit(1)', /constraint:1:8: expected "<=", ">=" or "="/],
  ['\non[y,p0] * on[y,p1] <= 0', /:2:1: a product of two variables is not linear/],
  ['on[y,p9] <= 1', /there is no variable on\[y,p9\]; did you mean/],
  ['for p in Pes: on[y,p] <= 1', /there is no set Pes; did you mean "PEs"/],
  ['on[y,p0] => on[ax,p0] = 0', /a MILP has no "=>"/],
  [`${'('.repeat(99)}1`, /nested too deeply/],
  [`${'sum(p in PEs: '.repeat(20)}1${')'.repeat(20)} <= 1`, /too many terms/],
])('the notation refuses case %#', (text, message) =>
  expect(() => checkExercise('placement', text)).toThrow(message),
);
