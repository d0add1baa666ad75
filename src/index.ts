// The library's public API. Everything here is a promise; see docs/library.md.
export { InputError } from './base/errors.js';
export type { Source } from './base/files.js';
export type { Kernel } from './kernel/kernel.js';
export type { ReadOptions } from './kernel/read-with.js';
export type { Fabric, Verdict, Violation } from './machines/machine.js';
export type { Metrics } from './machines/metrics.js';
export type { Placement } from './machines/placement.js';
export { toGraph } from './readers/graphs/write-graphs.js';
export type { Progress, Status } from './schedulers/search.js';
export { simulate, verify, type SimulateOptions } from './workbench/check.js';
export type { SimulationReport } from './workbench/simulation-report.js';
export { loadFabric, loadKernel } from './workbench/load.js';
export { exportModel, type ModelRequest } from './workbench/model.js';
export { picture } from './workbench/picture.js';
export { loadResult, type ScheduleResult } from './workbench/result.js';
export { schedule, type ScheduleRequest } from './workbench/schedule.js';
export { openLab, type Attempt, type Lab, type LabModel } from './workbench/lab.js';
export { writeComparison } from './experiments/comparison.js';
