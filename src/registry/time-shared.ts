import { LIMITS } from '../base/limits.js';
import { configure } from '../machines/time-shared/configure.js';
import {
  regularFabric,
  timeSharedFabricSchema,
  type TimeSharedFabric,
} from '../machines/time-shared/fabric.js';
import {
  timeSharedMappingSchema,
  type TimeSharedMapping,
} from '../machines/time-shared/mapping.js';
import { simulateConfiguration } from '../machines/time-shared/simulate.js';
import { verifyTimeShared } from '../machines/time-shared/verify.js';
import type { Ladder } from '../problem/ladder.js';
import { recurrenceBound, resourceBound } from '../problem/least-ii.js';
import { timeSharedLadder } from '../problem/time-shared/ladder.js';
import { TIME_SHARED_SCHEDULERS } from '../schedulers/time-shared/index.js';
import type { Machine } from './machine.js';
import { operationNames } from '../machines/time-shared/pes.js';

export const timeShared: Machine<TimeSharedFabric, Ladder<TimeSharedMapping>, TimeSharedMapping> = {
  objectives: ['ii', 'latency'],
  fabricSchema: timeSharedFabricSchema,
  operationNames,
  fabricNotes: ({ assumptions = [] }) => assumptions.map((note) => `fabric: ${note}`),
  mappingSchema: timeSharedMappingSchema,
  pose: ({ kernel, fabric, options }) => timeSharedLadder(kernel, fabric, options),
  schedulers: TIME_SHARED_SCHEDULERS,
  fast: 'negotiate',
  outside: async () => (await import('../schedulers/time-shared/outside.js')).OUTSIDE,
  takesPins: true,
  // The ladder's finer bounds count routes into memory, but not those that a carried value takes.
  leastInterval({ problemAt }) {
    // With so long a period, no operation collides with itself.
    const problem = problemAt(LIMITS.iterations);
    return Math.max(resourceBound(problem).ii, recurrenceBound(problem)?.ii ?? 1);
  },
  verify: ({ kernel, fabric, options }, mapping) =>
    verifyTimeShared(kernel, fabric, mapping, options),
  simulate: ({ kernel, fabric }, mapping, stimulus, options) =>
    simulateConfiguration(configure(kernel, fabric, mapping), fabric, stimulus, options),
  picture: async ({ kernel, fabric }, mapping, title) =>
    (await import('../render/time-shared.js')).drawTimeShared(kernel, fabric, mapping, title),
  configuration: ({ kernel, fabric }, mapping) => configure(kernel, fabric, mapping),
  exports: async () => (await import('../schedulers/time-shared/exports.js')).EXPORTS,
  proofs: async () => (await import('../schedulers/time-shared/proofs.js')).PROOFS,
  generate: (family, width, height) => regularFabric(family as 'torus' | 'mesh', width, height),
};
