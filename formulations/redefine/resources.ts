// The families about CEs and the launch. x_vp places instruction v on CE p; t_v is its issue.
import { append } from '../../src/base/lists.js';
import { accessRouter } from '../../src/machines/redefine/fabric.js';
import type { Literal } from '../../src/solvers/model.js';
import { START, type Instant } from './clock.js';
import type { Variables } from './variables.js';

export function assignment({ builder, tasks, on, sendOrders }: Variables): void {
  const rules = builder.family({
    name: 'assignment',
    formula: String.raw`\sum_p x_{vp} = 1`,
    explanation: 'Each instruction has one CE with its unit, and one order for its destinations.',
  });
  tasks.forEach(({ name }, task) => {
    rules.exactly(name, 1, [...on[task].values()]);
    if (sendOrders[task].length > 0) rules.exactly(name, 1, sendOrders[task]);
  });
}

export function capacity({ builder, fabric, on }: Variables): void {
  const rules = builder.family({
    name: 'capacity',
    formula: String.raw`\sum_v x_{vp} \le \mathrm{slots}`,
    explanation: 'A CE holds no more instructions than it has slots.',
  });
  const tenants = new Map<number, Literal[]>();
  for (const places of on) for (const [router, literal] of places) append(tenants, router, literal);
  for (const [router, literals] of tenants)
    rules.atMost(`router ${router}`, fabric.element.slots, literals);
}

/** `stalls[u]` holds "packet creation stalls at least 1, 2 cycles after u". */
export function issue(variables: Variables, stalls: readonly (readonly Literal[])[]): void {
  const { builder, clock, tasks, fabric, issue: times } = variables;
  const rules = builder.family({
    name: 'issue',
    formula: String.raw`same_{uv} \wedge u \prec v \Rightarrow t_v \ge t_u + L_u + stall_u`,
    explanation:
      'An instruction keeps its CE for its latency, or one cycle if pipelined, and while packet creation stalls.',
  });
  const order = fabric.element.issue === 'in-order' ? 'before' : 'first';
  for (const [one, other] of variables.orderedPairs()) {
    const { name, unit } = tasks[one];
    const when = [variables.sameElement(one, other), variables.before(one, other, order)];
    const busy = unit.pipelined ? 1 : unit.latency;
    clock.after(rules, name, times[other], times[one], busy, when);
    stalls[one].forEach((stall, at) =>
      clock.after(rules, name, times[other], times[one], busy + at + 1, [...when, stall]),
    );
  }
}

/** For each task, a literal that holds if it is the first of its CE, and so follows a count packet. */
function openers(variables: Variables): Literal[] {
  const { builder, tasks, definitions } = variables;
  const reasons = tasks.map(({ name }) => [builder.binary(`opens_${name}`)]);
  for (const [one, other] of variables.orderedPairs()) {
    const { name } = tasks[other];
    const precedes = builder.binary(`ahead_${tasks[one].name}_${name}`);
    definitions.implies(name, precedes, [variables.sameElement(one, other)]);
    definitions.implies(name, precedes, [variables.before(one, other)]);
    reasons[other].push(precedes);
  }
  reasons.forEach((literals, task) => definitions.clause(tasks[task].name, literals));
  return reasons.map(([opens]) => opens);
}

export function launch(variables: Variables): void {
  const { builder, clock, tasks, fabric, on, launched, transit } = variables;
  const rules = builder.family({
    name: 'launch',
    formula: String.raw`samerow_{uv} \wedge u \prec v \Rightarrow s_v \ge s_u + w_v, \quad x_{vp} \Rightarrow t_v \ge s_v + D(\mathrm{access}(p), p)`,
    explanation:
      'Each row launches one packet a cycle, and an instruction waits for its own w packets.',
  });
  const { flits } = fabric.network;
  const interleaved = fabric.launch.order === 'interleaved';
  const opens = openers(variables);
  const lengths = tasks.map(({ feeds }) => flits * (interleaved ? 1 + feeds.length : 1));
  const fed = tasks.map(({ name, feeds }, task) =>
    interleaved || feeds.length === 0 ? launched[task] : clock.instant(`fed_${name}`),
  );
  const follow = (task: number, earlier: Instant, gap: number, when: Literal[]): void => {
    clock.after(rules, tasks[task].name, launched[task], earlier, gap + lengths[task], when);
    clock.after(rules, tasks[task].name, launched[task], earlier, gap + lengths[task] + flits, [
      ...when,
      opens[task],
    ]);
  };
  const feed = (task: number, earlier: Instant, when: Literal[]): void => {
    if (fed[task] !== launched[task])
      clock.after(
        rules,
        tasks[task].name,
        fed[task],
        earlier,
        flits * tasks[task].feeds.length,
        when,
      );
  };
  tasks.forEach(({ name, hosts, feeds }, task) => {
    // The first packet of any row is a count.
    clock.after(rules, name, launched[task], START, fabric.launch.cycles + lengths[task]);
    feed(task, launched[task], []);
    const routes = hosts.map(
      (router) => [accessRouter(fabric, router), router, [on[task].get(router)!]] as const,
    );
    const delays = variables.levels(
      rules,
      `reach_${name}`,
      routes.map(([from, to, when]) => [transit(from, to), when]),
    );
    const due = variables.issue[task];
    for (const [trip, when] of delays) clock.after(rules, name, due, fed[task], trip, when);
    const convoy = { routes, delays, due };
    variables.convoys.push({
      ...convoy,
      name: `code_${name}`,
      origin: launched[task],
      length: lengths[task] / flits,
      leader: opens[task],
    });
    if (fed[task] !== launched[task])
      variables.convoys.push({
        ...convoy,
        name: `data_${name}`,
        origin: fed[task],
        length: feeds.length,
      });
  });
  for (const [one, other] of variables.orderedPairs()) {
    const when = [variables.sameRow(one, other), variables.before(one, other)];
    follow(other, launched[one], 0, when);
    feed(other, launched[one], when.slice(0, 1));
    if (fed[one] !== launched[one]) feed(other, fed[one], when);
  }
}
