// Makes several iterations of the mapped loop one, as `--unroll N` or a pragma asks.
import { InputError } from '../../base/errors.js';
import { ONE, integer, variable } from '../../kernel/program/operands.js';
import type { Terminator } from '../../kernel/program/program.js';
import { Values } from '../analysis/values.js';
import { DataflowBuilder } from '../builder.js';
import { LOOP_LIMITS } from '../loops/choice.js';
import { addCopies } from './copies.js';
import { countOf } from './full-unroll.js';
import { LoopEditor } from './loop-editor.js';
import { ordered } from './tidy.js';
import { pragmasOf, withMapped, type Outcome, type TracedBlock, type Unit } from './unit.js';

interface Unrolled {
  readonly header: number;
  readonly entry: number;
}

/** Whole groups run without the loop's own test. The loop as it was runs what remains. */
function inGroups(editor: LoopEditor, blocks: TracedBlock[], factor: number, unit: Unit): Unrolled {
  const { loop, before } = editor;
  const { trips, next } = editor.body.count!;
  const whole = before.emit('i32.div_u', trips, integer(factor));
  const groups = editor.declare('groups', whole);
  const rest = editor.declare('rest', before.emit('i32.rem_u', trips, integer(factor)));
  const branch = (
    condition: Extract<Terminator, { kind: 'branch' }>['condition'],
    whenTrue: number,
    whenFalse: number,
  ): Terminator => ({ kind: 'branch', condition, whenTrue, whenFalse });
  const { line, origin } = blocks[loop.header];
  const builder = new DataflowBuilder(unit.program);
  const left = builder.emit('i32.sub', variable(groups), ONE);
  const [latch, remainder, header] = [0, 1, 2].map((offset) => blocks.length + offset);
  const writes = [{ variable: groups, value: left }];
  blocks.push(
    { line, origin, nodes: builder.nodes, writes, end: branch(left, header, remainder) },
    { line, origin, nodes: [], writes: [], end: branch(variable(rest), loop.header, next) },
  );
  const goesRound = (block: number): Terminator | undefined => {
    const { end } = blocks[block];
    const tests = end.kind === 'branch' && [end.whenTrue, end.whenFalse].includes(loop.header);
    return tests ? { kind: 'jump', to: loop.header } : undefined;
  };
  addCopies(blocks, loop, factor, goesRound, latch);
  return { header, entry: editor.addEntry(blocks, branch(whole, header, loop.header)) };
}

/** Without a count, every copy keeps its tests. */
function withTests(editor: LoopEditor, blocks: TracedBlock[], factor: number): Unrolled {
  const header = addCopies(blocks, editor.loop, factor, () => undefined);
  return { header, entry: editor.addEntry(blocks, { kind: 'jump', to: header }) };
}

export function partialUnroll(unit: Unit): Outcome | undefined {
  const pragma = pragmasOf(unit).unroll;
  const asked = pragma ?? unit.directives.unroll ?? 1;
  if (asked === 1 && (unit.directives.unroll ?? 1) > 1)
    return { result: 'not done, since a pragma forbids it' };
  if (asked === 1) return undefined;
  if (asked === 'full') return { result: 'the mapped loop stays a loop; give its pragma a factor' };
  const editor = new LoopEditor(unit);
  const { loop, body } = editor;
  const known = countOf(new Values(unit.program), loop, Math.min(asked, LOOP_LIMITS.blocks));
  const factor = known?.trips ?? asked;
  const most = Math.min(
    Math.floor((LOOP_LIMITS.operations - 1) / loop.operations),
    Math.floor((LOOP_LIMITS.blocks - 1) / loop.blocks.length),
  );
  if (factor > most) {
    const problem = `the loop at line ${loop.line} can be unrolled at most ${Math.max(1, most)} times, not ${factor}`;
    if (pragma === undefined) throw new InputError(problem);
    return { result: `not done: ${problem}` };
  }
  const blocks: TracedBlock[] = unit.program.blocks.map((block) => ({ ...block, copy: undefined }));
  const isCounted = body.count && editor.isSafe(body.count.trips);
  const { header, entry } = (isCounted ? inGroups : withTests)(editor, blocks, factor, unit);
  const marked = blocks.map((block, index) => ({ ...block, mapped: index === header }));
  const rest = isCounted ? 'those left over run in the loop as it was' : 'each keeps its test';
  return {
    unit: { ...withMapped(unit, ordered(marked, entry)), rolled: unit },
    result: `${factor} iterations make one; ${rest}`,
    forced: pragma === undefined,
  };
}
