// The counting arguments about a streaming array, each checked against the kernel and fabric alone.
import { z } from 'zod';
import { sum } from '../../base/lists.js';
import { edgesOf, isUse, operationsOf, type Kernel } from '../../kernel/kernel.js';
import { beyondPorts } from '../support.js';
import { below, demand, listedNodes, witnessCheck, type WitnessChecks } from '../witness.js';
import type { StreamingFabric } from './fabric.js';

/** Only a PE drives an output bus, so each input that is also an output needs a routing operation. */
function passedThrough(kernel: Kernel): number {
  const straight = edgesOf(kernel).filter(
    ({ from, to }) => kernel.nodes[from].kind === 'input' && kernel.nodes[to].kind === 'output',
  );
  return new Set(straight.map(({ from }) => from)).size;
}

export const STREAMING_WITNESSES: WitnessChecks<StreamingFabric> = {
  /** The verifier's first rule rejects every schedule of this kernel. */
  hardware: witnessCheck(z.object({}), ({ kernel, fabric }) => {
    demand(
      beyondPorts(kernel, fabric),
      `${fabric.name} has all the hardware that the kernel needs`,
    );
    return {};
  }),

  /** The fixed operands of these nodes overflow all the PEs that the nodes could take. */
  registers: witnessCheck(
    z.object({ nodes: z.array(z.int()) }),
    ({ kernel, fabric }, { nodes }) => {
      const needed = sum(
        listedNodes(kernel, nodes).map(
          (node) => kernel.nodes[node].operands.filter((operand) => !isUse(operand)).length,
        ),
      );
      const held = Math.min(nodes.length, fabric.width * fabric.height) * fabric.localRegisters;
      demand(needed > held, `its nodes need ${needed} registers, and can have ${held}`);
      return {};
    },
  ),

  /** Each PE or bus has one user in each layer of the II. */
  slots: witnessCheck(
    z.object({ of: z.enum(['input', 'op', 'output']) }),
    ({ kernel, fabric: { width, height, contexts } }, { of }) => {
      const own = kernel.nodes.filter(({ kind }) => kind === of).length;
      const users = of === 'op' ? own + passedThrough(kernel) : own;
      const ii = Math.ceil(users / { input: width, op: width * height, output: height }[of]);
      return ii > contexts ? {} : below('ii', ii);
    },
  ),

  /** Routing operations have only the PE slots that the operations leave. */
  spare: witnessCheck(z.object({ ii: z.int().min(1) }), ({ kernel, fabric }, { ii }) => {
    const spare = ii * fabric.width * fabric.height - operationsOf(kernel).length;
    return { ii: [ii, ii], cops: [spare + 1, Infinity] };
  }),

  passes: witnessCheck(z.object({}), ({ kernel }) => below('cops', passedThrough(kernel))),

  contexts: witnessCheck(z.object({}), ({ fabric }) => ({ ii: [fabric.contexts + 1, Infinity] })),
};
