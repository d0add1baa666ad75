import { expect } from 'vitest';
import { range } from '../../dist/src/base/lists.js';
import { PASSES } from '../../dist/src/compiler/passes/names.js';
import { loadKernel } from '../../dist/src/index.js';
import { gccOutputs } from '../gcc.js';
import { randomNest } from '../random-nests.js';
import { testWith } from '../support.js';
import { eagerly, onHost, passesThatRan, withKernel } from './support.js';

testWith('gcc')('random nests reach every pass, and compute what gcc does', async () => {
  const subjects = [];
  for (const { text, options, call } of range(29).map(randomNest)) {
    const kernel = await loadKernel({ file: 'nest.c', text }, options);
    subjects.push({ text, kernel, calls: [call(1), call(2), call(6, true)] });
  }
  const [outputs, ran] = [await gccOutputs(subjects), new Set()];
  for (const [index, { text, kernel, calls }] of subjects.entries()) {
    const compiled = await eagerly(kernel);
    passesThatRan(compiled).forEach((pass) => ran.add(pass));
    for (const [at, values] of calls.entries()) {
      const expected = outputs[index][at];
      const [read, rewritten] = [kernel, compiled].map(({ program }) => onHost(program, values));
      expect(rewritten.outputs, text).toEqual(expected);
      expect(withKernel(compiled, values), text).toEqual({ outputs: expected });
      expect(
        [...rewritten.cells].filter((cell) => !read.cells.has(cell)),
        text,
      ).toEqual([]);
    }
  }
  expect([...ran].sort()).toEqual(Object.keys(PASSES).sort());
});
