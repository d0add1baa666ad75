import { expect, test } from 'vitest';
import { formatJson } from '../../dist/src/base/json.js';
import { exportModel, schedule } from '../../dist/src/index.js';
import { modelText, storedModelJob } from '../../dist/src/workbench/model.js';
import { cgra, scratch } from '../support.js';

const problem = { kernel: 'axpy', fabric: 'dedicated:2x2', fifo: 1, forbid: ['pe:1,1'] };

test("a result gives the model of its own problem, within the result's metrics", async () => {
  const result = await schedule({ ...problem, scheduler: 'fast' });
  const { mismatch, latency } = result.metrics;
  const file = scratch()('result.json', formatJson(result));
  expect((await cgra('model', file)).stdout).toBe(
    await exportModel({ ...problem, limits: { mismatch, latency } }, 'lp'),
  );
  const changes = { formulation: 'flow', limits: { latency: latency - 1 } };
  expect(await modelText(await storedModelJob(result, changes), 'lp')).toBe(
    await exportModel({ ...problem, ...changes, limits: { mismatch, ...changes.limits } }, 'lp'),
  );
  const { code, stderr } = await cgra('model', file, '--fifo', 2);
  expect([code, stderr]).toEqual([2, expect.stringContaining('--fifo does not apply')]);
});
