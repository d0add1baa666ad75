// Guards against a command that would write over what it reads, or write two things to one file.
import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Kernel } from '../kernel/kernel.js';

/** Equal for two paths to one file, whether or not it exists yet. Devices and pipes have none. */
function identityOf(file: string): string | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
  } catch {
    return resolve(file);
  }
}

type Paths = readonly (string | undefined)[];

/** Call it before any work. An input that is a bundled name, and no file, needs no guard. */
export function protectFiles(inputs: Paths, outputs: Paths): void {
  const read = inputs.flatMap((file) => (file && existsSync(file) ? [identityOf(file)] : []));
  const written: string[] = [];
  for (const file of outputs) {
    const identity = file && identityOf(file);
    if (!identity) continue;
    if (read.includes(identity))
      throw new InputError('this is an input of the command, and would be overwritten', { file });
    if (written.includes(identity))
      throw new InputError('two outputs of the command would go to this file', { file });
    written.push(identity);
  }
}

/** The same for the headers of a kernel that was just read from the file `name`. */
export async function protectHeaders(name: string, kernel: Kernel, outputs: Paths): Promise<void> {
  // A pipe cannot be read again.
  if (!kernel.program || !statSync(name, { throwIfNoEntry: false })?.isFile()) return;
  if (!outputs.some((file) => file && existsSync(file))) return;
  const [{ kernelSource }, { isC }, { preprocess }] = await Promise.all([
    import('../workbench/load.js'),
    import('../readers/index.js'),
    import('../readers/c/preprocessor/index.js'),
  ]);
  const source = kernelSource(name);
  if (isC(source)) protectFiles(preprocess(source, kernel.readWith).headers, outputs);
}
