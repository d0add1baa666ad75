// What a program shows to its caller: parameters, arrays, and the layout of structs and rows.
import { range } from '../../base/lists.js';
import { arraysAccessed, leavesOf } from '../../kernel/program/data.js';
import { variable as variableNamed } from '../../kernel/program/operands.js';
import type {
  Block,
  Datum,
  Layout,
  Parameter,
  ProgramArray,
} from '../../kernel/program/program.js';
import { isWide, storedAs } from './arithmetic.js';
import { startOf, type Context } from './context.js';
import { objectFor } from './declarations.js';
import { write } from './locations.js';
import { refuse, type Variable } from './parser/syntax.js';
import { isLinked, type Region } from './regions.js';
import { parameterType, referent, resolve } from './resolve.js';
import { refuseType, shapeOf, storedMembers, type Type } from './types.js';

/** Undefined where the inputs have nothing to give, as for a `FILE`. It names the arrays. */
function layoutOf(context: Context, region: Region): Layout | undefined {
  const { regions, round } = context;
  const { element } = region;
  if (element?.kind === 'scalar') return { array: round.arrayOf(region) };
  if (element?.kind === 'pointer') {
    const pointee = regions.pointeeOf(region);
    const to = !isLinked(pointee) && round.step(region, () => layoutOf(context, pointee));
    return to ? { rows: round.arrayOf(region), to } : undefined;
  }
  const members = (element?.kind === 'record' ? storedMembers(element) : []).flatMap((member) => {
    const layout = layoutOf(context, regions.memberOf(region, member));
    return layout ? [{ name: member.name, shape: shapeOf(member.type)!, element: layout }] : [];
  });
  return members.length > 0 ? { members } : undefined;
}

/** Makes the object of a parameter of the chosen function, and describes it if it is a scalar. */
export function receive(context: Context, parameter: Variable): Parameter[] {
  const { regions, round } = context;
  const { name } = parameter;
  const referred = referent(parameter.type);
  const type: Type = referred
    ? { kind: 'pointer', to: resolve(context, referred, parameter) }
    : parameterType(context, parameter.type, parameter);
  if (!name) return [];
  const isCopy = type.kind === 'record';
  const copy = () => ({ kind: 'parameter', restrict: true }) as const;
  const object = objectFor(context, parameter, name, type, isCopy ? copy : undefined);
  const [region] = object.targets;
  round.objects.set(parameter, object);
  if (isCopy) round.exposed.push({ name, role: 'copy', shape: [], region });
  if (type.kind === 'pointer') {
    const pointee = startOf(regions.pointeeOf(region), type.to);
    round.exposed.push({ name, role: 'pointer', region: pointee.targets[0] });
    layoutOf(context, pointee.targets[0]);
    if (referred) round.objects.set(parameter, pointee);
    else write(context, object, pointee, parameter);
  }
  if (type.kind !== 'scalar') return [];
  // The caller sets only the variable of this name, so any other home of the value is filled here.
  if (isWide(type.name) || !region.storage.held)
    write(context, object, { type: type.name, value: variableNamed(name) }, parameter);
  return [{ name, type: storedAs(type.name) }];
}

function arrayOf(region: Region, name: string): ProgramArray {
  const { storage, element, length, member, volatile, cells } = region;
  if (element?.kind !== 'scalar' && element?.kind !== 'pointer') refuseType(element!, region);
  const last = [...cells.keys()].reduce((most, cell) => Math.max(most, cell), -1);
  const words = range(last + 1).map((cell) => cells.get(cell) ?? '0');
  return {
    name,
    type: element.kind === 'scalar' ? storedAs(element.name) : 'i32',
    kind: storage.kind,
    ...(storage.restrict && { restrict: true }),
    ...(volatile && { volatile }),
    ...(member && { member: member.name }),
    ...(element.kind === 'pointer' && { pointers: true }),
    ...(length !== undefined && { length }),
    ...((storage.kind === 'table' || storage.initialised) && { cells: words }),
  };
}

/** The data of a round that has been lowered, and every array that they or its code name. */
export function memoryOf(context: Context): { data: Datum[]; arrays: ProgramArray[] } {
  const { exposed, arrays } = context.round;
  const data = exposed.flatMap(({ region, ...datum }) => {
    const element = layoutOf(context, region);
    return element ? [{ ...datum, element }] : [];
  });
  const described = new Set(data.flatMap(({ element }) => leavesOf(element).map((it) => it.array)));
  return {
    data,
    arrays: [...arrays].map(([region, name]) => {
      if (region.storage.kind === 'parameter' && !described.has(name))
        refuse(region, `${region.name} is not supported: it points at nothing that can be given`);
      return arrayOf(region, name);
    }),
  };
}

/** Without the globals that would have to be given though no code is left that uses them. */
export function withoutUnused(
  { data, arrays }: ReturnType<typeof memoryOf>,
  blocks: readonly Block[],
): { data?: Datum[]; arrays: ProgramArray[] } {
  const accesses = (['load', 'store'] as const).map((op) => arraysAccessed({ blocks }, op));
  const namesIn = ({ element }: Datum): string[] => leavesOf(element).map(({ array }) => array);
  const unused = data.filter(
    (datum) =>
      datum.role === 'global' &&
      !datum.optional &&
      !namesIn(datum).some((name) => accesses.some((names) => names.has(name))),
  );
  const dropped = new Set(unused.flatMap(namesIn));
  const isPlain = ({ role, name, element }: Datum): boolean =>
    role === 'pointer' && 'array' in element && element.array === name;
  const kept = data.filter((datum) => !unused.includes(datum) && !isPlain(datum));
  return {
    arrays: arrays.filter(({ name }) => !dropped.has(name)),
    ...(kept.length > 0 && { data: kept }),
  };
}
