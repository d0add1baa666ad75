// Drops the ordering edges of a kernel between accesses that cannot meet.
import { counted } from '../../base/wording.js';
import type { Order } from '../../kernel/kernel.js';
import type { Knowledge, LoopAccess } from '../analysis/accesses.js';
import type { LoopKernel } from '../loops/loop-kernel.js';
import { accessesOf, type Unit } from './unit.js';

/** An access of the loop before it was unrolled, in one of the copies. */
interface Instance {
  readonly access: LoopAccess;
  readonly copy: number;
}

export function pruneOrders(
  made: LoopKernel,
  unit: Unit,
  knowledge: Knowledge,
): { made: LoopKernel; result: string } | undefined {
  const { orders: given = [], ...kernel } = made.kernel;
  if (given.length === 0) return undefined;
  const accesses = accessesOf(unit.rolled ?? unit, knowledge);
  const bySite = new Map(accesses.all.map((access) => [`${access.block} ${access.node}`, access]));
  const instancesOf = (node: number): Instance[] =>
    made.sites.get(node)!.map((site) => {
      const copy = unit.rolled && unit.program.blocks[site.block].copy;
      const access = bySite.get(`${copy?.block ?? site.block} ${site.node}`)!;
      return { access, copy: copy?.number ?? 0 };
    });
  const mayMeet = ({ from, to }: Order, within: boolean): boolean =>
    instancesOf(from).some((first) =>
      instancesOf(to).some((second) =>
        within && first.copy >= second.copy
          ? first.copy > second.copy || accesses.mayMeet(first.access, second.access, 0, 0)
          : accesses.mayMeet(first.access, second.access, 1),
      ),
    );
  const orders = given.flatMap((order) => {
    if (order.distance === 0 && mayMeet(order, true)) return [order];
    if (!mayMeet(order, false)) return [];
    return [order.distance === 0 ? { ...order, distance: 1 } : order];
  });
  const unchanged = new Set(given);
  const eased = given.length - orders.filter((order) => unchanged.has(order)).length;
  if (eased === 0) return undefined;
  return {
    made: { ...made, kernel: { ...kernel, ...(orders.length > 0 && { orders }) } },
    result: `${eased} of ${counted(given.length, 'ordering edge')} dropped or eased`,
  };
}
