// The bound on stripes that holds for every configuration of a kernel, whatever its netlist.
import { counted } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { PiperenchFabric } from '../../machines/piperench/fabric.js';
import { needsOf } from '../../machines/piperench/needs.js';
import type { Witness } from '../../machines/witness.js';

export function leastStripes(
  kernel: Kernel,
  { bits, columns, levels }: PiperenchFabric,
): { stripes: number; reason: string; witness: Witness } {
  const { inputs, lag, outputs, depth } = needsOf(kernel, bits);
  const others = Math.max(lag, outputs);
  const [byArea, byDepth] = [Math.ceil((inputs + others) / columns), Math.ceil(depth / levels)];
  if (byDepth > Math.max(1, byArea)) {
    const path = lag > 0 ? counted(lag, 'delay') : 'another PE';
    return {
      stripes: byDepth,
      reason: `an input's PE and ${path} are in series, and a stripe has ${counted(levels, 'level')}`,
      witness: { kind: 'depth', levels: depth },
    };
  }
  const rest = lag > outputs ? counted(lag, 'delay') : counted(outputs, 'output word');
  return {
    stripes: Math.max(1, byArea),
    reason:
      byArea > 1
        ? `${counted(inputs, 'input word')} and ${rest} take a PE each, and a stripe has ${columns}`
        : 'a configuration has at least one stripe',
    witness: { kind: 'area', inputs, others },
  };
}
