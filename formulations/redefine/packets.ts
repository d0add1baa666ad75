// The families about results on their way. D(p, q) is the trip between two routers.
import { permutations, range } from '../../src/base/lists.js';
import { TRIGGER, isTaskSend, type Send } from '../../src/machines/redefine/hyperop.js';
import { accessRouter } from '../../src/machines/redefine/fabric.js';
import type { Literal } from '../../src/solvers/model.js';
import type { Instant } from './clock.js';
import type { Case, Convoy, Variables } from './variables.js';

/** Where slot order can stand in for a trigger, the literal that says it does. */
function elision(variables: Variables, task: number, send: Send): Literal | undefined {
  const { tasks, fabric } = variables;
  if (!isTaskSend(send) || send.port !== TRIGGER || fabric.element.issue !== 'in-order')
    return undefined;
  const { bank } = tasks[task];
  return bank !== undefined && bank === tasks[send.task].bank
    ? variables.sameElement(task, send.task)
    : undefined;
}

/** By task: how late each send leaves, and the literals of the stall that follows. */
export function destinations(variables: Variables): { delays: Case[][][]; stalls: Literal[][] } {
  const { builder, tasks, fabric, sendOrders } = variables;
  const rules = builder.family({
    name: 'destinations',
    formula: String.raw`k_e = \mathrm{bypass} + \mathrm{rank}_e, \quad stall_u = \max_e \mathrm{rank}_e`,
    explanation: 'After any bypass, one local and one remote destination are served each cycle.',
  });
  const bypass = fabric.element.distance < 4 ? 1 : 0;
  const timed = tasks.map(({ name, sends, bank }, task) => {
    const delays = sends.map((): Case[] => [[0, []]]);
    const stalls: Case[] = [[0, []]];
    // A send's class: local for an ALU result, and left out for a load-store unit's trigger.
    const classes = sends.map((send) =>
      bank !== undefined
        ? elision(variables, task, send)
        : isTaskSend(send)
          ? variables.sameElement(task, send.task)
          : undefined,
    );
    sendOrders[task].forEach((chosen, choice) => {
      const order = permutations(sends.length)[choice];
      for (const pattern of range(2 ** sends.length)) {
        const holds = (send: number): boolean => ((pattern >> send) & 1) === 1;
        if (classes.some((literal, send) => holds(send) && !literal)) continue;
        const when = [
          chosen,
          ...classes.flatMap((literal, send) =>
            literal ? [holds(send) ? literal : -literal] : [],
          ),
        ];
        order.forEach((send, position) => {
          if (bank !== undefined)
            return delays[send].push([
              order.slice(0, position).filter((other) => !holds(other)).length *
                fabric.network.flits,
              when,
            ]);
          if (position < bypass) return;
          const rank = order
            .slice(bypass, position)
            .filter((other) => holds(other) === holds(send)).length;
          delays[send].push([bypass + rank, when]);
          stalls.push([rank, when]);
        });
      }
    });
    const stall = variables
      .levels(rules, `stall_${name}`, stalls)
      .toSorted((left, right) => left[0] - right[0]);
    return {
      delays: delays.map((cases, send) => variables.levels(rules, `late_${name}_${send}`, cases)),
      stalls: stall.flatMap(([, when]) => when),
    };
  });
  return { delays: timed.map(({ delays }) => delays), stalls: timed.map(({ stalls }) => stalls) };
}

export function dependence(variables: Variables, turns: readonly (readonly Case[][])[]): void {
  const { builder, clock, tasks, fabric, on, issue, end, transit } = variables;
  const rules = builder.family({
    name: 'dependence',
    formula: String.raw`t_v \ge t_u + L_u + B + k_e + D(p_u, p_v), \quad T \ge \text{every arrival}`,
    explanation:
      'A result crosses the pipeline, waits its turn and travels; a load or store goes by way of its bank.',
  });
  const placesOf = (task: number): Case[] =>
    [...on[task]].map(([router, literal]) => [router, [literal]]);
  tasks.forEach(({ name, unit, bank, sends }, task) => {
    let [origin, gap, sources] = [
      issue[task],
      unit.latency + fabric.element.distance - 1,
      placesOf(task),
    ];
    const travel = (
      label: string,
      due: Instant,
      targets: (from: number) => Case[],
      waits: readonly Case[],
      unless?: Literal,
    ): void => {
      const all = sources.flatMap(([from, here]) =>
        targets(from).map(([to, there]) => [from, to, [...here, ...there]] as const),
      );
      // A result for the same CE stays out of the network; a bank's for the orchestrator does not.
      const isLocal = ([from, to]: Convoy['routes'][number]): boolean =>
        from === to && from !== bank;
      const trips = all.map((route): Case => [
        isLocal(route) ? 0 : transit(route[0], route[1]),
        route[2],
      ]);
      const delays = variables
        .levels(rules, `trip_${label}`, trips)
        .flatMap(([trip, far]) =>
          waits.map(([wait, late]): Case => [gap + trip + wait, [...far, ...late]]),
        );
      for (const [cycles, when] of delays)
        clock.after(rules, name, due, origin, cycles, unless ? [...when, -unless] : when);
      if (!unless)
        variables.convoys.push({
          name: label,
          routes: all.filter((route) => !isLocal(route)),
          origin,
          delays,
          due,
          length: 1,
        });
    };
    clock.after(rules, name, end, origin, unit.latency);
    if (bank !== undefined) {
      const request = clock.instant(`request_${name}`);
      travel(`request_${name}`, request, () => [[bank, []]], [[0, []]]);
      [origin, gap, sources] = [request, fabric.memory.cycles, [[bank, []]]];
      clock.after(rules, name, end, origin, gap);
    }
    sends.forEach((send, index) => {
      const [label, waits] = [`${name}_${index}`, turns[task][index]];
      if (!isTaskSend(send))
        return travel(label, end, (from) => [[accessRouter(fabric, from), []]], waits);
      const elided = elision(variables, task, send);
      travel(label, issue[send.task], () => placesOf(send.task), waits, elided);
      if (!elided) return;
      rules.implies(name, elided, [variables.before(task, send.task)]);
      clock.after(rules, name, issue[send.task], issue[task], 1);
    });
  });
}
