// What any code must keep to, whatever it computes.
import { groupBy, obtain, range } from '../../../base/lists.js';
import { DEFAULT_ARRAY } from '../../../kernel/memory.js';
import type { RedefineFabric } from '../fabric.js';
import {
  DESTINATIONS,
  PREDICATE,
  TRIGGER,
  isTaskSend,
  writtenIn,
  type Code,
  type Send,
  type Task,
} from '../hyperop.js';

/** The ports that an instruction reads, in the order of its operands. */
export function portsRead({ operandCount, instruction }: Task): number[] {
  return range(operandCount).map((port) =>
    instruction.predicate !== undefined && port === operandCount - 1 ? PREDICATE : port,
  );
}

/** Every operand and every input has one source, and no variable of a region has two. */
export function* wiring(code: Code): Generator<string> {
  const sent = code.hyperOps.map(({ inputs }) => inputs.map(() => 0));
  for (const [index, { tasks, inputs }] of code.hyperOps.entries()) {
    for (const [operand, input] of inputs.entries())
      if ('hyperOp' in input && sent[index][operand] !== 1)
        yield `input ${operand} of HyperOp ${index} has ${sent[index][operand]} sources`;
    const filled = tasks.map(({ feeds }) => feeds.map(({ port }) => port));
    for (const [at, task] of tasks.entries()) {
      const { name, instruction, operandCount, inserted, sends } = task;
      const [wanted, given] = [portsRead(task).join(), filled[at].sort().join()];
      if (wanted !== given)
        yield `${name} of HyperOp ${index} reads the ports [${wanted}], and is sent [${given}]`;
      if (instruction.predicate !== undefined && operandCount === 0)
        yield `${name} of HyperOp ${index} has no operand for its predicate`;
      if (inserted && (instruction.op !== 'move' || wanted !== '0'))
        yield `${name} of HyperOp ${index} is marked as inserted, and is no plain MOV`;
      for (const send of sends) {
        if ('hyperOp' in send) sent[send.hyperOp][send.operand]++;
        else if (isTaskSend(send) && send.port !== TRIGGER) filled[send.task].push(send.port);
      }
    }
  }
  for (const region of code.regions.keys())
    for (const [variable, { length }] of groupBy(writtenIn(code, region), (name) => name))
      if (length > 1) yield `region ${region} sets ${variable} ${length} times`;
}

/** By task: whether its result ends up as data, as a trigger, or as both. */
function usesOf(tasks: readonly Task[]): (send: Send) => ReadonlySet<string> {
  const passed: Set<string>[] = [];
  const uses = (send: Send): ReadonlySet<string> => {
    if (!isTaskSend(send)) return new Set(['data']);
    if (send.port === TRIGGER) return new Set(['trigger']);
    return tasks[send.task].inserted ? passed[send.task] : new Set(['data']);
  };
  for (let task = tasks.length - 1; task >= 0; task--)
    passed[task] = new Set(tasks[task].sends.flatMap((send) => [...uses(send)]));
  return uses;
}

export function* limits(
  { hyperOps }: Code,
  { element, orchestrator }: RedefineFabric,
): Generator<string> {
  for (const [index, { tasks, inputs }] of hyperOps.entries()) {
    if (inputs.length > orchestrator.inputs)
      yield `HyperOp ${index} has ${inputs.length} inputs, and a context holds ${orchestrator.inputs}`;
    const uses = usesOf(tasks);
    for (const { name, instruction, operandCount, sends, bank } of tasks) {
      const operands = operandCount - Number(instruction.predicate !== undefined);
      if (operands > element.operands)
        yield `${name} has ${operands} operands, and a slot holds ${element.operands}`;
      if (sends.length > DESTINATIONS)
        yield `${name} has ${sends.length} destinations, and an instruction holds ${DESTINATIONS}`;
      if (bank === undefined) continue;
      const kinds = sends.map((send) => [...uses(send)].join());
      if (
        new Set(kinds).size < kinds.length ||
        kinds.some((kind) => kind !== 'data' && kind !== 'trigger')
      )
        yield `${name} is a ${instruction.op}, which has one destination for data and one for a trigger`;
    }
  }
}

/** Loads and stores, and nothing else, go to a bank, and an array lies in one bank. */
export function* banks({ hyperOps }: Code, { network }: RedefineFabric): Generator<string> {
  const homes = new Map<string, number>();
  for (const { name, instruction, bank } of hyperOps.flatMap(({ tasks }) => tasks)) {
    const { op, array, aliasSet = 0 } = instruction;
    if ((op === 'load' || op === 'store') !== (bank !== undefined))
      yield `${name} is a ${op}, and so must have ${bank === undefined ? 'a' : 'no'} bank`;
    else if (bank === undefined) continue;
    else if (bank >= network.width * network.height)
      yield `${name} uses bank ${bank / network.width}, and there are ${network.height}`;
    else if (obtain(homes, `${aliasSet} ${array ?? ''}`, () => bank) !== bank)
      yield `${name} looks for ${array ?? DEFAULT_ARRAY} in another bank than an earlier access`;
  }
}
