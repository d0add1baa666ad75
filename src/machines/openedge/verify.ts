// Judges the instruction words: by the hardware's rules, and then by what they compute.
import { isDeepStrictEqual } from 'node:util';
import { counted } from '../../base/wording.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Verdict } from '../machine.js';
import { judge, type Rule } from '../rules.js';
import { FEWEST_STEPS, MOST_STEPS, peName } from './fabric.js';
import { decode, decodeAll, isConditional } from './instruction.js';
import { NEXT_BLOCK, RETURNED, type OpenEdgeMapping } from './mapping.js';
import { isWideType, unsupported } from './support.js';
import { backEdges, innerLoop, metricsOf, targetOf } from './timing.js';
import { firstWrongCall } from './trials.js';

type Subject = OpenEdgeMapping & { readonly kernel: Kernel };
type Rules = Record<string, Rule<Subject>>;

const FORM: Rules = {
  *contexts({ words: { length } }) {
    if (length < FEWEST_STEPS)
      yield `the kernel has ${counted(length, 'step')}, but the hardware loads ${FEWEST_STEPS} to ${MOST_STEPS}`;
  },
  *encoding({ words }) {
    for (const [step, row] of words.entries())
      for (const [pe, word] of row.entries())
        if (!decode(word))
          yield `step ${step} on ${peName(pe)}: 0x${word.toString(16)} holds a reserved code`;
  },
};

const CONTROL: Rules = {
  *target({ words }) {
    for (const [step, row] of decodeAll(words).entries())
      for (const [pe, instruction] of row.entries())
        if ((targetOf(instruction) ?? 0) >= words.length)
          yield `step ${step} on ${peName(pe)} branches to step ${targetOf(instruction)}, past the kernel's end`;
  },
  *exit({ words }) {
    if (!decodeAll(words).some((row) => row.some(({ op }) => op === 'EXIT')))
      yield 'no step has an EXIT';
  },
  *loop({ words, loopSteps }) {
    const found = innerLoop(decodeAll(words));
    if (String(found) !== String(loopSteps))
      yield `the branches make ${found ? `a loop of steps ${found.join(' to ')}` : 'no loop'}, which is not what the result says`;
  },
};

/** A compiled kernel is plain enough for its metrics to hold for every call. */
const COMPILED: Rules = {
  *branch({ words, loopSteps: [first, last] = [-1, -1] }) {
    const steps = decodeAll(words);
    if (backEdges(steps).length !== 1) yield 'exactly one branch must lead back';
    for (const [step, row] of steps.entries()) {
      const branches = row.filter(({ op }) => isConditional(op) || op === 'JUMP');
      if (branches.length > 1) yield `step ${step} has ${branches.length} branches`;
      const skips = step < first && targetOf(branches[0] ?? row[0]) === steps.length - 1;
      if (step !== last && !skips && branches.some((each) => targetOf(each) !== step + 1))
        yield `step ${step} branches elsewhere than to the next step or, before the loop, the last`;
      if (step < steps.length - 1 && row.some(({ op }) => op === 'EXIT'))
        yield `step ${step} has an EXIT, but is not the last`;
    }
  },
  *buffers({ kernel, host, reads, writes }) {
    const { arrays, parameters } = kernel.program!;
    for (const word of reads.flat()) {
      const array = 'array' in word && arrays.find(({ name }) => name === word.array);
      if ('array' in word && (!array || isWideType(array.type)))
        yield `the function has no array ${word.array} of words`;
      if ('variable' in word && !host && !parameters.some(({ name }) => name === word.variable))
        yield `the function has no parameter ${word.variable}`;
    }
    for (const list of writes)
      if (list.some(({ variable }) => host === (variable === RETURNED)) || (!host && list[1]))
        yield `with a host the array writes variables and ${NEXT_BLOCK}; without, a column writes one word of ${RETURNED}`;
  },
};

const MEANING: Rules = {
  function: (subject) => [firstWrongCall(subject.kernel, subject) ?? []].flat(),
};

const AS_WRITTEN: Rules = {
  *kernel({ kernel, words }) {
    if (!isDeepStrictEqual(words, kernel.assembly)) yield "the words are not the kernel's";
  },
};

export function verifyOpenEdge(kernel: Kernel, mapping: OpenEdgeMapping): Verdict {
  const runnable: Rules = { kernel: () => [unsupported(kernel) ?? []].flat() };
  return judge<Subject>(
    { ...mapping, kernel },
    kernel.assembly ? [AS_WRITTEN, FORM, CONTROL] : [runnable, FORM, CONTROL, COMPILED, MEANING],
    ({ words, loopSteps }) => metricsOf(decodeAll(words), loopSteps),
  );
}
