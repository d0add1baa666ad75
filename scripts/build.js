// Installs the dependencies if they are missing, then compiles whatever has changed.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(command, args, shell = false) {
  // Standard output stays clean for `npm pack --json` and `npm start --silent`.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

const compiler = 'node_modules/typescript/bin/tsc';
if (!existsSync(compiler)) {
  const flags = ['--ignore-scripts', '--include=dev', '--global=false', '--no-audit', '--no-fund'];
  run('npm', ['ci', ...flags], process.platform === 'win32');
}
run(process.execPath, [compiler]);
chmodSync('dist/src/cli/main.js', 0o755);
await (await import('./build-page.js')).buildPage();
