// How strong PipeRench's `function` rule is: one setting of one PE is changed, and verify is asked.
import { range } from '../dist/src/base/lists.js';
import { below, pick, seededRandom } from '../dist/src/base/random.js';
import { schedule } from '../dist/src/index.js';
import { firstDifference } from '../dist/src/kernel/difference.js';
import { interpret } from '../dist/src/kernel/interpreter.js';
import { randomStimulus } from '../dist/src/kernel/random-stimulus.js';
import { simulatePiperench } from '../dist/src/machines/piperench/simulate.js';
import { verifyPiperench } from '../dist/src/machines/piperench/verify.js';

const [MUTANTS, ITEMS] = [100, 5000];
const OTHER = { add: 'sub', sub: 'add', and: 'or', or: 'xor', xor: 'or', delay: 'pass' };
const random = seededRandom(1);
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function mutate(pe, bits) {
  const operand = pe[pick(random, ['a', 'b'])];
  if (pe.bus) pe.bus.word ^= 1;
  else if (pe.op === 'select') pe.bit = (pe.bit + 1) % bits;
  else if (OTHER[pe.op] && (!operand || random() < 0.4)) pe.op = OTHER[pe.op];
  else if (operand?.constant !== undefined) operand.constant ^= 1 << below(random, bits);
  else (operand ?? pe.a).shift = ((operand ?? pe.a).shift + 1) % bits;
}

row('Kernel', 'Mutants', 'Rejected', `Accepted, but wrong in ${ITEMS} simulated items`);
row('---', '--:', '--:', '--:');
for (const name of ['fir20', 'dct8', 'cordic12', 'idea-round']) {
  const { kernel, fabric, stripes, taps } = await schedule({
    kernel: `${name}.dil`,
    scheduler: 'list',
  });
  const accepted = range(MUTANTS)
    .map(() => {
      const mutant = structuredClone({ stripes, taps });
      mutate(
        pick(
          random,
          mutant.stripes.flatMap(({ pes }) => pes),
        ),
        fabric.bits,
      );
      return mutant;
    })
    .filter((mutant) => verifyPiperench(kernel, fabric, mutant).metrics);
  const stimulus = randomStimulus(kernel, ITEMS, 1);
  const right = interpret(kernel, stimulus);
  const wrong = accepted.filter((mutant) =>
    firstDifference(simulatePiperench(kernel, fabric, mutant, stimulus).response, right),
  );
  row(name, MUTANTS, MUTANTS - accepted.length, wrong.length);
}
