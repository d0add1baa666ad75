// Joins entry, loop and exit into one kernel, and lists what its pointers must lead to.
import { range } from '../../base/lists.js';
import type { Code } from '../../compiler/openedge/code.js';
import { PES, SIDE, columnOf, peName } from '../../machines/openedge/fabric.js';
import { NOP, encode, isConditional } from '../../machines/openedge/instruction.js';
import type { OpenEdgeMapping } from '../../machines/openedge/mapping.js';
import { metricsOf } from '../../machines/openedge/timing.js';
import type { Candidate } from '../ladder.js';
import type { Slot } from './emit.js';
import { choicesOf } from './pose.js';

type Steps = readonly (readonly Slot[])[];

/**
 * The exit's steps and an EXIT, which has a step to itself if a call that skips the loop lands
 * there.
 */
export function withExit({ skip }: Code, exit: Steps): Steps {
  const free = skip ? -1 : (exit.at(-1)?.indexOf(NOP) ?? -1);
  const steps = free < 0 ? [...exit, range(PES).map(() => NOP)] : exit;
  return steps.with(-1, steps.at(-1)!.with(Math.max(free, 0), { ...NOP, op: 'EXIT' }));
}

export function link(
  code: Code,
  entry: Steps,
  loop: Steps,
  exit: Steps,
): Candidate<OpenEdgeMapping> {
  const all = [...entry, ...loop, ...exit];
  const loopSteps: [number, number] = [entry.length, entry.length + loop.length - 1];
  const aimed = (slot: Slot, step: number): Slot => {
    if (!isConditional(slot.op)) return slot;
    const far = slot.value === code.latch ? entry.length : all.length - 1;
    return { ...slot, imm: slot.value === code.latch || slot.value === code.skip ? far : step + 1 };
  };
  const steps = all.map((slots, step) => slots.map((slot) => aimed(slot, step)));
  // A column's pointer serves its PEs step by step, and from the top down.
  const byColumn = <Item>(op: string, itemOf: (slot: Slot) => Item): Item[][] =>
    range(SIDE).map((column) =>
      steps.flatMap((slots) =>
        slots.filter((slot, pe) => slot.op === op && columnOf(pe) === column).map(itemOf),
      ),
    );
  const placement = loop.flatMap((slots, step) =>
    slots.flatMap(({ name }, pe) =>
      name ? [{ kind: 'op' as const, name, resource: peName(pe), time: entry.length + step }] : [],
    ),
  );
  const mapping = {
    words: steps.map((slots) => slots.map(encode)),
    loopSteps,
    host: code.host !== undefined,
    reads: byColumn('LWD', ({ value }) => value!.argument ?? { constant: value!.low >>> 0 }),
    writes: byColumn('SWD', ({ value }) => value!.output!),
    placement,
    choices: choicesOf(code),
  };
  return { mapping, metrics: metricsOf(steps, loopSteps) };
}
