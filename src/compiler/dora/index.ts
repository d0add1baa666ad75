import type { DedicatedFabric } from '../../machines/dedicated/fabric.js';
import type { Pass } from '../pass.js';
import type { Placer } from './fit.js';
import { STEPS } from './steps.js';

/** Splits a program's loop between the host and a dedicated-PE array, as far as `placer` finds room. */
export function doraPass(placer: Placer): Pass<DedicatedFabric> {
  return {
    name: 'dora',
    switches: STEPS,
    takesProfile: true,
    appliesTo: ({ loop }) => loop !== undefined,
    run: async (kernel, context) =>
      (await import('./translate.js')).translate(kernel, context, placer),
  };
}
