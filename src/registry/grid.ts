import { gridFabricSchema, hiddenLinks, gridMappingSchema } from '../machines/grid/fabric.js';
import type { GridFabric, GridMapping } from '../machines/grid/fabric.js';
import { configureGrid, simulateGrid } from '../machines/grid/simulate.js';
import { verifyGrid } from '../machines/grid/verify.js';
import { circuitOf, type Circuit } from '../problem/grid/circuit.js';
import { GRID_SCHEDULERS, GRID_TECHNIQUES } from '../schedulers/grid/index.js';
import type { Machine } from './machine.js';

export const grid: Machine<GridFabric, Circuit, GridMapping> = {
  objectives: ['cost'],
  fabricSchema: gridFabricSchema,
  fabricNotes: hiddenLinks,
  mappingSchema: gridMappingSchema,
  pose: ({ kernel, fabric }) => circuitOf(kernel, fabric),
  schedulers: GRID_SCHEDULERS,
  fast: 'anneal',
  outside: async () => (await import('../schedulers/grid/outside.js')).OUTSIDE,
  techniques: GRID_TECHNIQUES,
  verify: ({ kernel, fabric }, mapping) => verifyGrid(kernel, fabric, mapping),
  simulate: ({ kernel }, mapping, stimulus, options) =>
    simulateGrid(kernel, configureGrid(kernel, mapping), stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/grid.js')).drawGrid(kernel, fabric, mapping, title),
  configuration: ({ kernel }, mapping) => ({ units: configureGrid(kernel, mapping) }),
  exports: async () => (await import('../schedulers/grid/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/grid/proofs.js')).PROOFS,
};
