// The bound that needs no solver: the launch and the longest chain, with every trip at its shortest.
import { transitOn } from '../../../formulations/redefine/variables.js';
import { withoutMovs } from '../../compiler/redefine/mov-trees.js';
import { accessRouter, type RedefineFabric } from '../../machines/redefine/fabric.js';
import { TRIGGER, isTaskSend, type Task } from '../../machines/redefine/hyperop.js';

export const PATH_REASON = 'the launch and the critical path take that long';

interface Path {
  readonly cycles: number;
  /** The kernel's nodes along it. */
  readonly nodes: readonly number[];
}

const longer = (one: Path, other: Path): Path => (other.cycles > one.cycles ? other : one);

/** For the one HyperOp of a dataflow graph. It holds whatever shapes the MOV trees have. */
export function longestPath(given: readonly Task[], fabric: RedefineFabric): Path {
  const { launch, network, element, memory } = fabric;
  const [tasks, transit] = [withoutMovs(given), transitOn(fabric)];
  const relays = new Map(
    given.flatMap(({ node }, at) => (given[at + 1]?.inserted ? [[node, given[at + 1].hosts]] : [])),
  );
  const nearest = (
    sources: readonly number[],
    targets: (from: number) => readonly number[],
  ): number =>
    sources.reduce(
      (least, from) =>
        Math.min(
          least,
          ...targets(from).map((to) =>
            from === to && from !== accessRouter(fabric, from) ? 0 : transit(from, to),
          ),
        ),
      Infinity,
    );
  const issues = tasks.map(({ hosts, feeds }): Path => {
    const trip = Math.min(...hosts.map((host) => transit(accessRouter(fabric, host), host)));
    return { cycles: launch.cycles + network.flits * (1 + feeds.length) + trip, nodes: [] };
  });
  let longest: Path = { cycles: 0, nodes: [] };
  tasks.forEach(({ node, unit, hosts, bank, sends }, task) => {
    const [issue, nodes] = [issues[task].cycles, [...issues[task].nodes, node!]];
    const access = bank === undefined ? 0 : nearest(hosts, () => [bank]) + memory.cycles;
    const leaves = issue + unit.latency + element.distance - 1 + access;
    longest = longer(longest, {
      cycles: bank === undefined ? issue + unit.latency : leaves,
      nodes,
    });
    for (const send of sends) {
      const trip = nearest(bank === undefined ? hosts : [bank], (from) => [
        ...(isTaskSend(send) ? tasks[send.task].hosts : [accessRouter(fabric, from)]),
        ...(relays.get(node) ?? []),
      ]);
      if (!isTaskSend(send)) {
        longest = longer(longest, { cycles: leaves + trip, nodes });
        continue;
      }
      const bySlotOrder =
        send.port === TRIGGER &&
        element.issue === 'in-order' &&
        bank !== undefined &&
        bank === tasks[send.task].bank;
      issues[send.task] = longer(issues[send.task], {
        cycles: bySlotOrder ? issue + 1 : leaves + trip,
        nodes,
      });
    }
  });
  return longest;
}
