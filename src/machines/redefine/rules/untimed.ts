// Runs a function's HyperOps for their values alone. No placement can change these, provided that
// any two accesses which meet at a cell wait for each other, and that is checked on the way.
import { append, groupBy } from '../../../base/lists.js';
import { createMemory, type Memory } from '../../../kernel/memory.js';
import { functionalUnit } from '../../../kernel/operations/index.js';
import type { Call, Effects, Program } from '../../../kernel/program/program.js';
import type { Word } from '../../../kernel/words.js';
import { RETURN, RETURNED, isTaskSend, type Code, type Task } from '../hyperop.js';
import { portsRead } from './hardware.js';

/** Whether one load or store is over before another of its region starts, wherever they are placed. */
function precedence({ hyperOps }: Code): (first: Task, second: Task) => boolean {
  const [bits, earlier] = [new Map<Task, bigint>(), new Map<Task, bigint>()];
  /** By HyperOp: the accesses that are over when it starts, and when it has ended. */
  const [started, ended] = [hyperOps.map(() => 0n), hyperOps.map(() => 0n)];
  hyperOps.forEach(({ tasks, after }, index) => {
    for (const other of after) started[index] |= ended[other];
    const awaited = tasks.map(() => started[index]);
    tasks.forEach((task, at) => {
      if (task.bank !== undefined) bits.set(task, 1n << BigInt(bits.size));
      earlier.set(task, awaited[at]);
      const over = awaited[at] | (bits.get(task) ?? 0n);
      ended[index] |= over;
      for (const send of task.sends) {
        if (isTaskSend(send)) awaited[send.task] |= over;
        else if ('hyperOp' in send) started[send.hyperOp] |= over;
      }
    });
  });
  return (first, second) => (earlier.get(second)! & bits.get(first)!) !== 0n;
}

/** A run gives a call's effects, or what went wrong. */
export function untimedRunner(
  program: Program,
  code: Code,
): (call: Call, mostRegions: number) => Effects | string {
  const precedes = precedence(code);
  return (call, mostRegions) => {
    const [variables, plain] = [new Map(call.scalars), createMemory(call.memory)];
    const read = (name: string): Word => variables.get(name) ?? 0n;
    const touched = new Map<string, Task[]>();
    let race: string | undefined;
    const watched = (task: Task): Memory => {
      const { op, array } = task.instruction;
      const touch = (address: Word): void => {
        const cell = (call.memory.locate?.(array!, address) ?? [array, address]).join();
        for (const other of touched.get(cell) ?? [])
          if ((op === 'store' || other.instruction.op === 'store') && !precedes(other, task))
            race ??= `${other.name} and ${task.name} both use ${array}[${address}], and neither waits for the other`;
        if (op === 'store') touched.delete(cell);
        append(touched, cell, task);
      };
      return {
        ...plain,
        load: (access, address) => (touch(address), plain.load(access, address)),
        store: (access, address, value) => (touch(address), plain.store(access, address, value)),
      };
    };
    const loaded = code.hyperOps.map(({ region, inputs, tasks }) => ({
      region,
      inputs,
      context: [] as Word[],
      slots: tasks.map((task) => {
        const values: Word[] = [];
        for (const feed of task.feeds)
          if ('constant' in feed) values[feed.port] = BigInt(feed.constant);
        const unit = functionalUnit(
          task.instruction,
          task.operandCount,
          task.bank === undefined ? plain : watched(task),
        );
        return { task, values, unit, ports: portsRead(task) };
      }),
    }));
    const members = groupBy(loaded, ({ region }) => region);
    for (let region = 0, count = 0; region !== RETURN; count++) {
      if (count > mostRegions) return `they have not returned after ${mostRegions} regions`;
      const [{ copies, exits }, hyperOps] = [code.regions[region], members.get(region) ?? []];
      for (const { inputs, context } of hyperOps)
        inputs.forEach((input, at) => 'variable' in input && (context[at] = read(input.variable)));
      const copied = copies.map(({ value }) =>
        'constant' in value ? BigInt(value.constant) : read(value.invariant),
      );
      copies.forEach(({ variable }, at) => variables.set(variable, copied[at]));
      touched.clear();
      for (const { slots, context } of hyperOps) {
        for (const { task, values, unit, ports } of slots) {
          for (const feed of task.feeds)
            if ('input' in feed) values[feed.port] = context[feed.input];
          // A squashed instruction sends zero, as in the simulator.
          const value = unit(ports.map((port) => values[port])) ?? 0n;
          for (const send of task.sends) {
            if (isTaskSend(send)) slots[send.task].values[send.port] = value;
            else if ('variable' in send) variables.set(send.variable, value);
            else loaded[send.hyperOp].context[send.operand] = value;
          }
        }
      }
      if (race) return race;
      region = exits.find(({ when }) => !when || (read(when.variable) === 0n) === when.negated)!.to;
    }
    return { returned: program.returns && read(RETURNED), stored: plain.stored() };
  };
}
