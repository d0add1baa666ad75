import { fork, type ChildProcess } from 'node:child_process';

export interface ActionCall {
  readonly action: string;
  /** JSON, which the child parses. */
  readonly body: string;
  /** Chosen by the page, so that it can stop this call. */
  readonly ticket: string;
}

export type ActionMessage = { readonly progress: unknown } | { readonly value: unknown } | { readonly error: { message: string; line?: number; column?: number } };

const SOLVING = ['schedule', 'ablate', 'relax', 'demo'];
const [MOST_SOLVES, MOST_CALLS, MOST_IDLE] = [2, 6, 2];
/** A child that has been told to go stops its solvers first; after this long it is killed. */
const PARTING_MILLISECONDS = 300;

/** Child processes that run one call each. A few are kept warm. */
export class ActionPool {
  private readonly idle: ChildProcess[] = [];
  private readonly running = new Map<ChildProcess, ActionCall>();

  constructor() {
    this.idle.push(this.spawn(), this.spawn());
  }

  get busy(): number {
    return this.running.size;
  }

  hasRoom(action: string): boolean {
    const solves = [...this.running.values()].filter((call) => SOLVING.includes(call.action)).length;
    return this.busy < MOST_CALLS && !(SOLVING.includes(action) && solves >= MOST_SOLVES);
  }

  /** Returns a function that kills the call if it is still running. */
  start(call: ActionCall, send: (message: ActionMessage, last: boolean) => void): () => void {
    const child = this.idle.pop() ?? this.spawn();
    const release = (): boolean => {
      child.off('message', receive).off('exit', died);
      return this.running.get(child) === call && this.running.delete(child);
    };
    const receive = (message: ActionMessage): void => {
      const last = !('progress' in message);
      if (last && release() && this.idle.push(child) > MOST_IDLE) this.dismiss(this.idle.shift()!);
      send(message, last);
    };
    const died = (): void => void (release() && send({ error: { message: 'the process that ran this request died' } }, true));
    this.running.set(child, call);
    child.on('message', receive).on('exit', died).send(call);
    return () => void (release() && this.dismiss(child));
  }

  /** Asks a call to end with what it has. */
  interrupt(ticket: string): void {
    for (const [child, call] of this.running) if (call.ticket === ticket) child.send('interrupt');
  }

  close(): void {
    for (const child of [...this.idle.splice(0), ...this.running.keys()]) this.dismiss(child);
  }

  private spawn(): ChildProcess {
    const child = fork(new URL('./action-process.js', import.meta.url), { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] });
    child.on('error', () => child.kill('SIGKILL'));
    child.on('exit', () => this.idle.includes(child) && this.idle.splice(this.idle.indexOf(child), 1));
    return child;
  }

  private dismiss(child: ChildProcess): void {
    if (child.connected) child.disconnect();
    const timer = setTimeout(() => child.kill('SIGKILL'), PARTING_MILLISECONDS);
    child.once('exit', () => clearTimeout(timer));
  }
}
