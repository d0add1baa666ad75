// Exact models of one pipeline: the most initiations in a period, and the least average latency.
import { range } from '../../src/base/lists.js';
import type { ReservationTable } from '../../src/machines/pipeline/table.js';
import { ModelBuilder, relax, times, type Model, type Term } from '../../src/solvers/model.js';

/** Variable t + 1 says that an operation issues in slot t. Infeasible if the period is illegal. */
export function initiationsModel({ stages }: ReservationTable, period: number, atLeast = 1): Model {
  const builder = new ModelBuilder(`initiations-${period}`);
  const issues = range(period).map((slot) => builder.binary(`x(${slot})`));
  const demand = builder.family({
    name: 'demand',
    formula: 'x_0 = 1,\\quad \\sum_t x_t \\ge u',
    explanation: 'Slots can be rotated, so the first is taken; enough of them are used.',
  });
  demand.clause('slot 0', [issues[0]]);
  if (atLeast > 1) demand.linear('period', times(1, issues), '>=', atLeast);
  const stage = builder.family({
    name: 'stage',
    formula: '\\sum_{j \\in \\mathrm{marks}(s)} x_{(c - j) \\bmod II} \\le 1',
    explanation: 'A stage has one owner in each slot of the period.',
  });
  for (const { name, marks } of stages) {
    for (const slot of range(period)) {
      const owners = marks.map((mark) => issues[(slot + period - (mark % period)) % period]);
      stage.atMost(name, 1, owners);
    }
  }
  return builder.build(times(-1, issues));
}

/** A linear program whose optimum is the minimum mean cycle of a state diagram. */
export function meanCycleModel(
  edges: readonly { from: number; to: number; latency: number }[],
): Model {
  const builder = new ModelBuilder('mean-cycle');
  const flows = edges.map(({ from, latency }) => builder.binary(`f(${from},${latency})`));
  const balances: Term[][] = [];
  edges.forEach(({ from, to }, edge) => {
    if (from === to) return;
    (balances[from] ??= []).push([-1, flows[edge]]);
    (balances[to] ??= []).push([1, flows[edge]]);
  });
  const circulation = builder.family({
    name: 'circulation',
    formula:
      '\\sum_{e \\in \\mathrm{in}(s)} f_e = \\sum_{e \\in \\mathrm{out}(s)} f_e,\\quad \\sum_e f_e = 1',
    explanation:
      'Each edge takes a share of the initiations, and a state is left as often as entered.',
  });
  balances.forEach((terms, state) => circulation.linear(`state ${state}`, terms, '=', 0));
  circulation.linear('all', times(1, flows), '=', 1);
  return relax(builder.build(edges.map(({ latency }, edge) => [latency, flows[edge]])));
}
