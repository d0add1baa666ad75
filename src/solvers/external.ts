// Solvers found on PATH, reached through files.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { descend, readValues, secondsFor, type Answer, type Goal } from './adapter.js';
import type { Engine } from './embedded.js';
import { writeDimacs } from './formats/dimacs.js';
import { writeLp } from './formats/lp.js';
import { variableNames } from './formats/names.js';
import { firstBreach, withGiven, type Constraint, type Model } from './model.js';

/** Runs a program in a scratch folder, and gives its exit code and output unless it was stopped. */
type Shell = (
  command: string,
  args: readonly string[],
) => Promise<{ code: number | null; output: string } | undefined>;
type Driver = (model: Model, goal: Goal, folder: string, shell: Shell) => Promise<Answer>;

const SATISFIABLE = 10;
const UNSATISFIABLE = 20;

const cadical: Driver = (model, goal, folder, shell) => {
  const deadline = performance.now() + secondsFor(goal) * 1000;
  const decide = async (demand?: Constraint): Promise<Answer> => {
    const constraints = demand ? [...model.constraints, demand] : model.constraints;
    writeFileSync(join(folder, 'model.cnf'), writeDimacs({ ...model, constraints }));
    const seconds = Math.min(1e9, Math.max(1, Math.ceil((deadline - performance.now()) / 1000)));
    const ran = await shell('cadical', [
      '-q',
      '--phase=false',
      `--seed=${goal.seed ?? 0}`,
      '-t',
      String(seconds),
      'model.cnf',
    ]);
    if (!ran || ran.code === 0) return { status: 'unknown' };
    if (ran.code === UNSATISFIABLE) return { status: 'infeasible' };
    if (ran.code !== SATISFIABLE)
      throw new Error(`it ended with code ${ran.code}: ${ran.output.slice(-200)}`);
    const held = new Set(
      ran.output
        .split('\n')
        .filter((line) => line.startsWith('v '))
        .flatMap((line) => line.split(' ').map(Number)),
    );
    return {
      status: 'optimal',
      values: readValues(model, (variable) => Number(held.has(variable))),
    };
  };
  return descend(model, goal, () => {}, decide);
};

const cbc: Driver = async (model, goal, folder, shell) => {
  writeFileSync(join(folder, 'model.lp'), writeLp(model));
  const seconds = Math.min(1e9, 0.85 * secondsFor(goal));
  const gap = goal.target
    ? ['allowableGap', String(goal.target)]
    : ['ratioGap', String(goal.gap ?? 0)];
  const started = performance.now();
  // Its preprocessing loses solutions of some small models, and then calls a worse one optimal.
  const limits = ['timeMode', 'elapsed', 'seconds', String(seconds), ...gap];
  const solve = ['model.lp', 'preprocess', 'off', ...limits, 'solve'];
  const ran = await shell('cbc', [...solve, 'solution', 'out']);
  if (!ran) return { status: 'unknown' };
  const out = join(folder, 'out');
  const [verdict, ...lines] = (existsSync(out) ? readFileSync(out, 'utf8') : '').split('\n');
  if (!verdict) {
    // It crashes when asked for the solution of a model that bound tightening alone refuted.
    const again = await shell('cbc', solve);
    if (!again) return { status: 'unknown' };
    if (/^Problem is infeasible - tighten/m.test(again.output)) return { status: 'infeasible' };
    throw new Error(`it ended with code ${ran.code}: ${ran.output.slice(-200)}`);
  }
  // CBC can call a model infeasible when its time ran out in preprocessing.
  const finished = performance.now() - started < seconds * 1000;
  if (/^(Integer )?infeasible/i.test(verdict))
    return { status: finished ? 'infeasible' : 'unknown' };
  const given = new Map(
    lines
      .map((line) => line.replace('**', '').trim().split(/\s+/))
      .map(([, name, value]) => [name, Number(value)]),
  );
  const names = variableNames(model);
  const values = readValues(model, (variable) => given.get(names[variable]) ?? 0);
  if (!verdict.startsWith('Optimal') && firstBreach(model, values)) return { status: 'unknown' };
  const proved =
    !model.objective || (verdict.startsWith('Optimal') && finished && !goal.gap && !goal.target);
  return { status: proved ? 'optimal' : 'feasible', values };
};

export function externalEngine(name: 'cadical' | 'cbc'): Engine {
  const run: Engine['run'] = async (model, goal, stop) => {
    const folder = mkdtempSync(join(tmpdir(), 'cgra-'));
    const shell: Shell = (command, args) =>
      new Promise((resolve, reject) => {
        // In its own process group, a terminal's Ctrl-C reaches us alone, and we stop it in order.
        const child = spawn(command, args, {
          cwd: folder,
          signal: stop,
          killSignal: 'SIGKILL',
          detached: true,
        });
        let output = '';
        child.stdout.on('data', (chunk) => (output += chunk));
        child.stderr.on('data', (chunk) => (output += chunk));
        child.on('error', (error) => stop.aborted || reject(error));
        child.on('close', (code) => resolve(stop.aborted ? undefined : { code, output }));
      });
    try {
      return await { cadical, cbc }[name](withGiven(model, goal.given), goal, folder, shell);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  };
  return { run, close: async () => {} };
}
