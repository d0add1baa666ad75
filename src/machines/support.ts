// What a kernel may need that some machines have no hardware for. Each gives a reason, or nothing.
import { edgesOf, isMemoryAccess, isUse, labelOf, type Kernel } from '../kernel/kernel.js';
import type { Fabric } from './machine.js';

export function carriedValue(kernel: Kernel, { name }: Fabric): string | undefined {
  const edge = edgesOf(kernel).find(({ distance }) => distance > 0);
  if (!edge) return undefined;
  const [from, to] = [edge.from, edge.to].map((node) => labelOf(kernel.nodes[node]));
  return `${to} reads ${from} from an earlier iteration, and ${name} carries no values between iterations`;
}

/** For a machine through which values only stream: no memory, ordering edges or carried values. */
export function beyondStreams(kernel: Kernel, fabric: Fabric): string | undefined {
  const { name } = fabric;
  const access = kernel.nodes.find(isMemoryAccess);
  if (access) return `${access.name} is a ${access.op}, and ${name} has no memory ports`;
  if (kernel.orders?.length)
    return `the kernel has ordering edges, and ${name} cannot enforce them`;
  const constant = kernel.nodes.find((node) => node.kind === 'output' && !isUse(node.operands[0]));
  if (constant) return `output ${labelOf(constant)} is a constant, and only a PE can hold one`;
  return carriedValue(kernel, fabric);
}
