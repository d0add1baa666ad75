import { gridModel, gridModelSize } from '../../../formulations/grid/index.js';
import type { GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import {
  candidateOf,
  countingBound,
  rectanglesOf,
  type Circuit,
} from '../../problem/grid/circuit.js';
import { checkExportSize, type Exports } from '../exports.js';

/** One model for all the rectangles that a layout of at most this cost could span. */
export function modelWithin(
  circuit: Circuit,
  cost: number,
  name: string,
): ReturnType<typeof gridModel> {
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
  return gridModel(circuit, allowances, name);
}

export const EXPORTS: Exports<GridFabric, Circuit, GridMapping> = {
  model(circuit, { cost = countingBound(circuit).cost }) {
    const { kernel, fabric } = circuit;
    const name = `${kernel.name} on ${fabric.name}: cost at most ${cost}`;
    const { model, decode } = modelWithin(circuit, cost, name);
    return {
      model,
      claims: () => ({ cost }),
      decode: (values) => candidateOf(circuit, decode(values)).mapping,
    };
  },
};
