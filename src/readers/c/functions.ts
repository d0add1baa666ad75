// Lowers one function of a file, with the functions that it calls inlined.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { Assembler } from '../../compiler/assembler.js';
import { withNarrowCounters } from '../../compiler/wide-counters.js';
import type { Operand } from '../../kernel/kernel.js';
import { ZERO, same, variable } from '../../kernel/program/operands.js';
import type { Block, Program } from '../../kernel/program/program.js';
import { storedAs } from './arithmetic.js';
import { runBody } from './calls.js';
import { Round, asScalar, isPointer, type Context } from './context.js';
import { holdsPointers, objectFor } from './declarations.js';
import { locate, perform } from './expressions.js';
import { memoryOf, receive, withoutUnused } from './interface.js';
import { converted, write } from './locations.js';
import { refuse, type Located } from './parser/syntax.js';
import type { Definition, Unit } from './parser/unit.js';
import { Regions, isHeld } from './regions.js';
import { resolve } from './resolve.js';
import { execute } from './statements.js';
import { refuseType, type Type } from './types.js';

const refusePointer = (at: Located): never =>
  refuse(
    at,
    'a function that returns a pointer is not supported, unless it is always the start of one array',
  );

/**
 * Runs the body, and gives the blocks that return. A struct is returned through memory. `address`
 * names the array whose start is returned, which the caller knows without being told.
 */
function runFunction(context: Context, type: Type): { returning: number[]; address?: string } {
  const { code, round, active } = context;
  const [definition] = active;
  if (type.kind !== 'pointer' && holdsPointers(type))
    refuse(definition, 'a function that returns a pointer is not supported');
  if (type.kind === 'unsupported') refuseType(type, definition);
  const struct =
    type.kind === 'record' &&
    objectFor(context, definition, 'return', type, () => ({ kind: 'result' }));
  if (struct)
    round.exposed.push({ name: 'return', role: 'return', shape: [], region: struct.targets[0] });
  const returning: number[] = [];
  const addresses = new Set<string | undefined>();
  const stop: Context['stop'] = (into, reason) =>
    into.end({ kind: 'return', ...(type.kind === 'scalar' && { value: ZERO }), stop: reason });
  runBody({ ...context, stop }, type, (at, given) => {
    if (struct && given) write(context, struct, given, at);
    const isTest = type.kind === 'scalar' && type.name === 'bool';
    const pointer = given && isPointer(given) && !isTest ? given : undefined;
    // The end of the body counts as a return at the definition, even where nothing reaches it.
    if (at !== definition) addresses.add(pointer?.targets[0]?.name);
    const isPlain = pointer
      ? pointer.targets.length === 1 && !pointer.nullable
      : !given || type.kind !== 'pointer';
    if (!isPlain || addresses.size > 1) refusePointer(at);
    const value =
      pointer?.offset ??
      (!struct && given && asScalar(converted(context, given, type, at), at).value);
    returning.push(code.current);
    code.end({ kind: 'return', ...(value && { value }) });
  });
  return { returning, address: [...addresses][0] };
}

/** An old-style function that names no type and returns no value is a `void` one. */
function resultType(context: Context, definition: Definition): Type {
  const { returns } = definition.signature();
  const body = context.unit.tokens.slice(...definition.rows);
  const givesValue = body.some(({ text }, at) => text === 'return' && body[at + 1]?.text !== ';');
  const isVoid = returns.kind === 'scalar' && returns.implicit && !givesValue;
  return isVoid ? { kind: 'void' } : resolve(context, returns, definition);
}

/** Whether every return gives the offset 0. */
function returnsZero(blocks: readonly Block[], parameters: Program['parameters']): boolean {
  const writes = blocks.flatMap((block) => block.writes);
  const isZero = (value: Operand = ZERO): boolean =>
    'invariant' in value
      ? !parameters.some(({ name }) => name === value.invariant) &&
        writes.every((write) => write.variable !== value.invariant || same(write.value, ZERO))
      : same(value, ZERO);
  return blocks.every(({ end }) => end.kind !== 'return' || isZero(end.value));
}

const withoutValue = (block: Block): Block =>
  block.end.kind === 'return' && block.end.value
    ? { ...block, end: { kind: 'return', ...(block.end.stop && { stop: block.end.stop }) } }
    : block;

export interface Lowered {
  readonly program: Program;
  readonly notes: readonly string[];
}

/** Undefined if the round has learnt something that its own code lacks. */
function lowerOnce(unit: Unit, definition: Definition, regions: Regions): Lowered | undefined {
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
  const { returning, address } = runFunction(context, type);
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
  if (address && !returnsZero(blocks, parameters)) refusePointer(definition);
  const program: Program = {
    name: definition.name,
    parameters,
    ...withoutUnused(memory, blocks),
    ...(type.kind === 'scalar' && !address && { returns: storedAs(type.name) }),
    blocks: address ? blocks.map(withoutValue) : blocks,
  };
  const note = `${definition.name} returns the address of ${address}, which is left out of its outputs`;
  return { program, notes: address ? [note] : [] };
}

export function lowerFunction(unit: Unit, name: string): Lowered {
  const [definition, overload] = unit.functions.get(name)!;
  if (overload) refuse(overload, `${name} is overloaded, so it cannot be chosen by its name`);
  const regions = new Regions(definition.signature().parameters);
  for (let rounds = 1; ; rounds++) {
    checkLimit('pointers set from later ones', rounds, LIMITS.nesting / 5, definition.place);
    const lowered = lowerOnce(unit, definition, regions);
    if (lowered) return lowered;
    regions.stale = false;
    regions.consulted.clear();
  }
}
