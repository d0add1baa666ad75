// Everything that the page can ask of the server. Each action checks its own request.
import { basename } from 'node:path';
import { z } from 'zod';
import { decodeSource, readSource, type Source } from '../base/files.js';
import { groupBy } from '../base/lists.js';
import { uniqueLabels } from '../kernel/kernel.js';
import type { Violation } from '../machines/machine.js';
import { machineNamed } from '../registry/index.js';
import type { ModelFormat } from '../solvers/formats/index.js';
import { constraintText } from '../solvers/formats/markdown.js';
import { variableNames } from '../solvers/formats/names.js';
import { CATALOG, type CatalogEntry } from '../workbench/catalog.js';
import { verify } from '../workbench/check.js';
import { openLab, type Attempt, type Lab, type LabModel } from '../workbench/lab.js';
import { bundledKernels } from '../workbench/load.js';
import { exportModel } from '../workbench/model.js';
import { picture } from '../workbench/picture.js';
import { hasSchedule, loadResult, type ScheduleResult } from '../workbench/result.js';
import { schedule } from '../workbench/schedule.js';
import { namedLoops } from '../readers/loop-names.js';
import { loopLines } from '../workbench/loops.js';
import { runDemo, type Shown } from './course/demos.js';
import { checkExercise, type Judgement } from './course/exercises.js';
import { readLessons, type Lesson } from './course/lessons.js';
import { replayOf, type Replay } from './replay.js';
import { requestOf, sourceSchema } from './requests.js';

interface Context {
  readonly signal: AbortSignal;
  report(progress: unknown): void;
}

export interface Catalog extends Record<'fabrics' | 'solvers', readonly CatalogEntry[]> {
  readonly kernels: readonly (CatalogEntry & { file: string; text: string })[];
}

/** What the form can offer for the chosen kernel and fabric. */
export interface Setting {
  readonly fabric: string;
  readonly hasFifo: boolean;
  readonly takesPins: boolean;
  readonly nodes: readonly string[];
  /** For a C function: its name, and the names of its loops. */
  readonly function?: string;
  readonly loops: readonly string[];
  readonly schedulers: readonly {
    name: string;
    summary: string;
    formulations?: readonly string[];
  }[];
}

export interface View {
  readonly result: ScheduleResult;
  readonly objectives: readonly string[];
  readonly violations: readonly Violation[];
  /** Which loop is mapped, if the kernel is one. */
  readonly loopLines: readonly string[];
  readonly svg?: string;
  readonly replay?: Replay;
}

export interface ModelView {
  readonly name: string;
  readonly variables: number;
  readonly changeable: boolean;
  readonly families: readonly {
    name: string;
    formula: string;
    explanation: string;
    size: number;
    matching: number;
    rows: string[];
  }[];
}

const MOST_ROWS = 25;
const LAB_SECONDS = 20;
const modelSchema = z.object({
  limits: z.record(z.string(), z.int().min(0)).optional(),
  without: z.array(z.string()).default([]),
  subject: z.string().optional(),
  format: z.string().default('lp'),
});

async function viewOf(result: ScheduleResult, throttle = true): Promise<View> {
  const { objectives } = await machineNamed(result.fabric.machine);
  const { violations } = hasSchedule(result) ? await verify(result) : { violations: [] };
  const drawable = hasSchedule(result) && violations.length === 0;
  return {
    result,
    objectives,
    violations,
    loopLines: loopLines(result, 'Loop'),
    ...(drawable && { svg: await picture(result), replay: await replayOf(result, throttle) }),
  };
}

async function labFor(body: unknown): Promise<{ lab: Lab; model: LabModel }> {
  const { limits, without } = modelSchema.parse(body);
  const { kernel, fabric, fifo, formulation, pins } = await requestOf(body);
  const lab = await openLab({ kernel, fabric, fifo, formulation, pins });
  const model = await lab.model(limits);
  return {
    lab,
    model: model.without(
      ...without.filter((name) => model.model.families.some((family) => family.name === name)),
    ),
  };
}

