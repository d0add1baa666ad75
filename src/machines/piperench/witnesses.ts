// PipeRench's counting arguments. They rest on the verifier's trials, and on no netlist.
import { z } from 'zod';
import { below, demand, witnessCheck, type WitnessChecks } from '../witness.js';
import type { PiperenchFabric } from './fabric.js';
import { impossibility, needsOf } from './needs.js';

const count = z.int().min(0);

export const PIPERENCH_WITNESSES: WitnessChecks<PiperenchFabric> = {
  /** PEs for input words, and others for delays or output words. The fabric has one stripe at least. */
  area: witnessCheck(
    z.object({ inputs: count, others: count }),
    ({ kernel, fabric }, { inputs, others }) => {
      const needs = needsOf(kernel, fabric.bits);
      demand(inputs <= needs.inputs, `the outputs depend on only ${needs.inputs} input words`);
      demand(others <= Math.max(needs.lag, needs.outputs), `fewer than ${others} other PEs may do`);
      return below('stripes', Math.max(1, Math.ceil((inputs + others) / fabric.columns)));
    },
  ),

  /** An input PE, and after it the delays of the longest lag, or one PE for a computed word. */
  depth: witnessCheck(z.object({ levels: count }), ({ kernel, fabric }, { levels }) => {
    demand(levels <= needsOf(kernel, fabric.bits).depth, `fewer than ${levels} levels may do`);
    return below('stripes', Math.ceil(levels / fabric.levels));
  }),

  /** The kernel stores, keeps a result, feeds back, reads memory or discards an output. */
  behaviour: witnessCheck(z.object({}), ({ kernel, fabric }) => {
    demand(impossibility(kernel, fabric.bits), 'the trials show nothing that stripes cannot do');
    return {};
  }),
};
