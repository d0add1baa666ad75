// gcc as the oracle for C kernels: what does the compiled function do with these inputs?
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const C_TYPES = {
  i8: 'int8_t',
  u8: 'uint8_t',
  i16: 'int16_t',
  u16: 'uint16_t',
  i32: 'int32_t',
  u32: 'uint32_t',
  f32: 'float',
  f64: 'double',
};

/** The names of a function's parameters in order, found without the front end. */
function parameterOrder(text, program) {
  const [, list] = new RegExp(`\\b${program.name}\\s*\\(([^{;]*)\\)\\s*\\{`).exec(text);
  const names = [...program.parameters, ...program.arrays].map(({ name }) => name);
  const bare = list.replace(/\[[^\]]*\]/g, '').split(',');
  return bare.flatMap(
    (parameter) => parameter.match(/\w+/g)?.findLast((word) => names.includes(word)) ?? [],
  );
}

function callCode(text, program, inputs) {
  const arrays = program.arrays.filter(({ kind }) => kind === 'parameter');
  const own = arrays.filter(({ name }) => !inputs[name].overlaps);
  const cellsOf = (given) =>
    Array.isArray(given) ? given.flat(Infinity) : Array(given.length).fill(0);
  const lengthOf = (given) =>
    given.overlaps ? lengthOf(inputs[given.overlaps]) - (given.offset ?? 0) : cellsOf(given).length;
  const pointer = (name) =>
    inputs[name].overlaps
      ? `(v_${inputs[name].overlaps} + ${inputs[name].offset ?? 0})`
      : `v_${name}`;
  const given = parameterOrder(text, program).map((name) =>
    typeof inputs[name] === 'object' ? `(void *)${pointer(name)}` : inputs[name],
  );
  const call = `${program.name}(${given.join(', ')})`;
  return [
    '{',
    ...own.map(
      ({ name, type }) =>
        `${C_TYPES[type]} v_${name}[] = {${[...cellsOf(inputs[name]), 0].join(', ')}};`,
    ),
    program.returns ? `show(${call});` : `${call};`,
    ...arrays.map(
      ({ name }) =>
        `for (int k = 0; k < ${lengthOf(inputs[name])}; k++) show(${pointer(name)}[k]);`,
    ),
    'puts(""); }',
  ].join('\n');
}

function outputsOf(program, inputs, line) {
  const numbers = line
    .trim()
    .split(' ')
    .map((word) => {
      const value = Number(word.replace('inf', 'Infinity'));
      return Number.isFinite(value) ? value : String(value);
    });
  const outputs = program.returns ? { return: numbers.shift() } : {};
  const refill = (item) => (Array.isArray(item) ? item.map(refill) : numbers.shift());
  const shapeOf = (given) =>
    given.overlaps
      ? shapeOf(inputs[given.overlaps])
          .flat(Infinity)
          .slice(given.offset ?? 0)
      : Array.isArray(given)
        ? given
        : Array(given.length).fill(0);
  for (const { name, kind } of program.arrays)
    if (kind === 'parameter') outputs[name] = refill(shapeOf(inputs[name]));
  return outputs;
}

/**
 * For each `{ text, kernel, calls }`, the outputs of each call, in the form that `simulate` gives.
 * `calls` are values as for `inputs`. One compilation serves all, so their names must differ.
 */
export function gccOutputs(subjects) {
  const source = [
    '#include <stdint.h>\n#include <stdio.h>',
    ...subjects.map(({ text }) => text),
    'static void show(double value) { printf("%.17g ", value); }\nint main(void) {',
    ...subjects.flatMap(({ text, kernel, calls }) =>
      calls.map((inputs) => callCode(text, kernel.program, inputs)),
    ),
    '}',
  ].join('\n');
  const folder = mkdtempSync(join(tmpdir(), 'cgra-gcc-'));
  try {
    const [file, program] = [join(folder, 'oracle.c'), join(folder, 'oracle')];
    writeFileSync(file, source);
    execFileSync('gcc', [
      '-w',
      '-fwrapv',
      '-fsigned-char',
      '-ffp-contract=off',
      file,
      '-o',
      program,
      '-lm',
    ]);
    const lines = execFileSync(program, { encoding: 'utf8', maxBuffer: 1 << 28 }).split('\n');
    return subjects.map(({ kernel, calls }) =>
      calls.map((inputs) => outputsOf(kernel.program, inputs, lines.shift())),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
