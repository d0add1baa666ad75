// Packs the instructions of a load slice, and puts them in an order that keeps their dependences.
import { groupBy } from '../../base/lists.js';
import { reachable } from '../../base/walks.js';
import type { SliceInstruction } from '../../kernel/program/offload.js';
import { keyOf, variablesIn } from '../../kernel/program/operands.js';
import type { Program } from '../../kernel/program/program.js';

const VECTOR_BITS = 128;

/** An instruction, and those that it must follow. */
export interface Step {
  instruction: SliceInstruction;
  readonly after: Step[];
  /** Set once it has been packed into another step. */
  packedInto?: Step;
}

export function standIn(step: Step): Step {
  return step.packedInto ? standIn(step.packedInto) : step;
}

/** How many cells of an array one packed access moves. */
export function vectorWidth({ arrays }: Program, array: string): number {
  return VECTOR_BITS / Number(arrays.find(({ name }) => name === array)!.type.slice(1));
}

function follows(later: Step, earlier: Step): boolean {
  return reachable([later], ({ after }) => after.map(standIn)).has(earlier);
}

/** Makes one instruction of two, unless one of them must wait for the other. */
function pack(first: Step, second: Step): boolean {
  if (follows(first, second) || follows(second, first)) return false;
  const [one, other] = [first.instruction, second.instruction];
  first.instruction = {
    ...one,
    operands: [...one.operands, ...other.operands.slice(one.array ? 1 : 0)],
    into: [...one.into, ...other.into],
    ...(one.slots && { slots: [...one.slots, ...other.slots!] }),
  };
  first.after.push(...second.after);
  second.packedInto = first;
  return true;
}

export function cellsMoved({ op, into, operands }: SliceInstruction): number {
  return op === 'load' ? into.length : operands.length - 1;
}

/** Packs accesses that differ only in offset, and the sends and receives of what they move. */
export function vectorise(program: Program, steps: readonly Step[]): void {
  const accesses = steps.filter(({ instruction }) => instruction.array && !instruction.guard);
  const packs: Step[] = [];
  for (const family of groupBy(
    accesses,
    ({ instruction: { op, array, operands } }) => `${op} ${array} ${keyOf(operands[0])}`,
  ).values()) {
    const width = vectorWidth(program, family[0].instruction.array!);
    const open: Step[] = [];
    for (const step of family.sort(
      (left, right) => left.instruction.offset! - right.instruction.offset!,
    )) {
      const continues = ({ instruction }: Step): boolean =>
        cellsMoved(instruction) < width &&
        instruction.offset! + cellsMoved(instruction) === step.instruction.offset;
      if (!open.some((each) => continues(each) && pack(each, step))) open.push(step);
    }
    packs.push(...open.filter(({ instruction }) => cellsMoved(instruction) > 1));
  }
  for (const { instruction: access } of packs) {
    const moves = ({ instruction: { op, operands, into }, packedInto }: Step): boolean =>
      !packedInto &&
      (access.op === 'load'
        ? op === 'send' && variablesIn(operands).some((name) => access.into.includes(name))
        : op === 'receive' &&
          into.length === 1 &&
          variablesIn(access.operands.slice(1)).includes(into[0]));
    const open: Step[] = [];
    for (const step of steps.filter(moves))
      if (!open.some((each) => pack(each, step))) open.push(step);
  }
}

/** The steps that `roots` need, each as late as the order of the roots allows. */
export function inOrder(roots: readonly Step[]): Step[] {
  const ordered = new Set<Step>();
  const visit = (step: Step): void => {
    if (ordered.has(step)) return;
    step.after.map(standIn).forEach(visit);
    ordered.add(step);
  };
  roots.map(standIn).forEach(visit);
  return [...ordered];
}
