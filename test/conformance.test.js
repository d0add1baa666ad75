// What every scheduler of every machine must do.
import { describe, expect, test } from 'vitest';
import { formatJson } from '../dist/src/base/json.js';
import { exportModel, loadResult, picture, schedule, simulate, verify } from '../dist/src/index.js';
import { MACHINES } from '../dist/src/registry/index.js';
import { obstacleToCnf } from '../dist/src/solvers/cnf.js';
import { withSolver } from '../dist/src/solvers/session.js';
import { CATALOG } from '../dist/src/workbench/catalog.js';
import { buildModel, prepareModelJob } from '../dist/src/workbench/model.js';
import { expectCovered } from './certificates.js';
import { kernelFrom } from './support.js';

const graph = await kernelFrom(
  'digraph { a [opcode=input]; k [opcode=const, value=3]; m [opcode=mul]; s [opcode=add]; y [opcode=output]; a -> m; k -> m; m -> s; a -> s; s -> y }',
  'small.dot',
);
/** The same, for the hardware that takes only whole functions. */
const loop = await kernelFrom(
  'void small(int *a, int *restrict y) { for (int i = 0; i < 2; i++) y[i] = a[i] * 3 + a[i]; }',
  'small.c',
);
const fabrics = await CATALOG.fabrics();
const machines = await Promise.all(
  MACHINES.map(async ({ name, load }) => ({
    name,
    schedulers: Object.keys((await load()).schedulers),
  })),
);

function statusOf(model) {
  const ask = async (solver) =>
    (await solver.solve({ ...model, objective: undefined }, { seconds: 60 })).status;
  return withSolver(obstacleToCnf(model) ? 'highs' : 'cadical-wasm', ask);
}

describe.each(machines)('$name', ({ name, schedulers }) => {
  const fabric =
    name === 'dedicated' ? 'teaching2x2' : fabrics.find(({ kind }) => kind === name).name;
  const [kernel, inputs] =
    name === 'openedge' ? [loop, { a: [1, -2], y: [0, 0] }] : [graph, { a: [1, -2] }];
  const request = { kernel, fabric, threads: 1, timeLimit: 60 };

  test.each(schedulers)(
    '%s gives a schedule that survives its file, and the same one for the same seed',
    async (scheduler) => {
      const result = await schedule({ ...request, scheduler });
      const stored = await loadResult({ file: 'result.json', text: formatJson(result) });
      expect((await verify(stored)).violations).toEqual([]);
      expect((await simulate(stored, { inputs })).outputs).toEqual({
        ...(inputs.y && inputs),
        y: [4, -8],
      });
      expect(await picture(stored)).toContain('small on');
      // A search that runs to its limit may end anywhere.
      const again = result.seconds < 1 ? await schedule({ ...request, scheduler }) : result;
      expect({ ...again, seconds: 0, history: [] }).toEqual({ ...result, seconds: 0, history: [] });
    },
  );

  test('an interrupted search ends with a status that claims nothing false', async () => {
    const { status } = await schedule({ ...request, signal: AbortSignal.abort() });
    expect(status).not.toBe('infeasible');
  });

  test('the optimum solves the exported model, and its certificate covers it', async () => {
    const result = await schedule({ ...request, scheduler: 'exact' });
    expect(result.status).toBe('optimal');
    const { model } = await buildModel(await prepareModelJob({ kernel, fabric }), result.bound);
    expect(await statusOf(model)).toBe('optimal');
    await expectCovered(result);
  });

  test('fast is a scheduler without a solver, and its simulation measures a rate', async () => {
    const {
      options,
      simulation,
      placement = [],
    } = await schedule({ ...request, scheduler: 'fast' });
    expect([options.formulation, simulation.throughput > 0]).toEqual([undefined, true]);
    expect(placement.map((entry) => entry.name)).toEqual(
      name === 'piperench'
        ? []
        : expect.arrayContaining(kernel === loop ? ['mul', 'add'] : ['m', 's']),
    );
  });

  test('its model explains itself', async () => {
    expect(await exportModel(request, 'md')).toMatch(new RegExp(`^# .*small on ${fabric}`));
    expect(await exportModel(request, 'md')).toMatch(/\n## .*\n\n\w/);
  });
});
