import { schedule } from '../../../dist/src/index.js';
import { kernelFrom } from '../../support.js';

/** A C function on the array, by the fast scheduler unless the request says otherwise. */
export async function compiled(text, request = {}) {
  const kernel = await kernelFrom(text, 'test.c');
  return schedule({ kernel, fabric: 'openedge4x4', scheduler: 'fast', threads: 1, ...request });
}

export const DOT =
  'int dot(int *a, int *b, int n) { int s = 0; for (int i = 0; i < n; i++) s += a[i] * b[i]; return s; }';

/** Assembly from steps that list only their top row. */
export const topRows = (...steps) =>
  steps.map((row, step) => `${step}\n${row}\n${'NOP,NOP,NOP,NOP\n'.repeat(3)}`).join('');
