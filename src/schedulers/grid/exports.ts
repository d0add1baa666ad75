import { gridModel, gridModelSize } from '../../../formulations/grid/index.js';
import type { GridFabric, GridMapping } from '../../machines/grid/fabric.js';
import { rectanglesOf, type Circuit } from '../../problem/grid/circuit.js';
import type { Model } from '../../solvers/model.js';
import { byCounting, checkExportSize, type Exports } from '../exports.js';

/** One model for all the rectangles that a layout of at most this cost could span. */
function modelWithin(circuit: Circuit, cost: number): Model {
  const allowances = rectanglesOf(circuit)
    .filter(({ base }) => base <= cost)
    .map((rectangle) => ({ ...rectangle, budget: cost - rectangle.base }));
  checkExportSize(gridModelSize(circuit, allowances));
  return gridModel(
    circuit,
    allowances,
    `${circuit.kernel.name} on ${circuit.fabric.name}: cost at most ${cost}`,
  ).model;
}

export const EXPORTS: Exports<GridFabric, Circuit, GridMapping> = {
  model: (circuit, { cost = rectanglesOf(circuit)[0].base }) => modelWithin(circuit, cost),

  lemmas(circuit, { bound: { cost = Number.MAX_SAFE_INTEGER } }) {
    if (cost <= rectanglesOf(circuit)[0].base)
      return [byCounting(`a cost below ${cost}`, 'the operations alone cost that much')];
    const claim = `No schedule has a cost below ${cost}.`;
    return [{ name: `no-cost-${cost - 1}`, claim, model: modelWithin(circuit, cost - 1) }];
  },
};
