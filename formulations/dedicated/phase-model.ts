import type { Routing } from '../../src/problem/dedicated/timing.js';
import type { Model, Values } from '../../src/solvers/model.js';

/** What a phase needs of a model, in any formulation. */
export interface PhaseModel {
  readonly model: Model;
  /** A model without routing gives empty routes. */
  decode(values: Values): Routing;
}
