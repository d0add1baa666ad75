import type { Lowering } from '../../compiler/piperench/netlist.js';
import type { PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { leastStripes } from '../../problem/piperench/bounds.js';
import type { Outside } from '../outside.js';

export const OUTSIDE: Outside<PiperenchFabric, Lowering, PiperenchMapping> = {
  count(_, search, { kernel, fabric }) {
    const { stripes, reason } = leastStripes(kernel, fabric);
    search.prove('stripes', stripes, reason);
    // Any noop can be written as an `or` with 0, so no configuration needs one.
    search.prove('noops', 0);
    return search;
  },
};