export const ACTIONS = {
  async catalog(): Promise<Catalog> {
    const files = bundledKernels();
    const kernels = (await CATALOG.kernels()).map((entry) => ({
      ...entry,
      text: readSource(files.get(entry.name)!).text,
      file: basename(files.get(entry.name)!),
    }));
    return { kernels, fabrics: await CATALOG.fabrics(), solvers: await CATALOG.solvers() };
  },

  async check(body: unknown): Promise<Setting> {
    const { kernel, fabric } = await requestOf(body);
    const machine = await machineNamed(fabric.machine);
    const schedulers = Object.entries(machine.schedulers).map(
      ([name, { summary, formulations }]) => ({ name, summary, formulations }),
    );
    return {
      fabric: fabric.name,
      hasFifo: Boolean(machine.withFifo),
      takesPins: Boolean(machine.takesPins),
      nodes: uniqueLabels(kernel),
      function: kernel.program?.name,
      loops: kernel.program ? namedLoops(kernel.program).map(({ name }) => name) : [],
      schedulers,
    };
  },

  async schedule(body: unknown, { signal, report }: Context): Promise<View> {
    return viewOf(await schedule({ ...(await requestOf(body)), signal, onProgress: report }));
  },

  /** A file's text, as the command line would read it. */
  async decode(body: unknown): Promise<Source> {
    const { file, base64 } = z
      .object({ file: z.string().max(200), base64: z.string() })
      .parse(body);
    return decodeSource(file, Buffer.from(base64, 'base64'));
  },

  /** Shows a result file. */
  async open(body: unknown): Promise<View> {
    const { source, throttle } = z
      .object({ source: sourceSchema, throttle: z.boolean().optional() })
      .parse(body);
    return viewOf(await loadResult(source), throttle);
  },

  async model(body: unknown): Promise<ModelView> {
    const { subject } = modelSchema.parse(body);
    const { model, seats } = (await labFor({ ...(body as object), without: [] })).model;
    const names = variableNames(model);
    const byFamily = groupBy(model.constraints, ({ family }) => family);
    const families = model.families.map((family) => {
      const all = byFamily.get(family.name) ?? [];
      const matching =
        subject === undefined ? all : all.filter((constraint) => constraint.subject === subject);
      return {
        ...family,
        size: all.length,
        matching: matching.length,
        rows: matching.slice(0, MOST_ROWS).map((row) => constraintText(row, names).slice(0, 400)),
      };
    });
    return {
      name: model.name,
      variables: model.variables.length,
      changeable: seats.length > 0,
      families,
    };
  },

  /** Solves the model without some families, and draws whatever comes out. */
  async ablate(
    body: unknown,
    { signal }: Context,
  ): Promise<Pick<Attempt, 'status' | 'violations'> & { svg?: string }> {
    const { lab, model } = await labFor(body);
    const { status, violations, mapping } = await model.solve({ timeLimit: LAB_SECONDS, signal });
    const machine = await machineNamed(lab.fabric.machine);
    const job = {
      ...lab,
      options: { scheduler: 'lab', timeLimit: LAB_SECONDS, seed: 1, threads: 1 },
    };
    // A schedule can be too broken to draw; the objections still say what is wrong with it.
    const svg =
      mapping &&
      (await machine
        .picture(job, mapping, `${lab.kernel.name} on ${lab.fabric.name}: ${status}`)
        .catch(() => undefined));
    return { status, violations, svg };
  },

  async relax(body: unknown, { signal }: Context): ReturnType<LabModel['relax']> {
    return (await labFor(body)).model.relax({ timeLimit: LAB_SECONDS, signal });
  },

  async export(body: unknown): Promise<string> {
    const { limits, format } = modelSchema.parse(body);
    const { kernel, fabric, fifo, formulation, pins } = await requestOf(body);
    return exportModel({ kernel, fabric, fifo, formulation, pins, limits }, format as ModelFormat);
  },

  async lessons(): Promise<Lesson[]> {
    return readLessons();
  },

  async demo(body: unknown): Promise<Shown> {
    return runDemo(z.object({ name: z.string() }).parse(body).name);
  },

  async exercise(body: unknown): Promise<Judgement> {
    const { name, text } = z.object({ name: z.string(), text: z.string().max(4000) }).parse(body);
    return checkExercise(name, text);
  },
};
