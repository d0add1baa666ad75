// Replaces a load by a value that was stored or loaded there before, in this iteration or an
// earlier one. The first iterations' values are loaded before the loop.
import { groupBy, range } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import type { Operand } from '../../kernel/kernel.js';
import { integer } from '../../kernel/program/operands.js';
import type { LoopAccess, LoopAccesses } from '../analysis/accesses.js';
import { isVolatile } from '../builder.js';
import { LoopEditor } from './loop-editor.js';
import { accessesOf, type Outcome, type Unit } from './unit.js';

/** Each iteration that a value is carried takes a register, and all but one a move. */
const MOST_CARRIED = 8;

interface Carry {
  readonly load: LoopAccess;
  readonly source: LoopAccess;
  readonly lag: number;
  /** The addresses that the load has in the first `lag` iterations. */
  readonly first: readonly Operand[];
}

/** Whether the load always finds what the source left `lag` iterations before. */
function reaches(
  accesses: LoopAccesses,
  header: number,
  { load, source, lag }: Omit<Carry, 'first'>,
): boolean {
  if (source === load || !accesses.follows(source, load, lag)) return false;
  const happens =
    lag > 0
      ? accesses.comesBefore(source, header)
      : source.rank < load.rank &&
        (source.block === load.block || accesses.comesBefore(source, load.block));
  const intervenes = (store: LoopAccess): boolean =>
    store.stores &&
    accesses.mayMeet(
      store,
      load,
      Number(store.rank > load.rank),
      lag - Number(store.rank <= source.rank),
    );
  return happens && !accesses.all.some(intervenes);
}

/** The load's address in an early iteration if the program is sure to touch it, or a harmless one. */
function earlyAddress(
  accesses: LoopAccesses,
  editor: LoopEditor,
  load: LoopAccess,
  iteration: number,
): Operand | undefined {
  const twin = accesses.all.find(
    (other) => accesses.follows(other, load, iteration) && accesses.isCertain(other),
  );
  if (twin) return editor.addressOf(twin)?.start;
  const { before, body } = editor;
  const [address, trips] = [editor.addressOf(load), body.count?.trips];
  if (!address || !trips || body.exit || !accesses.isCertain(load) || !editor.isSafe(trips))
    return undefined;
  const offset = before.emit('i32.mul', address.stride, integer(iteration));
  const happens = before.emit('i32.gt_u', trips, integer(iteration));
  return before.emit(
    'choose',
    happens,
    before.emit('i32.add', address.start, offset),
    address.start,
  );
}

/** A source's value passes down a line of variables, one step in each iteration. */
function addLine(editor: LoopEditor, source: LoopAccess, carries: readonly Carry[]): void {
  const { array } = source;
  const nearest = carries.toSorted((left, right) => left.lag - right.lag);
  const line = range(nearest.at(-1)!.lag + 1).map((age) => {
    const reader = nearest.find(({ lag }) => lag > age);
    const first = reader && editor.before.load(array, reader.first[reader.lag - age - 1]);
    return editor.declare(`${array}_carried`, first);
  });
  editor.keep(source, line[0]);
  line.slice(1).forEach((name, age) => editor.shift(line[age], name));
  for (const { load, lag } of carries) editor.remove(load, line[lag]);
}

function carry(unit: Unit, stored: boolean): Outcome | undefined {
  const [accesses, editor] = [accessesOf(unit), new LoopEditor(unit)];
  const carryFor = (load: LoopAccess): Carry[] => {
    const sources = accesses.all.filter(
      (each) => each.stores === stored && each.array === load.array,
    );
    const lags = range(load.stride?.size ? MOST_CARRIED + 1 : 1);
    // The load that is furthest ahead serves all those behind it.
    for (const lag of stored ? lags : lags.reverse()) {
      const source = sources.find((each) =>
        reaches(accesses, unit.header, { load, source: each, lag }),
      );
      if (!source) continue;
      const first = range(lag).flatMap((at) => earlyAddress(accesses, editor, load, at) ?? []);
      if (first.length === lag) return [{ load, source, lag, first }];
    }
    return [];
  };
  const carries = accesses.all
    .filter(({ stores, array }) => !stores && !isVolatile(unit.program, array))
    .flatMap(carryFor);
  if (carries.length === 0) return undefined;
  for (const [source, own] of groupBy(carries, (each) => each.source)) addLine(editor, source, own);
  const arrays = listed([...new Set(carries.map(({ load }) => load.array))]);
  const lag = Math.max(...carries.map((each) => each.lag));
  const when =
    lag === 0
      ? 'in the same iteration'
      : `${lag > 1 ? 'up to ' : ''}${counted(lag, 'iteration')} before`;
  const edited = editor.finish();
  return (
    edited && {
      unit: edited,
      result: `${counted(carries.length, 'load')} of ${arrays} replaced by what was ${stored ? 'stored' : 'loaded'} ${when}`,
    }
  );
}

export const storeToLoad = (unit: Unit): Outcome | undefined => carry(unit, true);
export const reuse = (unit: Unit): Outcome | undefined => carry(unit, false);
