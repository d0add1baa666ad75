// The output folder. Its journal, runs.jsonl, is the record; everything else is made from it.
import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { packagePath, readSource, writeWhole } from '../base/files.js';
import { checkFormat, formatJson, parseJsonWithWarnings, validate } from '../base/json.js';
import { describeHost, rowSchema, scheduleFile, type Row } from './row.js';

const SWEEP_FORMAT = { format: 'cgra-sweep', version: 1 } as const;
const SOLVER_PACKAGES = ['cadical-wasm', 'glpk.js', 'highs', 'javascript-lp-solver', 'z3-solver'];

const manifestSchema = z.looseObject({
  token: z.string().regex(/^\w+$/),
  runs: z.array(z.string()),
});

export function readManifest(folder: string): z.infer<typeof manifestSchema> {
  const source = readSource(join(folder, 'sweep.json'));
  const data = parseJsonWithWarnings(source);
  checkFormat(data, SWEEP_FORMAT.format, SWEEP_FORMAT.version, source);
  return validate(manifestSchema, data, source);
}

/** The rows of a folder by id. A last line that a crash cut short is no row. */
export function readJournal(folder: string): Map<string, Row> {
  const file = join(folder, 'runs.jsonl');
  const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').slice(0, -1) : [];
  const rows = lines.map((line, index) => {
    try {
      return rowSchema.parse(JSON.parse(line));
    } catch {
      throw new InputError('this line is not a finished run; delete it to run it again', {
        file,
        line: index + 1,
      });
    }
  });
  return new Map(rows.map((row) => [row.id, row]));
}

/** The installed version of each embedded solver, wherever npm has put it. */
function solverVersions(): Record<string, string> {
  const versions = SOLVER_PACKAGES.map((name) => {
    const file = [
      packagePath('node_modules', name, 'package.json'),
      packagePath('..', name, 'package.json'),
    ].find(existsSync);
    return [name, file ? JSON.parse(readFileSync(file, 'utf8')).version : 'unknown'];
  });
  return Object.fromEntries(versions);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export class OutputFolder {
  readonly token: string;
  readonly solvers = solverVersions();
  private readonly journal: Map<string, Row>;
  private columns: string[] = [];

  /** `ids` are the runs of the whole sweep, in order. Rows of other sweeps stay in the journal only. */
  constructor(
    readonly path: string,
    private readonly ids: readonly string[],
  ) {
    const lock = join(path, 'lock');
    const [pid, host] = existsSync(lock) ? readFileSync(lock, 'utf8').split(' ') : [];
    if (host === hostname() && isRunning(Number(pid)))
      throw new InputError(
        `process ${pid} is writing to this folder; if it is not, delete ${lock}`,
        { file: path },
      );
    const resumed = existsSync(join(path, 'sweep.json'));
    if (!resumed && existsSync(join(path, 'results.csv')))
      throw new InputError('this folder holds a results.csv that no sweep wrote; choose another', {
        file: path,
      });
    this.token = resumed ? readManifest(path).token : randomUUID().slice(0, 8);
    this.journal = readJournal(path);
    writeWhole(lock, `${process.pid} ${hostname()}`);
    writeWhole(
      join(path, 'sweep.json'),
      `${formatJson({ ...SWEEP_FORMAT, token: this.token, host: describeHost(), solvers: this.solvers, runs: ids })}\n`,
    );
    writeWhole(
      join(path, 'runs.jsonl'),
      [...this.journal.values()].map((row) => `${JSON.stringify(row)}\n`).join(''),
    );
    this.writeTable();
  }

  has(id: string): boolean {
    return this.journal.has(id);
  }

  get rows(): Row[] {
    return this.ids.flatMap((id) => this.journal.get(id) ?? []);
  }

  /** The schedule is written first, so that every row in the journal has one. */
  add(row: Row, schedule: string | undefined): void {
    if (schedule !== undefined) writeWhole(join(this.path, scheduleFile(row)), schedule);
    appendFileSync(join(this.path, 'runs.jsonl'), `${JSON.stringify(row)}\n`);
    this.journal.set(row.id, row);
    const isNew = (name: string): boolean => !this.columns.includes(name);
    if (Object.keys(cellsOf(row)).some(isNew)) this.writeTable();
    else appendFileSync(join(this.path, 'results.csv'), this.csv([row], false));
  }

  close(): void {
    this.writeTable();
    rmSync(join(this.path, 'lock'), { force: true });
  }

  private csv(rows: readonly Row[], header: boolean): string {
    return stringify(rows.map(cellsOf), { columns: this.columns, header, escape_formulas: true });
  }

  private writeTable(): void {
    const { rows } = this;
    const measures = [
      ...new Set(rows.flatMap((row) => Object.keys(row.metrics).map(columnOf))),
      ...new Set(rows.flatMap((row) => Object.keys(boundsOf(row)))),
    ];
    const read = new Set(rows.flatMap((row) => Object.keys(readingOf(row))));
    this.columns = [...LEADING, ...measures, ...TRAILING, ...read];
    writeWhole(join(this.path, 'results.csv'), this.csv(rows, true));
  }
}

const LEADING = [
  'kernel',
  'fabric',
  'fifo',
  'scheduler',
  'formulation',
  'solver',
  'off',
  'seed',
  'status',
  'seconds',
];
const TRAILING = ['simulated_throughput', 'time_limit', 'reason', 'schedule'];

const columnOf = (metric: string): string => metric.replace(/[A-Z]/g, '_$&').toLowerCase();

const boundsOf = (row: Row): Record<string, number> =>
  Object.fromEntries(Object.entries(row.bound).map(([name, value]) => [`bound_${name}`, value]));

/** Columns that only sweeps of C files have. */
const readingOf = ({ loop, flags }: Row): Record<string, string> => ({
  ...(loop && { loop }),
  ...(flags && { flags }),
});

function cellsOf(row: Row): Record<string, unknown> {
  return {
    ...Object.fromEntries(LEADING.map((name) => [name, row[name as keyof Row]])),
    off: row.off?.join(' '),
    ...Object.fromEntries(
      Object.entries(row.metrics).map(([name, value]) => [columnOf(name), value]),
    ),
    ...boundsOf(row),
    simulated_throughput: row.simulatedThroughput,
    time_limit: row.timeLimit,
    reason: row.reason,
    schedule: row.status === 'error' ? undefined : scheduleFile(row),
    ...readingOf(row),
  };
}
