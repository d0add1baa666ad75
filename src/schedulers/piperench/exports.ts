import { stripeModel, stripeModelSize } from '../../../formulations/piperench/stripes.js';
import { LIMITS } from '../../base/limits.js';
import { countingBounds, mostPromising, type Lowering } from '../../compiler/piperench/netlist.js';
import type { PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { configure } from '../../problem/piperench/configure.js';
import { checkExportSize, checkRange, type Exports } from '../exports.js';

export const EXPORTS: Exports<PiperenchFabric, Lowering, PiperenchMapping> = {
  model(lowering, limits, { kernel, fabric }) {
    const netlist = mostPromising(lowering, fabric);
    const { stripes = countingBounds(netlist, fabric).stripes, noops } = limits;
    checkRange('stripes', stripes, LIMITS.nodes);
    checkExportSize(stripeModelSize(netlist, fabric, stripes));
    const { model, decode } = stripeModel(netlist, fabric, stripes, noops);
    const name = `${kernel.name} on ${fabric.name}: its netlist on at most ${stripes} stripes`;
    return {
      model: { ...model, name },
      claims: () => ({ stripes }),
      decode: (values) => configure(decode(values)),
    };
  },
};
