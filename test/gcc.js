// gcc as the oracle for C kernels: what does the compiled function do with these inputs?
import { buildNative } from '../dist/src/cli/judge/native.js';
import { programAsRead } from '../dist/src/kernel/program/directives.js';

/**
 * For each `{ text, kernel, calls }`, the outputs of each call, in the form that `simulate` gives
 * but without static locals. `calls` are values as for `inputs`. One compilation serves all, so
 * their names must differ.
 */
export function gccOutputs(subjects, file = 'oracle.c') {
  const text = ['#include <stdint.h>', ...subjects.map((subject) => subject.text)].join('\n');
  const programs = subjects.map(({ kernel }) => programAsRead(kernel));
  const native = buildNative('gcc', { file, text }, {}, programs);
  try {
    const outputs = native.outputsOf(
      subjects.flatMap(({ calls }, at) =>
        calls.map((values) => ({ program: programs[at], inputs: { values } })),
      ),
    );
    return subjects.map(({ calls }) => outputs.splice(0, calls.length));
  } finally {
    native.close();
  }
}
