// `npm start` schedules, simulates and draws a bundled kernel; `npm start -- ARGS` runs `cgra ARGS`.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const main = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));

function cgra(args, cwd) {
  const { status } = spawnSync(process.execPath, [main, ...args], { stdio: 'inherit', cwd });
  if (status !== 0) process.exit(status ?? 1);
}

const given = process.argv.slice(2);
// The terminal sends Ctrl-C to the command too, which then ends with its best schedule.
process.on('SIGINT', () => {});
if (given.length > 0) {
  cgra(given, process.env.INIT_CWD);
} else {
  for (const line of [
    'schedule fir8 --fifo 2 -o out/fir8.json --svg out/fir8.svg',
    'simulate out/fir8.json --iterations 4',
  ]) {
    console.log(`\n$ cgra ${line}`);
    cgra(line.split(' '));
  }
  console.log('\nThe picture is out/fir8.svg. For other commands: npm start -- --help');
}
