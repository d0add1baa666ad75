import type { Configuration, PeSetting, Tap } from './configure.js';

/** The firing logic of one group admits at most `burst` instances in any `window` cycles. */
export interface Throttle {
  readonly burst: number;
  readonly window: number;
  /** The least gap between instances, set by the slowest operation. */
  readonly gap: number;
}

export function tapsOf(pe: PeSetting): Tap[] {
  return pe.operands.filter((operand) => 'link' in operand);
}

/** Works out each group's mismatch by following the configured links back to their sources. */
export function throttlesOf(configuration: Configuration): Map<number, Throttle> {
  const { switches, pes, inputs, outputs } = configuration;
  const drivers = new Map(pes.map((pe) => [pe.drives, pe]));
  const depths = new Map<string, number>();
  const arrivalsAt = (pe: PeSetting): number[] =>
    tapsOf(pe).map(({ link, delay }) => depthOf(link) + delay);
  const depthOf = (end: string): number => {
    let [link, hops] = [end, 0];
    for (; switches.has(link); hops++) link = switches.get(link)!;
    const pe = drivers.get(link);
    if (pe && !depths.has(link)) depths.set(link, Math.max(0, ...arrivalsAt(pe)) + pe.latency);
    return hops + (depths.get(link) ?? 0);
  };

  const burst = Math.max(configuration.fifo, 1);
  const throttles = new Map<number, Throttle>();
  const include = (group: number, arrivals: number[], interval = 1): void => {
    const { window, gap } = throttles.get(group) ?? { window: burst, gap: 1 };
    const mismatch = Math.max(...arrivals) - Math.min(...arrivals);
    throttles.set(group, {
      burst,
      window: Math.max(window, burst + mismatch),
      gap: Math.max(gap, interval),
    });
  };
  for (const pe of pes) include(pe.group, arrivalsAt(pe), pe.interval);
  for (const { group } of inputs) include(group, []);
  for (const { group, links } of outputs)
    include(
      group,
      links.map((link) => depthOf(link!)),
    );
  return throttles;
}

/** Whether one more instance may enter at `cycle`, given when the earlier ones did. */
export function admits(
  { burst, window, gap }: Throttle,
  entered: readonly number[],
  cycle: number,
): boolean {
  return (
    cycle - (entered.at(-1) ?? -Infinity) >= gap &&
    cycle - (entered.at(-burst) ?? -Infinity) >= window
  );
}
