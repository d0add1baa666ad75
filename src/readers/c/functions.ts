// Lowers one function of a file, with the functions that it calls inlined.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { Assembler } from '../../compiler/assembler.js';
import { withNarrowCounters } from '../../compiler/wide-counters.js';
import { ZERO, variable } from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';
import { storedAs } from './arithmetic.js';
import { runBody } from './calls.js';
import { Round, asScalar, type Context } from './context.js';
import { holdsPointers, objectFor } from './declarations.js';
import { locate, perform } from './expressions.js';
import { memoryOf, receive, withoutUnused } from './interface.js';
import { converted, write } from './locations.js';
import { refuse } from './parser/syntax.js';
import type { Definition, Unit } from './parser/unit.js';
import { Regions, isHeld } from './regions.js';
import { resolve } from './resolve.js';
import { execute } from './statements.js';
import { refuseType, type Type } from './types.js';

/** Runs the body, and gives the blocks that return. A struct is returned through memory. */
function runFunction(context: Context, type: Type): number[] {
  const { code, round, active } = context;
  const [definition] = active;
  if (holdsPointers(type)) refuse(definition, 'a function that returns a pointer is not supported');
  if (type.kind === 'unsupported') refuseType(type, definition);
  const struct =
    type.kind === 'record' &&
    objectFor(context, definition, 'return', type, () => ({ kind: 'result' }));
  if (struct)
    round.exposed.push({ name: 'return', role: 'return', shape: [], region: struct.targets[0] });
  const returning: number[] = [];
  const stop: Context['stop'] = (into, reason) =>
    into.end({ kind: 'return', ...(type.kind === 'scalar' && { value: ZERO }), stop: reason });
  runBody({ ...context, stop }, type, (at, given) => {
    if (struct && given) write(context, struct, given, at);
    const value = !struct && given && asScalar(converted(context, given, type, at), at).value;
    returning.push(code.current);
    code.end({ kind: 'return', ...(value && { value }) });
  });
  return returning;
}

/** An old-style function that names no type and returns no value is a `void` one. */
function resultType(context: Context, definition: Definition): Type {
  const { returns } = definition.signature();
  const body = context.unit.tokens.slice(...definition.rows);
  const givesValue = body.some(({ text }, at) => text === 'return' && body[at + 1]?.text !== ';');
  const isVoid = returns.kind === 'scalar' && returns.implicit && !givesValue;
  return isVoid ? { kind: 'void' } : resolve(context, returns, definition);
}

/** Undefined if the round has learnt something that its own code lacks. */
function lowerOnce(unit: Unit, definition: Definition, regions: Regions): Program | undefined {
  const [code, round] = [new Assembler(definition.place.line), new Round()];
  const outside = (): never => refuse(definition, 'a parameter cannot end the call');
  const context: Context = {
    ...{ unit, regions, round, code, perform, locate, execute },
    ...{ active: [definition], site: '', labels: new Map(), leave: outside, stop: outside },
  };
  const [entry, start] = [code.current, code.block(definition.place.line)];
  code.resume(start);
  const parameters = definition.signature().parameters.flatMap((each) => receive(context, each));
  const type = resultType(context, definition);
  const returning = runFunction(context, type);
  code.resume(entry);
  for (const prepare of round.prologue) prepare(context);
  code.jump(start);
  for (const { region } of round.exposed.filter((it) => isHeld(it.region) && it.region.written))
    for (const block of returning) {
      code.resume(block);
      code.emit({ op: 'store', array: round.arrayOf(region) }, variable(region.name), ZERO);
    }
  if (regions.stale) return undefined;
  if (round.doubt) throw round.doubt;
  const memory = memoryOf(context);
  for (const array of memory.arrays) code.arrays.push(array);
  const blocks = withNarrowCounters({ arrays: code.arrays, blocks: code.finish() });
  return {
    name: definition.name,
    parameters,
    ...withoutUnused(memory, blocks),
    ...(type.kind === 'scalar' && { returns: storedAs(type.name) }),
    blocks,
  };
}

export function lowerFunction(unit: Unit, name: string): Program {
  const [definition, overload] = unit.functions.get(name)!;
  if (overload) refuse(overload, `${name} is overloaded, so it cannot be chosen by its name`);
  const regions = new Regions(definition.signature().parameters);
  for (let rounds = 1; ; rounds++) {
    checkLimit('pointers set from later ones', rounds, LIMITS.nesting / 5, definition.place);
    const program = lowerOnce(unit, definition, regions);
    if (program) return program;
    regions.stale = false;
    regions.consulted.clear();
  }
}
