// Keeps a cell whose address never changes, such as a[i] in a loop over j, in a variable.
import { groupBy } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { mayOverlap } from '../../kernel/program/program.js';
import type { LoopAccess } from '../analysis/accesses.js';
import { textOf } from '../analysis/polynomial.js';
import { isVolatile } from '../builder.js';
import { LoopEditor } from './loop-editor.js';
import { accessesOf, type Outcome, type Unit } from './unit.js';

export function promote(unit: Unit): Outcome | undefined {
  const [accesses, editor] = [accessesOf(unit), new LoopEditor(unit)];
  const { all } = accesses;
  const cells = groupBy(
    all.filter(({ stride }) => stride?.size === 0),
    ({ array, address }) => `${array} ${textOf(address)}`,
  );
  const promoted: string[] = [];
  for (const group of cells.values()) {
    // Only a cell that the first iteration touches is known to lie within its array.
    const sure = group.find((access) => accesses.isCertain(access));
    const address = sure && editor.addressOf(sure)?.start;
    if (!address || isVolatile(unit.program, sure.array)) continue;
    const { array } = sure;
    // What no store can change leaves the loop anyway.
    if (!all.some((each) => each.stores && mayOverlap(unit.program, array, each.array))) continue;
    const intrudes = (other: LoopAccess): boolean =>
      !group.includes(other) &&
      (accesses.mayMeet(other, sure, 0) || accesses.mayMeet(sure, other, 1));
    if (all.some((other) => other.stores && intrudes(other))) continue;
    const sinks =
      group.some((access) => access.stores && accesses.isCertain(access)) && !all.some(intrudes);
    if (!sinks && group.every(({ stores }) => stores)) continue;
    const name = editor.declare(`${array}_cell`, editor.before.load(array, address));
    for (const access of group) {
      if (access.stores) editor.keep(access, name);
      if (!access.stores || sinks) editor.remove(access, access.stores ? undefined : name);
    }
    if (sinks) editor.storeAfter(sure, address, name);
    promoted.push(
      `a cell of ${array} is ${sinks ? 'kept in a variable and stored' : 'loaded'} once`,
    );
  }
  const edited = promoted.length > 0 ? editor.finish() : undefined;
  return edited && { unit: edited, result: listed(promoted, 4) };
}
