import { z } from 'zod';
import { demand, witnessCheck, type WitnessChecks } from '../witness.js';
import type { OpenEdgeFabric } from './fabric.js';
import { unsupported } from './support.js';

export const OPENEDGE_WITNESSES: WitnessChecks<OpenEdgeFabric> = {
  hardware: witnessCheck(z.object({}), ({ kernel }) => {
    demand(!kernel.assembly && unsupported(kernel), 'the array can run every operation');
    return {};
  }),
};
