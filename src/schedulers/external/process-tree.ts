// Starts a shell command so that it, and all that it starts, can be ended together.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { InputError } from '../../base/errors.js';

/** If we are killed ourselves, descriptor 3 closes, and a watcher ends the process group. */
const WRAPPER = '( (read _ <&3; kill -KILL 0) >/dev/null 2>&1 & ); exec /bin/sh -c "$1" 3<&-';
/** Each round ends what the processes of the round before started meanwhile. */
const ROUNDS = 5;

export interface ProcessTree {
  readonly child: ChildProcessWithoutNullStreams;
  end(): void;
}

function procFile(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

function statusOf(pid: number): { alive: boolean; session: number; started: number } {
  const stat = procFile(pid, 'stat');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return { alive: fields[0] !== 'Z', session: Number(fields[3]), started: Number(fields[19]) };
}

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** On Linux, those that left the process group are known by their session or an inherited mark. */
function strays(leader: number, since: number, mark: string): number[] {
  const pids = existsSync('/proc/self/stat') ? readdirSync('/proc').map(Number) : [];
  return pids.filter(Number.isInteger).filter((pid) => {
    const { alive, session, started } = statusOf(pid);
    return (
      alive && started >= since && (session === leader || procFile(pid, 'environ').includes(mark))
    );
  });
}

export function startTree(command: string): ProcessTree {
  if (process.platform === 'win32')
    throw new InputError('--external needs a POSIX shell; on Windows, use WSL');
  const mark = randomUUID();
  // In its own session, a terminal's Ctrl-C reaches us alone, and we stop it in order.
  const child = spawn('/bin/sh', ['-c', WRAPPER, 'sh', command], {
    detached: true,
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    env: { ...process.env, CGRA_RUN: mark, PYTHONUNBUFFERED: '1' },
  }) as ChildProcessWithoutNullStreams;
  let { pid } = child;
  const { started } = statusOf(pid ?? 0);
  return {
    child,
    end() {
      if (pid === undefined) return;
      kill(-pid);
      for (let round = 0; round < ROUNDS; round++) {
        const left = strays(pid, started, mark);
        if (left.length === 0) break;
        left.forEach(kill);
      }
      // The number may soon be another process's.
      pid = undefined;
    },
  };
}
