// The loop's steps without its places: a relaxation that is small enough for every II.
import { range } from '../../src/base/lists.js';
import { PES } from '../../src/machines/openedge/fabric.js';
import { isConditional } from '../../src/machines/openedge/instruction.js';
import { linksOf } from '../../src/problem/openedge/bounds.js';
import type { Stretch } from '../../src/problem/openedge/draft.js';
import { ModelBuilder, type Model } from '../../src/solvers/model.js';
import type { When } from './stalls.js';

export function stepsModel({ problem, jobs }: Stretch, name: string): { model: Model; when: When } {
  const { tasks, period, ceiling } = problem;
  const model = new ModelBuilder(name);
  const variables = (kind: string, count: number): number[][] =>
    tasks.map((task) => range(count).map((time) => model.binary(`${kind}(${task.name},t${time})`)));
  const [from, during] = [variables('from', ceiling + 2), variables('when', period)];

  const timing = model.family({
    name: 'firing',
    formula: String.raw`\mathit{from}_{v,t+1} \Rightarrow \mathit{from}_{v,t}, \quad \mathit{from}_{v,t} \land \lnot \mathit{from}_{v,t+1} \Rightarrow \mathit{when}_{v,t \bmod II}`,
    explanation:
      'A node fires at one time within the longest iteration, and so in one step of the loop.',
  });
  tasks.forEach((task, index) => {
    const times = from[index];
    timing.clause(task.name, [times[0]]);
    timing.clause(task.name, [-times.at(-1)!]);
    timing.exactly(task.name, 1, during[index]);
    for (const time of range(ceiling + 1)) {
      timing.implies(task.name, times[time + 1], [times[time]]);
      timing.implies(task.name, times[time], [times[time + 1], during[index][time % period]]);
    }
  });

  const order = model.family({
    name: 'order',
    formula: String.raw`\mathit{from}_{u,t} \Rightarrow \mathit{from}_{v,\,t + g - k \cdot II} \quad \forall\, u \xrightarrow{k} v`,
    explanation: 'A node fires at least a gap g after its operands and those that it must follow.',
  });
  for (const link of linksOf(problem))
    for (const time of range(ceiling + 1)) {
      const later = Math.min(ceiling + 1, time + link.gap - link.distance * period);
      if (later > 0)
        order.implies(tasks[link.to].name, from[link.from][time], [from[link.to][later]]);
    }

  const capacity = model.family({
    name: 'capacity',
    formula: String.raw`\sum_v \mathit{when}_{v,\tau} \le c, \quad \sum_v \mathit{from}_{v,0} \le c \cdot II`,
    explanation: 'A step has an operation for each PE and one branch. The second sum is redundant.',
  });
  const running = [...jobs.keys()].filter((task) => jobs[task].value);
  const branches = running.filter((task) => isConditional(jobs[task].value!.op));
  for (const [subject, room, users] of [
    ['the PEs', PES, running],
    ['the branch', 1, branches],
  ] as const) {
    capacity.atMost(
      subject,
      room * period,
      users.map((task) => from[task][0]),
    );
    for (const step of range(period))
      capacity.atMost(
        subject,
        room,
        users.map((task) => during[task][step]),
      );
  }
  return { model: model.build(), when: during.map((steps) => new Map(steps.entries())) };
}
