import { expect, test } from 'vitest';
import { expectCovered } from '../../certificates.js';
import { map } from '../../mappers.js';
import { fitsIn, tinyProblem } from './brute-force.js';

test.each([3, 5, 9, 11, 12, 112])(
  'problem %i takes the fewest cycles that verify',
  async (seed) => {
    const { kernel, fabric } = await tinyProblem(seed);
    const result = await map(kernel, fabric, 'exact');
    const { status, metrics } = result;
    await expectCovered(result);
    const fits = (cycles) => fitsIn(kernel, fabric, cycles);
    expect([status, fits(metrics.cycles - 1), fits(metrics.cycles)]).toEqual([
      'optimal',
      false,
      true,
    ]);
  },
);
