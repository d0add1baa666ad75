// The library's public API. Everything here is a promise; see docs/library.md.
export { InputError } from './base/errors.js';
export type { Source } from './base/files.js';
export type { Kernel } from './kernel/kernel.js';
export type { Fabric, Metrics, Placement, Verdict, Violation } from './machines/machine.js';
export type { Progress, Status } from './schedulers/search.js';
export {
  simulate,
  verify,
  type SimulateOptions,
  type SimulationReport,
} from './workbench/check.js';
export { loadFabric, loadKernel } from './workbench/load.js';
export { exportModel, picture, type ModelRequest } from './workbench/products.js';
export { loadResult, type ScheduleResult } from './workbench/result.js';
export { schedule, type ScheduleRequest } from './workbench/schedule.js';
export { openLab, type Attempt, type Lab, type LabModel } from './workbench/lab.js';
export { writeComparison } from './experiments/comparison.js';
