// List scheduling by critical path: each instruction goes to the CE where it would finish first.
// It guesses at times and never looks back, so it proves nothing.
import type { Transit } from '../../../formulations/redefine/variables.js';
import { isTaskSend, type Task } from '../../machines/redefine/hyperop.js';
import { accessRouter, type RedefineFabric } from '../../machines/redefine/fabric.js';
import type { Plan } from '../../machines/redefine/mapping.js';
import { slotBook, taskGraph, urgentFirst } from './graph.js';

export function listPlan(tasks: readonly Task[], fabric: RedefineFabric, transit: Transit): Plan {
  const graph = taskGraph(tasks, fabric);
  const { heights, predecessors } = graph;
  const sendOrders = urgentFirst(tasks, graph);
  const sequence = [...tasks.keys()].sort((left, right) => heights[right] - heights[left]);
  const book = slotBook(tasks, fabric.element.slots);
  const [places, leaves] = [tasks.map(() => 0), tasks.map(() => 0)];
  const [streamed, busyUntil] = [new Map<number, number>(), new Map<number, number>()];
  const trip = (from: number, to: number): number => (from === to ? 0 : transit(from, to));

  for (const task of sequence) {
    const { hosts, feeds, sends, unit, bank } = tasks[task];
    const turns = predecessors[task].map((source) =>
      sendOrders[source].findIndex(
        (send) => (tasks[source].sends[send] as { task?: number }).task === task,
      ),
    );
    const options = hosts.map((router) => {
      const access = accessRouter(fabric, router);
      const packets = 1 + feeds.length + Number(!busyUntil.has(router));
      const launched =
        (streamed.get(access) ?? fabric.launch.cycles - 1) + packets * fabric.network.flits;
      const operands = predecessors[task].map(
        (source, at) =>
          leaves[source] + turns[at] + trip(tasks[source].bank ?? places[source], router),
      );
      const issue = Math.max(
        launched + transit(access, router),
        busyUntil.get(router) ?? 0,
        ...operands,
      );
      const onward = bank === undefined ? 0 : transit(router, bank) + fabric.memory.cycles;
      const leaving = issue + unit.latency + fabric.element.distance - 1 + onward;
      // Among equals, the CE nearest to its access router.
      const cost =
        leaving +
        transit(router, access) * (bank === undefined && !sends.every(isTaskSend) ? 1 : 0.1);
      return { router, access, launched, issue, leaving, cost };
    });
    options.sort((left, right) => left.cost - right.cost);
    places[task] = book(
      task,
      options.map(({ router }) => router),
    );
    const { router, access, launched, issue, leaving } = options.find(
      (option) => option.router === places[task],
    )!;
    streamed.set(access, launched);
    busyUntil.set(
      router,
      issue + (unit.pipelined ? 1 : unit.latency) + Math.max(0, sends.length - 2),
    );
    leaves[task] = leaving;
  }
  return { sequence, places, sendOrders };
}
