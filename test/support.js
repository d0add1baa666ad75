import { execFile } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished, test } from 'vitest';
import { loadKernel } from '../dist/src/index.js';
import { onPath } from '../dist/src/solvers/catalog.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const MAIN = join(ROOT, 'dist/src/cli/main.js');

/** Other projects' kernels and fabrics, which are not ours to ship. See docs/benchmarks.md. */
export const CORPUS = process.env.CGRA_CORPUS ?? join(ROOT, '../shared/data');

/** `test`, skipped visibly where the corpus is absent. */
export const corpusTest = test.skipIf(!existsSync(CORPUS));

/** `test`, skipped visibly where a program is not installed. CI installs all, and never skips. */
export function testWith(...commands) {
  return test.skipIf(!process.env.CI && !commands.every(onPath));
}

/** Runs a program to its end, whatever its exit code. */
export function run(command, args, options = {}) {
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export function cgra(...args) {
  return run(process.execPath, [MAIN, ...args.map(String)]);
}

/** A folder that goes when the test ends. `path(name, content)` also writes the file. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'cgra-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export function kernelFrom(text, file = 'test.dfg') {
  return loadKernel({ file, text });
}
