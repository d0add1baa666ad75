import { stripeModel, stripeModelSize } from '../../../formulations/piperench/stripes.js';
import { LIMITS } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import type { PiperenchFabric, PiperenchMapping } from '../../machines/piperench/fabric.js';
import { countingBounds, type Netlist } from '../../compiler/piperench/netlist.js';
import type { Model } from '../../solvers/model.js';
import { byCounting, checkExportSize, checkRange, type Exports, type Lemma } from '../exports.js';

/** `noops` counts those that the netlist already has, which the model leaves out. */
function modelWithin(
  netlist: Netlist,
  fabric: PiperenchFabric,
  stripes: number,
  noops = Infinity,
): Model {
  checkExportSize(stripeModelSize(netlist, fabric, stripes));
  const lazy = noops - countingBounds(netlist, fabric).noops;
  return stripeModel(netlist, fabric, stripes, lazy).model;
}

export const EXPORTS: Exports<PiperenchFabric, Netlist, PiperenchMapping> = {
  model(netlist, limits, { kernel, fabric }) {
    const { stripes = countingBounds(netlist, fabric).stripes, noops } = limits;
    checkRange('stripes', stripes, LIMITS.nodes);
    const name = `${kernel.name} on ${fabric.name}: stripes at most ${stripes}`;
    return { ...modelWithin(netlist, fabric, stripes, noops), name };
  },

  lemmas(netlist, { bound, metrics }, { fabric }) {
    const counting = countingBounds(netlist, fabric);
    const refutation = (name: string, what: string, stripes: number, noops?: number): Lemma => ({
      name,
      claim: `No layout of this netlist has ${what}.`,
      model: { ...modelWithin(netlist, fabric, stripes, noops), objective: undefined },
    });
    const fewer = `fewer than ${counted(bound.stripes, 'stripe')}`;
    const lemmas = [
      bound.stripes > counting.stripes
        ? refutation(`no-stripes-${bound.stripes - 1}`, fewer, bound.stripes - 1)
        : byCounting(fewer, counting.reason),
    ];
    const leaner = `${counted(metrics.stripes, 'stripe')} and fewer than ${counted(bound.noops, 'noop')}`;
    if (bound.noops > counting.noops)
      lemmas.push(
        refutation(`no-noops-${bound.noops - 1}`, leaner, metrics.stripes, bound.noops - 1),
      );
    else if (bound.noops > 0)
      lemmas.push({
        name: 'noops',
        claim: `The netlist itself has ${counted(bound.noops, 'noop')}.`,
      });
    return lemmas;
  },
};
