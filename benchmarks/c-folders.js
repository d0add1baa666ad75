// Finds the kernels of PolyBench/C and MachSuite in a folder, each with the options to read it.
import { readFileSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const textOf = (file) => readFileSync(file, 'latin1');

/** The folders of a suite's shared headers, each with the files of that suite. */
function suitesWith(folder, ...path) {
  const files = readdirSync(folder, { recursive: true })
    .sort()
    .map((file) => join(folder, file));
  return files
    .filter((file) => file.endsWith(join('/', ...path)))
    .map(dirname)
    .map((shared) => [shared, files.filter((file) => file.startsWith(join(dirname(shared), '/')))]);
}

/** Each program has a header of its own name, and one function named kernel_*. */
export const polyBenchIn = (folder) =>
  suitesWith(folder, 'utilities', 'polybench.h').flatMap(([shared, own]) =>
    own
      .filter((file) => file.endsWith('.c') && own.includes(file.replace(/c$/, 'h')))
      .map((file) => ({ file, entry: /\bkernel_\w+/.exec(textOf(file))?.[0] }))
      .filter(({ file, entry }) => entry && dirname(file) !== shared)
      .map(({ file, entry }) => ({
        name: basename(file, '.c'),
        file,
        options: { function: entry, includeDirs: [shared], define: ['MINI_DATASET'] },
      })),
  );

/** The makefile names the file, and the harness passes its arguments to the kernel. */
export const machSuiteIn = (folder) =>
  suitesWith(folder, 'common', 'support.h').flatMap(([shared, own]) =>
    own
      .filter((file) => basename(file) === 'local_support.c')
      .map(dirname)
      .map((home) => ({
        name: `${basename(dirname(home))}/${basename(home)}`,
        file: join(home, `${/^KERN\s*=\s*(\w+)/m.exec(textOf(join(home, 'Makefile')))[1]}.c`),
        options: {
          function: /(\w+)\(\s*&?\(?args->/.exec(textOf(join(home, 'local_support.c')))[1],
          includeDirs: [shared],
        },
      })),
  );
