import { InputError } from '../base/errors.js';
import { gridFabricSchema, gridMappingSchema } from '../machines/grid/fabric.js';
import type { GridFabric, GridMapping } from '../machines/grid/fabric.js';
import { configureGrid, simulateGrid } from '../machines/grid/simulate.js';
import { verifyGrid } from '../machines/grid/verify.js';
import { circuitOf, rectanglesOf, type Circuit } from '../problem/grid/circuit.js';
import { GRID_SCHEDULERS, GRID_TECHNIQUES } from '../schedulers/grid/index.js';
import { tooLarge } from '../solvers/catalog.js';
import type { Model } from '../solvers/model.js';
import type { Machine } from './machine.js';

/** One model for all the rectangles that a layout of at most this cost could span. */
async function modelWithin(circuit: Circuit, cost: number): Promise<Model> {
  const [{ gridModel, gridModelSize }, { EXPORT_LIMIT }] = await Promise.all([
    import('../../formulations/grid/index.js'),
    import('../schedulers/open-model.js'),
  ]);
  const allowances = rectanglesOf(circuit)
    .filter(({ base }) => base <= cost)
    .map((rectangle) => ({ ...rectangle, budget: cost - rectangle.base }));
  const size = gridModelSize(circuit, allowances);
  if (size > EXPORT_LIMIT.mostVariables) throw tooLarge(size, EXPORT_LIMIT);
  return gridModel(circuit, allowances, `${circuit.kernel.name}: cost at most ${cost}`).model;
}

export const grid: Machine<GridFabric, GridMapping> = {
  objectives: ['cost'],
  fabricSchema: gridFabricSchema,
  mappingSchema: gridMappingSchema,
  schedulers: GRID_SCHEDULERS,
  techniques: () => GRID_TECHNIQUES,
  verify: ({ kernel, fabric }, mapping) => verifyGrid(kernel, fabric, mapping),
  simulate: ({ kernel }, mapping, stimulus, options) =>
    simulateGrid(kernel, configureGrid(kernel, mapping), stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/grid.js')).drawGrid(kernel, fabric, mapping, title),
  configuration: ({ kernel }, mapping) => ({ units: configureGrid(kernel, mapping) }),
  async model({ kernel, fabric }, limits) {
    const circuit = circuitOf(kernel, fabric);
    if ('infeasible' in circuit) throw new InputError(`there is no model: ${circuit.infeasible}`);
    return modelWithin(circuit, limits.cost ?? rectanglesOf(circuit)[0].base);
  },
  async lemmas({ kernel, fabric }, { bound: { cost = Number.MAX_SAFE_INTEGER } }) {
    const circuit = circuitOf(kernel, fabric);
    if ('infeasible' in circuit) return [{ name: 'counting', claim: `${circuit.infeasible}.` }];
    const claim = `No layout costs less than ${cost}`;
    if (cost <= rectanglesOf(circuit)[0].base)
      return [{ name: 'counting', claim: `${claim}: the operations alone cost that much.` }];
    return [
      {
        name: `no-cost-${cost - 1}`,
        claim: `${claim}.`,
        model: await modelWithin(circuit, cost - 1),
      },
    ];
  },
};
