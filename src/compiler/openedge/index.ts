// Compiles a function for the array: all of it, or its mapped loop for the host to launch.
import type { Kernel, Operand } from '../../kernel/kernel.js';
import { liveVariables, loopsOf } from '../../kernel/program/control-flow.js';
import { successorsOf } from '../../kernel/program/program.js';
import { NEXT_BLOCK, RETURNED } from '../../machines/openedge/mapping.js';
import { isWideType } from '../../machines/openedge/support.js';
import { choosePair, type Pair } from './arithmetic.js';
import { coneOf, liveLoop, type Code } from './code.js';
import { opposite } from './conditions.js';
import { latchOf } from './latch.js';
import { LoopLowering } from './loop.js';
import { ForTheHost, Lowering, type Scope } from './lowering.js';
import { lowerRegion } from './regions.js';
import { FULL, spanOfType } from './spans.js';
import { constantOf, type Style, type Value } from './values.js';
import { wideVariables } from './widths.js';

/** The blocks that can follow the loop. */
function targetsOf({ program, loop }: Kernel): number[] {
  const next = loop!.blocks.flatMap((block) => successorsOf(program!.blocks[block]));
  return [...new Set(next)].filter((block) => !loop!.blocks.includes(block));
}

/** The variables that the loop has changed when it ends, and `NEXT_BLOCK`. */
function valuesAfter(build: Lowering, kernel: Kernel, body: LoopLowering): Map<string, Pair> {
  const { inductions, exit, trips, next } = kernel.loop!;
  const live = liveVariables(kernel.program!.blocks);
  const keep = ([low, high]: Pair): Pair => [build.kept(low), build.kept(high)];
  const results = new Map(kernel.results?.map(({ name, value }) => [name, value]));
  const final = (operand: Operand): Pair =>
    keep(body.read(('invariant' in operand && results.get(operand.invariant)) || operand));
  const values = new Map<string, Pair>();
  if (trips) {
    for (const name of live[next!])
      if (results.has(name)) values.set(name, final({ invariant: name }));
    for (const { variable, step } of inductions.filter((each) => live[next!].has(each.variable))) {
      const [[start], [stride]] = [body.read({ invariant: variable }), body.read(step)];
      const counter = body.counter(variable, build.make('SADD', start, stride), stride);
      values.set(variable, keep(build.pair(counter)));
    }
    values.set(NEXT_BLOCK, build.pair(build.constant(next!)));
  }
  const leaving = exit ? [...exit.writes, { variable: NEXT_BLOCK, value: exit.target }] : [];
  for (const { variable, value } of leaving) {
    const unchanged = trips && live[next!].has(variable) && final({ invariant: variable });
    const counted = values.get(variable) ?? unchanged;
    const stays = build.kept(body.stays);
    values.set(variable, counted ? choosePair(build, stays, counted, final(value)) : final(value));
  }
  return values;
}

function outputs(build: Lowering, variable: string, [low, high]: Pair, isWide: boolean): Value[] {
  const first = build.add('SWD', [low], { output: { variable } });
  return isWide ? [first, build.add('SWD', [high], { output: { variable, high: true } })] : [first];
}

/** The words that the caller passes: parameters, or with a host any of its variables. */
function argumentsOf(build: Lowering, kernel: Kernel, hosted: boolean): Scope {
  const wide = wideVariables(kernel);
  const zero = build.constant(0);
  return (variable) => {
    const parameter = kernel.program!.parameters.find(({ name }) => name === variable);
    if (!parameter && !hosted) return [zero, zero];
    const isWide = hosted ? wide.has(variable) : isWideType(parameter!.type);
    const low = build.argument({ variable }, hosted ? FULL : spanOfType(parameter!.type));
    return [low, isWide ? build.argument({ variable, high: true }) : zero];
  };
}

type Surroundings = Pick<Code, 'before' | 'skip' | 'after'>;

