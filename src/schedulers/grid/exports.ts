import { gridModel, gridModelSize } from '../../../formulations/grid/index.js';
import type { GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import { countingBound, rectanglesOf, type Circuit } from '../../problem/grid/circuit.js';
import type { Model } from '../../solvers/model.js';
import { checkExportSize, type Exports } from '../exports.js';

/** One model for all the rectangles that a layout of at most this cost could span. */
export function modelWithin(circuit: Circuit, cost: number, name: string): Model {
  const all = rectanglesOf(circuit)
    .filter(({ base }) => base <= cost)
    .map((rectangle) => ({ ...rectangle, budget: cost - rectangle.base }));
  // Where area is free, a rectangle adds nothing to one that contains it.
  const allowances = all.filter((inner) =>
    all.every(
      (outer) =>
        outer === inner ||
        outer.budget < inner.budget ||
        outer.width < inner.width ||
        outer.height < inner.height,
    ),
  );
  checkExportSize(gridModelSize(circuit, allowances));
  return gridModel(circuit, allowances, name).model;
}

export const EXPORTS: Exports<GridFabric, Circuit, GridMapping> = {
  model(circuit, { cost = countingBound(circuit).cost }) {
    const { kernel, fabric } = circuit;
    return modelWithin(circuit, cost, `${kernel.name} on ${fabric.name}: cost at most ${cost}`);
  },
};
