// The families about results on their way. D(p, q) is the trip between two routers.
import { obtain, range } from '../../src/base/lists.js';
import { TRIGGER, isTaskSend, type Send } from '../../src/machines/redefine/compile/hyperop.js';
import { accessRouter } from '../../src/machines/redefine/fabric.js';
import type { Literal, Rules } from '../../src/solvers/model.js';
import type { Instant } from './clock.js';
import { permutations, type Variables } from './variables.js';

/** A number of cycles that applies when all the literals hold. */
type Case = readonly [cycles: number, when: readonly Literal[]];

/** A packet that ends at an access router: one of `routers`, each with its condition. */
interface Arrival {
  readonly name: string;
  readonly instant: Instant;
  readonly routers: readonly Case[];
}

/** Where slot order can stand in for a trigger, the literal that says it does. */
function elision(variables: Variables, task: number, send: Send): Literal | undefined {
  const { tasks, fabric } = variables;
  if (!isTaskSend(send) || send.port !== TRIGGER || fabric.element.issue !== 'in-order') return undefined;
  const { bank } = tasks[task];
  return bank !== undefined && bank === tasks[send.task].bank ? variables.sameElement(task, send.task) : undefined;
}

/** Folds many cases into the least, which always applies, and one literal for each larger value. */
function levels({ builder }: Variables, rules: Rules, name: string, cases: readonly Case[]): Case[] {
  const least = Math.min(...cases.map(([cycles]) => cycles));
  const literals = new Map<number, Literal>();
  for (const [cycles, when] of cases) {
    if (cycles === least) continue;
    const level = obtain(literals, cycles, () => builder.binary(`${name}_${cycles}`));
    rules.clause(name, [...when.map((literal) => -literal), level]);
  }
  return [[least, []], ...[...literals].map(([cycles, literal]): Case => [cycles, [literal]])];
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
      bank !== undefined ? elision(variables, task, send) : isTaskSend(send) ? variables.sameElement(task, send.task) : undefined,
    );
    sendOrders[task].forEach((chosen, choice) => {
      const order = permutations(sends.length)[choice];
      for (const pattern of range(2 ** sends.length)) {
        const holds = (send: number): boolean => ((pattern >> send) & 1) === 1;
        if (classes.some((literal, send) => holds(send) && !literal)) continue;
        const when = [chosen, ...classes.flatMap((literal, send) => (literal ? [holds(send) ? literal : -literal] : []))];
        order.forEach((send, position) => {
          if (bank !== undefined) return delays[send].push([order.slice(0, position).filter((other) => !holds(other)).length * fabric.network.flits, when]);
          if (position < bypass) return;
          const rank = order.slice(bypass, position).filter((other) => holds(other) === holds(send)).length;
          delays[send].push([bypass + rank, when]);
          stalls.push([rank, when]);
        });
      }
    });
    const stall = levels(variables, rules, `stall_${name}`, stalls).toSorted((left, right) => left[0] - right[0]);
    return {
      delays: delays.map((cases, send) => levels(variables, rules, `late_${name}_${send}`, cases)),
      stalls: stall.flatMap(([, when]) => when),
    };
  });
  return { delays: timed.map(({ delays }) => delays), stalls: timed.map(({ stalls }) => stalls) };
}

export function dependence(variables: Variables, delays: readonly (readonly Case[][])[]): Arrival[] {
  const { builder, clock, tasks, fabric, on, issue, end, transit } = variables;
  const rules = builder.family({
    name: 'dependence',
    formula: String.raw`t_v \ge t_u + L_u + B + k_e + D(p_u, p_v), \quad T \ge \text{every arrival}`,
    explanation: 'A result crosses the pipeline, waits its turn and travels; a load or store goes by way of its bank.',
  });
  const arrivals: Arrival[] = [];
  const placesOf = (task: number): Case[] => [...on[task]].map(([router, literal]) => [router, [literal]]);
  tasks.forEach(({ name, unit, bank, sends }, task) => {
    let [origin, gap, sources] = [issue[task], unit.latency + fabric.element.distance - 1, placesOf(task)];
    const travel = (label: string, to: Instant, trips: readonly Case[], waits: readonly Case[], unless?: Literal): void => {
      for (const [trip, far] of levels(variables, rules, `trip_${label}`, trips))
        for (const [wait, late] of waits) clock.after(rules, name, to, origin, gap + trip + wait, [...far, ...late, ...(unless ? [-unless] : [])]);
    };
    clock.after(rules, name, end, origin, unit.latency);
    if (bank !== undefined) {
      const request = clock.instant(`request_${name}`);
      travel(name, request, sources.map(([router, when]) => [transit(router, bank), when]), [[0, []]]);
      [origin, gap, sources] = [request, fabric.memory.cycles, [[bank, []]]];
      arrivals.push({ name, instant: request, routers: sources });
      clock.after(rules, name, end, origin, gap);
    }
    sends.forEach((send, index) => {
      const label = `${name}_${index}`;
      if (isTaskSend(send)) {
        const trips = sources.flatMap(([from, here]) =>
          placesOf(send.task).map(([to, there]): Case => [from === to ? 0 : transit(from, to), [...here, ...there]]),
        );
        const elided = elision(variables, task, send);
        travel(label, issue[send.task], trips, delays[task][index], elided);
        if (!elided) return;
        rules.implies(name, elided, [variables.before(task, send.task)]);
        return clock.after(rules, name, issue[send.task], issue[task], 1);
      }
      const instant = clock.instant(`out_${label}`);
      travel(label, instant, sources.map(([from, when]) => [transit(from, accessRouter(fabric, from)), when]), delays[task][index]);
      clock.after(rules, name, end, instant, 0);
      const rows = [...variables.inRow[task]].map(([access, literal]): Case => [access, [literal]]);
      arrivals.push({ name: label, instant, routers: bank === undefined ? rows : sources });
    });
  });
  return arrivals;
}

export function ports({ builder, clock }: Variables, arrivals: readonly Arrival[]): void {
  const rules = builder.family({
    name: 'ports',
    formula: String.raw`\mathrm{access}_a = \mathrm{access}_b \Rightarrow |t_a - t_b| \ge 1`,
    explanation: 'An access router hands over one packet a cycle.',
  });
  arrivals.forEach((one, index) => {
    for (const other of arrivals.slice(0, index)) {
      const clashes = one.routers.flatMap(([router, here]) =>
        other.routers.filter(([second]) => second === router).map(([, there]) => [...here, ...there]),
      );
      if (clashes.length === 0) continue;
      const [sooner, later] = ['sooner', 'later'].map((side) => builder.binary(`${side}_${one.name}_${other.name}`));
      for (const when of clashes) rules.clause(one.name, [...when.map((literal) => -literal), sooner, later]);
      clock.after(rules, one.name, other.instant, one.instant, 1, [sooner]);
      clock.after(rules, one.name, one.instant, other.instant, 1, [later]);
    }
  });
}
