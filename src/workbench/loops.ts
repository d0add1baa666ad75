// Which loop of a function a result maps, and which others there are.
import { listed } from '../base/wording.js';
import type { Kernel } from '../kernel/kernel.js';
import { headerAsRead, programAsRead } from '../kernel/program/directives.js';
import { namedLoops } from '../readers/loop-names.js';
import type { Machine } from '../registry/index.js';
import type { LoopEntry, ScheduleResult } from './result.js';

export function loopEntries(
  kernel: Kernel,
  { simulateProgram, mapsOneLoop }: Machine,
): LoopEntry[] {
  return namedLoops(programAsRead(kernel)).map(({ name, line, depth, header }) => ({
    name,
    line,
    depth,
    mapped: (simulateProgram !== undefined && !mapsOneLoop) || header === headerAsRead(kernel),
  }));
}

/** For people, who pick another loop by `control`. A stored result may have no list. */
export function loopLines({ loops = [], kernel }: ScheduleResult, control = '--loop'): string[] {
  const [mapped, others] = [true, false].map((wanted) =>
    loops.filter((loop) => loop.mapped === wanted).map(({ name }) => name),
  );
  if (mapped.length === 0) return [];
  const at = (names: readonly string[]): string =>
    `${names.length > 1 ? 'loops at lines' : 'loop at line'} ${listed(names, 24)}`;
  const rest = others.length > 0 ? `; ${control} can pick the ${at(others)}` : '';
  return [`maps the ${at(mapped)} of ${kernel.program!.name}${rest}`];
}