function withLoop(
  build: Lowering,
  kernel: Kernel,
  body: LoopLowering,
  latch: Value,
  around: Surroundings,
): Code {
  const kept = coneOf(around.after).filter(({ op }) => op === 'kept');
  const stores = [...body.accesses.values()].filter(({ op }) => op === 'SWI');
  const roots = [latch, ...stores, ...kept.map(({ source }) => source!)];
  const { operations, links } = liveLoop(build, roots, body.links);
  const live = new Set(operations);
  const orders = (kernel.orders ?? [])
    .map(({ from, to, distance }) => ({
      from: body.accesses.get(from)!,
      to: body.accesses.get(to)!,
      distance,
    }))
    .filter(({ from, to }) => live.has(from) && live.has(to));
  // These passes drop orders between accesses that meet only beyond the loop's last iteration.
  const unordered = kernel.passes?.some(
    ({ pass, result }) => /^(bounds|ivdep)$/.test(pass) && result !== 'off',
  );
  const racing = operations.filter(({ array }) => stores.some((store) => store.array === array));
  return {
    ...around,
    program: kernel.program!,
    build,
    operations,
    latch,
    links,
    certain: operations.filter((value) => value.op === 'SWI' || body.indirect.has(value)),
    orders,
    oneColumn: new Set(unordered ? racing : []),
    kept,
    names: body.names.set(latch, 'repeat'),
  };
}

/** The loop alone. `reason` says why the host must do the rest. */
export function compileLoop(kernel: Kernel, style: Style, reason: string): Code {
  const build = new Lowering(kernel.program!, style);
  const scope = argumentsOf(build, kernel, true);
  const body = new LoopLowering(build, kernel, scope);
  const latch = latchOf(build, kernel, body, scope, true);
  const after = [...valuesAfter(build, kernel, body)]
    .filter(([name]) => name !== NEXT_BLOCK || kernel.loop!.exit)
    .flatMap(([name, pair]) => outputs(build, name, pair, constantOf(pair[1]) !== 0));
  return { ...withLoop(build, kernel, body, latch, { before: [], after }), host: reason };
}

function wholeFunction(kernel: Kernel, style: Style): Code {
  const [program, { header, setup }] = [kernel.program!, kernel.loop!];
  const build = new Lowering(program, style);
  const returning = (pair?: Pair): Value[] =>
    pair ? outputs(build, RETURNED, pair, isWideType(program.returns)) : [];
  const entry = lowerRegion(build, [0], header, argumentsOf(build, kernel, false));
  const always = Boolean(constantOf(entry.enters));
  const before = [...entry.stores, ...(always ? [] : returning(entry.returned))];
  const { op, operands } = opposite(build.testOf(entry.enters));
  const skip = always ? undefined : build.add(op, operands);

  const hoisted = new Map(setup.writes.map(({ variable, value }) => [variable, value]));
  const { read } = build.inline(setup.nodes, [...hoisted.values()], entry.scope);
  const scope: Scope = (name) => (hoisted.has(name) ? read(hoisted.get(name)!) : entry.scope(name));
  const body = new LoopLowering(build, kernel, scope);
  const latch = latchOf(build, kernel, body, scope, false);

  const changed = valuesAfter(build, kernel, body);
  const exit = lowerRegion(build, targetsOf(kernel), header, (name) => {
    const [low, high] = entry.scope(name);
    return changed.get(name) ?? [build.kept(low), build.kept(high)];
  });
  const after = [...exit.stores, ...returning(exit.returned)];
  return withLoop(build, kernel, body, latch, { before, skip, after });
}

/** The whole function, or why the array cannot have it all. */
export function compileFunction(kernel: Kernel, style: Style): Code | string {
  const { blocks } = kernel.program!;
  if (loopsOf(blocks).length > 1) return 'the function has other loops';
  const stopping = blocks.find(({ end }) => end.kind === 'return' && end.stop);
  if (stopping) return `the code from line ${stopping.line} may stop the program`;
  try {
    return wholeFunction(kernel, style);
  } catch (error) {
    if (error instanceof ForTheHost) return error.message;
    throw error;
  }
}
