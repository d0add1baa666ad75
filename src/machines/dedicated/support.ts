import { edgesOf, isMemoryAccess, isUse, type Kernel } from '../../kernel/kernel.js';

/** What in the kernel a dedicated-PE array has no hardware for, if anything. */
export function unsupportedConstruct(kernel: Kernel): string | undefined {
  const { nodes } = kernel;
  const access = nodes.find(isMemoryAccess);
  if (access)
    return `${access.name} is a ${access.op}, and a dedicated-PE array has no memory ports`;
  const carried = edgesOf(kernel).find((edge) => edge.distance > 0);
  if (carried) {
    return `${nodes[carried.to].name} reads ${nodes[carried.from].name} from an earlier iteration, and a dedicated-PE array has no carried edges`;
  }
  if (kernel.orders?.length)
    return 'the kernel has ordering edges, and a dedicated-PE array cannot enforce them';
  const constant = nodes.find((node) => node.kind === 'output' && !isUse(node.operands[0]));
  return constant && `output ${constant.name} is a constant, and only a PE can hold one`;
}
