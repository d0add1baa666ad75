// Links and ejection ports pass one packet a cycle. A packet may queue for as long as it likes, so
// this admits whatever the arbiters do. It is written only for the outputs that are asked for.
import { append, obtain, range } from '../../src/base/lists.js';
import { LOCAL, PORTS, Topology } from '../../src/machines/redefine/network/topology.js';
import type { Literal } from '../../src/solvers/model.js';
import type { Claim, Instant } from './clock.js';
import type { Variables } from './variables.js';

/** How many outputs of a route count, back from its ejection port. Good mappings have short routes. */
const DEPTH = 4;

/** An output is router * PORTS + port. */
export function contention(
  { builder, clock, fabric, convoys }: Variables,
  watches: (output: number) => boolean,
): void {
  const rules = builder.family({
    name: 'contention',
    formula: String.raw`\sum_k [\text{packet } k \text{ passes output } r \text{ in cycle } c] \le 1`,
    explanation: 'A link or ejection port passes one packet a cycle, and the others queue.',
  });
  const { hopCycles, flits } = fabric.network;
  const topology = new Topology(fabric.network);
  // A short route is given imaginary earlier steps, which must not fall before cycle 0.
  const depth = Math.min(DEPTH, 1 + Math.floor(fabric.launch.cycles / hopCycles));
  const paths = new Map<number, number[]>();
  const outputsOf = (from: number, to: number): number[] =>
    obtain(paths, from * topology.routers + to, () =>
      [...topology.route(from, to).map((hop) => hop.from * PORTS + hop.port), to * PORTS + LOCAL]
        .reverse()
        .slice(0, depth),
    );
  const claims = new Map<number, Claim[]>();

  for (const { name, routes, origin, delays, due, length, leader } of convoys) {
    /** By output, and by how many steps it lies before the end: whether the route passes it there. */
    const passes = new Map<number, Map<number, Literal>>();
    for (const [from, to, when] of routes) {
      outputsOf(from, to).forEach((output, step) => {
        if (!watches(output)) return;
        const steps = obtain(passes, output, () => new Map<number, Literal>());
        const literal = obtain(steps, step, () => builder.binary(`via_${name}_${output}_${step}`));
        rules.clause(name, [...when.map((each) => -each), literal]);
      });
    }
    const steps =
      1 + Math.max(-1, ...[...passes.values()].flatMap((literals) => [...literals.keys()]));
    let behind: Instant[] = [];
    for (const packet of range(leader ? length + 1 : length)) {
      const instants = range(steps).map((step) => clock.instant(`pass_${name}_${packet}_${step}`));
      instants.forEach((instant, step) => {
        const early = 1 + step * hopCycles + packet * flits;
        for (const [cycles, when] of delays)
          clock.after(rules, name, instant, origin, cycles - early, when);
        clock.after(rules, name, instants[step - 1] ?? due, instant, step > 0 ? hopCycles : 1);
        if (packet > 0) clock.after(rules, name, behind[step], instant, 1);
      });
      behind = instants;
      for (const [output, literals] of passes) {
        const claim = [...literals].map(([step, literal]) => {
          if (packet < length) return [instants[step], literal] as const;
          const led = builder.binary(`led_${name}_${output}_${step}`);
          rules.clause(name, [-literal, -leader!, led]);
          return [instants[step], led] as const;
        });
        append(claims, output, claim);
      }
    }
  }
  for (const [output, users] of claims) clock.exclusive(rules, `output${output}`, users);
}
