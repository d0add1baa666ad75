import { range } from '../../../dist/src/base/lists.js';
import { below, pick, shuffled } from '../../../dist/src/base/random.js';
import { readDfg } from '../../../dist/src/readers/dfg/index.js';
import { uniformFabric } from '../../../dist/src/machines/dedicated/fabric.js';
import { IO_LAYOUTS, laneSwitches } from '../../../dist/src/machines/dedicated/geometry.js';

/** A kernel with shared values, vector ports, mixed latencies and, now and then, unused results. */
export function randomKernel(
  random,
  {
    lanes,
    operations,
    outputs,
    names = ['Add64', 'Sub64', 'FMul32x2', 'Acc64', 'Sig16', 'DelayFU'],
  },
) {
  const values = range(lanes).map((lane) => `x${lane}`);
  const lines = random() < 0.5 ? [`Input: x [${lanes}]`] : values.map((name) => `Input: ${name}`);
  for (const index of range(operations)) {
    const op = pick(random, names);
    const operands = [pick(random, values.slice(-3)), random() < 0.15 ? '3' : pick(random, values)];
    lines.push(`v${index} = ${op}(${op.startsWith('Delay') ? operands[0] : operands})`);
    values.push(`v${index}`);
  }
  lines.push(
    ...range(outputs).map(
      (lane) => `y${lane} = ${lane === 0 ? values.at(-1) : pick(random, values)}`,
    ),
  );
  lines.push(
    ...(random() < 0.7
      ? [`Output: y [${outputs}]`]
      : range(outputs).map((lane) => `Output: y${lane}`)),
  );
  return readDfg({ file: 'random.dfg', text: lines.join('\n') }, 'random');
}

/** Half of the fabrics have hardware ports, whose lanes overlap and come in any order. */
export function randomFabric(random, { width, height, fifo, perSwitch, layouts = IO_LAYOUTS }) {
  const fabric = {
    ...uniformFabric(width, height),
    fifo,
    ioLayout: pick(random, layouts),
    insPerSwitch: perSwitch,
    outsPerSwitch: perSwitch,
  };
  if (random() < 0.5) return fabric;
  const ports = (lanes) =>
    range(5).map((id) => ({
      id,
      lanes: shuffled(random, range(lanes.length)).slice(0, id === 0 ? 4 : 1 + below(random, 3)),
    }));
  const { inputs, outputs } = laneSwitches(fabric);
  return { ...fabric, inputPorts: ports(inputs), outputPorts: ports(outputs) };
}
