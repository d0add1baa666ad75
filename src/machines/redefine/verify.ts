// The rules of a legal mapping, one function each. The exact model's families share their names.
import { groupBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import { judge } from '../rules.js';
import { feedersOf, isTaskSend, type HyperOp, type Code } from './hyperop.js';
import {
  elementName,
  elementsOf,
  hostsUnit,
  unitFor,
  windowOf,
  type RedefineFabric,
} from './fabric.js';
import { entriesByTask, plansOf, type Plan, type RedefineMapping } from './mapping.js';
import { measure } from './measure.js';
import { computesFunction } from './rules/function.js';
import { computesGraph } from './rules/graph.js';
import { banks, limits, wiring } from './rules/hardware.js';
import { lackOf } from './rules/kernel.js';
import { whole } from './rules/whole.js';
import type { Run } from './simulate.js';
import { loadCode } from './stored-code.js';

function* placement(
  code: Code,
  fabric: RedefineFabric,
  mapping: RedefineMapping,
): Generator<string> {
  const known = new Set(elementsOf(fabric).map((router) => elementName(fabric, router)));
  const entries = entriesByTask(code, mapping);
  const matched = new Set(entries.flat());
  for (const entry of mapping.placement) {
    const { name, hyperOp, resource } = entry;
    const exists = code.hyperOps[hyperOp]?.tasks.some((task) => task.name === name);
    if (!matched.has(entry))
      yield exists ? `${name} is placed twice` : `HyperOp ${hyperOp} has no instruction ${name}`;
    else if (!known.has(resource)) yield `${name} is on ${resource}, which is no CE`;
  }
  for (const [index, { tasks }] of code.hyperOps.entries()) {
    for (const [task, { name }] of tasks.entries())
      if (!entries[index][task]) yield `${name} of HyperOp ${index} is not placed`;
    for (const [order, sharing] of groupBy(entries[index].filter(Boolean), (entry) => entry.order))
      if (sharing.length > 1)
        yield `${listed(sharing.map(({ name }) => name))} share place ${order} in the launch order`;
  }
}

type HyperOpRule = (hyperOp: HyperOp, plan: Plan, fabric: RedefineFabric) => Iterable<string>;

const RULES: Record<string, HyperOpRule> = {
  *assignment({ tasks }, { places }, fabric) {
    const window = windowOf(fabric);
    for (const [task, { name, unit }] of tasks.entries()) {
      const where = `${name} is on ${elementName(fabric, places[task])}`;
      if (!window.includes(places[task]))
        yield `${where}, outside the ${fabric.window}x${fabric.window} window`;
      else if (!hostsUnit(fabric, unit, places[task]))
        yield `${where}, which has no ${unit.name} unit`;
    }
  },

  *capacity(_, { places }, fabric) {
    const { slots } = fabric.element;
    for (const [router, { length }] of groupBy(places, (place) => place))
      if (length > slots)
        yield `${elementName(fabric, router)} holds ${length} instructions, and has ${slots} slots`;
  },

  *destinations({ tasks }, { sendOrders }) {
    for (const [task, { name, sends }] of tasks.entries()) {
      const order = sendOrders[task];
      if (order.length !== sends.length || !sends.every((_, position) => order.includes(position)))
        yield `${name} must list each of its ${sends.length} destinations once`;
    }
  },

  /** With in-order issue, the slot orders and the edges together must have no cycle. */
  *issue({ tasks }, { sequence, places }, fabric) {
    if (fabric.element.issue !== 'in-order') return;
    const later = tasks.map(({ sends }) => sends.filter(isTaskSend).map(({ task }) => task));
    for (const slots of groupBy(sequence, (task) => places[task]).values())
      slots.slice(1).forEach((task, at) => later[slots[at]].push(task));
    const waits = tasks.map(() => 0);
    for (const task of later.flat()) waits[task]++;
    const issued = sequence.filter((task) => waits[task] === 0);
    for (const task of issued)
      for (const next of later[task]) if (--waits[next] === 0) issued.push(next);
    const stuck = sequence.find((task) => waits[task] > 0);
    if (stuck !== undefined)
      yield `${tasks[stuck].name} on ${elementName(fabric, places[stuck])} never issues: the slot orders go against the edges`;
  },
};

/** Two HyperOps of a region share a context only if nothing reaches the later before the earlier starts. */
function* contexts(
  { hyperOps }: Code,
  fabric: RedefineFabric,
  { contexts: numbers }: RedefineMapping,
): Generator<string> {
  const { managedBy, contexts: limit } = fabric.orchestrator;
  if (managedBy === 'hardware') return;
  if (numbers?.length !== hyperOps.length)
    return yield `each of the ${hyperOps.length} HyperOps needs a context`;
  const holders = new Map<string, number>();
  for (const [index, hyperOp] of hyperOps.entries()) {
    if (numbers[index] >= limit)
      yield `HyperOp ${index} has context ${numbers[index]}, and there are ${limit}`;
    const key = `${hyperOp.region} ${numbers[index]}`;
    const holder = holders.get(key);
    holders.set(key, index);
    if (holder === undefined) continue;
    const started = new Set([holder]);
    for (let other = holder + 1; other < index; other++)
      if (feedersOf(hyperOps[other]).some((feeder) => started.has(feeder))) started.add(other);
    const feeders = feedersOf(hyperOp);
    const fedAtEntry = feeders.length === 0 || hyperOp.inputs.some((input) => 'variable' in input);
    if (fedAtEntry || !feeders.every((feeder) => started.has(feeder)))
      yield `HyperOps ${holder} and ${index} can both need context ${numbers[index]} at once`;
  }
}

function* units(fabric: RedefineFabric, { hyperOps }: RedefineMapping): Generator<string> {
  for (const { name, op } of hyperOps.flatMap(({ instructions }) => instructions))
    if (!unitFor(fabric, op)) yield `${fabric.name} has no unit for ${op}, which ${name} needs`;
}

/** For a mapping that its schema accepts. `seed` picks the calls on which a function is tried. */
export function verifyRedefine(
  kernel: Kernel,
  fabric: RedefineFabric,
  mapping: RedefineMapping,
  seed: number,
): Verdict {
  const lack = lackOf(kernel, fabric);
  const unreadable = judge(
    mapping,
    [{ kernel: () => (lack ? [lack.reason] : []) }, { assignment: () => units(fabric, mapping) }],
    () => ({}),
  );
  if (!unreadable.metrics) return unreadable;
  const code = loadCode(kernel, fabric, mapping);
  const plans = (): Plan[] => plansOf(code, fabric, mapping);
  const eachHyperOp = Object.entries(RULES).map(([rule, check]) => [
    rule,
    () => plans().flatMap((plan, index) => [...check(code.hyperOps[index], plan, fabric)]),
  ]);
  // The hardware routes and issues by itself, so only a run can tell how long a mapping takes.
  let run: Run;
  const progress = (): string[] => {
    run = measure(kernel, code, fabric, plans(), mapping.contexts);
    return run.fault ? [run.fault.message] : [];
  };
  return judge(
    mapping,
    [
      {
        wiring: () => wiring(code),
        limits: () => limits(code, fabric),
        banks: () => banks(code, fabric),
      },
      {
        function: () =>
          kernel.program ? computesFunction(kernel, code, seed) : computesGraph(kernel, code),
      },
      { whole: () => (kernel.program ? [] : whole(kernel, code, fabric)) },
      { placement: () => placement(code, fabric, mapping) },
      { ...Object.fromEntries(eachHyperOp), contexts: () => contexts(code, fabric, mapping) },
      { progress },
    ],
    () => ({ cycles: run.cycles }),
  );
}
