// Whole C functions on Garp, against the same functions compiled by gcc.
import { expect } from 'vitest';
import { C_KERNELS, callOf } from '../../../benchmarks/c-calls.js';
import { range } from '../../../dist/src/base/lists.js';
import { loadFabric, loadKernel, schedule, simulate } from '../../../dist/src/index.js';
import { kernelSource } from '../../../dist/src/workbench/load.js';
import { gccOutputs } from '../../gcc.js';
import { randomLoop } from '../../random-c.js';
import { kernelFrom, testWith } from '../../support.js';

const garp = await loadFabric('garp64');

async function compare(subjects, requestsFor) {
  const expected = gccOutputs(subjects);
  for (const [index, { text, kernel, calls }] of subjects.entries()) {
    for (const request of requestsFor(index)) {
      const result = await schedule({ kernel, ...request });
      for (const [call, inputs] of calls.entries()) {
        const { reason, outputs } = await simulate(result, { inputs });
        expect({ reason, outputs }, text).toEqual({ outputs: expected[index][call] });
      }
    }
  }
}

testWith('gcc')('the bundled kernels, for 0, 1 and more trips', async () => {
  const subjects = await Promise.all(
    C_KERNELS.map(async (name) => ({
      text: kernelSource(`${name}.c`).text,
      kernel: await loadKernel(`${name}.c`),
      calls: [0, 1, 5].map((trips) => callOf(name, trips)),
    })),
  );
  await compare(subjects, () =>
    ['iterative', 'unpipelined'].map((scheduler) => ({ fabric: garp, scheduler })),
  );
});

testWith('gcc')('seeded random loops, with exits and overlapping arrays', async () => {
  const subjects = await Promise.all(
    range(Number(process.env.CGRA_TRIALS ?? 24)).map(async (seed) => {
      const { text, call } = randomLoop(seed);
      return {
        text,
        kernel: await kernelFrom(text, 'random.c'),
        calls: [call(0), call(1), call(6), call(9, true)],
      };
    }),
  );
  expect(subjects.filter(({ kernel }) => kernel.loop.exit).length).toBeGreaterThan(3);
  await compare(subjects, (seed) => [
    {
      scheduler: 'iterative',
      fabric: {
        ...garp,
        rows: 1024,
        timing: { load: { latency: 1 + (seed % 3) }, 'i32.mul': { latency: 1 + (seed % 2) } },
      },
    },
  ]);
});
