// From a rewritten program to the kernel of its mapped loop, through the passes on its graph.
import { listed } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import { programAsRead } from '../../kernel/program/directives.js';
import type { PassReport } from '../../kernel/program/offload.js';
import type { Block, Program } from '../../kernel/program/program.js';
import { loopBody } from '../loops/loop-body.js';
import { loopKernel } from '../loops/loop-kernel.js';
import { pruneOrders } from './orders.js';
import { isFloat, reassociate } from './reassociate.js';
import { knowledgeOf, mappedLoop, type Unit } from './unit.js';

/** A variable as the user knows it. */
const shown = (name: string): string =>
  /^[$%]/.test(name) ? 'a computed value' : name.replace(/^(.*)_cell(\.\d+)?$/, 'a cell of $1');

/** A record without some of its optional fields. */
function without<Fields extends object>(record: Fields, names: RegExp): Fields {
  return Object.fromEntries(Object.entries(record).filter(([name]) => !names.test(name))) as Fields;
}

export function lower(given: Kernel, unit: Unit): { kernel: Kernel; reports: PassReport[] } {
  const blocks = unit.program.blocks.map((block: Block) =>
    without(block, /^(origin|mapped|copy)$/),
  );
  const program: Program = { ...unit.program, blocks };
  const [loop, reports] = [mappedLoop(unit), [] as PassReport[]];
  const written = loopBody(program, loop.blocks, true);
  const { body, regrouped } = unit.off.includes('reassociate')
    ? { body: written, regrouped: [] }
    : reassociate(written, unit.directives.reorderFloats === true);
  if (regrouped.length > 0) {
    const names = listed(regrouped.map(({ variable }) => shown(variable)));
    const rounding = regrouped.some(isFloat) ? ', which rounds differently' : '';
    reports.push({
      pass: 'reassociate',
      result: `the terms of ${names} are combined first${rounding}`,
    });
  }
  let made = loopKernel(given.name, program, loop, body);
  const knowledge = knowledgeOf(unit);
  for (const pass of ['bounds', 'ivdep'] as const) {
    const pruned =
      knowledge[pass] && pruneOrders(made, unit, { ...knowledge, ivdep: pass === 'ivdep' });
    if (!pruned) continue;
    made = pruned.made;
    reports.push({ pass, result: pruned.result });
  }
  const floats = regrouped
    .filter(isFloat)
    .map(({ variable, type }) => ({ variable, type: type as 'f32' | 'f64' }));
  const marked = unit.directives.loop !== undefined || unit.rolled !== undefined;
  const mapped = {
    ...made.kernel.loop!,
    ...(marked && { marked }),
    ...(floats.length > 0 && { regrouped: floats }),
  };
  const read = programAsRead(given);
  const origins = unit.program.blocks.map(({ origin }) => origin);
  const asRead =
    program.arrays === read.arrays && JSON.stringify(blocks) === JSON.stringify(read.blocks);
  const kernel: Kernel = {
    ...without(given, /^(orders|original|passes)$/),
    ...without(made.kernel, /^defaultFabric$/),
    loop: mapped,
    ...(!asRead && { original: { program: read, origins } }),
  };
  return { kernel, reports };
}
