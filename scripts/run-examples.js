// Runs the shell examples of the README and the docs in the current folder, where `cgra` must be
// installed. It leaves out those that serve, need other machines, or run for minutes.
import { spawnSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const docs = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
const env = { ...process.env, PATH: resolve('node_modules/.bin') + delimiter + process.env.PATH };
const RUNNABLE = /^(cgra|echo|printf) /;
const LEFT_OUT = /^cgra (serve|worker|merge|explore)|--(queue|shard|suite|seeds)/;

for (const page of ['README.md', ...docs.map((name) => `docs/${name}`)]) {
  const text = readFileSync(join(root, page), 'utf8');
  const blocks = [...text.matchAll(/```sh\n([^]*?)```/g)].flatMap(([, block]) => block.split('\n'));
  const inline = page === 'docs/papers.md' ? text.match(/(?<=`)cgra [^`]+/g) : [];
  for (const line of [...blocks, ...inline]) {
    if (!RUNNABLE.test(line) || LEFT_OUT.test(line)) continue;
    const started = performance.now();
    const { status, stderr } = spawnSync('bash', ['-c', line], {
      env,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    console.log(
      `${((performance.now() - started) / 1000).toFixed(1).padStart(5)} s  ${page}: ${line}`,
    );
    if (status === 0) continue;
    console.error(`It ended with code ${status}: ${stderr}`);
    process.exitCode = 1;
  }
}
