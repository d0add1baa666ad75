// What is bundled, for `cgra list` and the page.
import { extname } from 'node:path';
import { readSource } from '../base/files.js';
import { PASSES } from '../compiler/passes/names.js';
import { findOperation, OPERATION_NAMES } from '../kernel/operations/index.js';
import { MACHINES } from '../registry/index.js';
import type { Machine } from '../registry/machine.js';
import { SOLVERS, isAvailable } from '../solvers/catalog.js';
import { switchesOf } from './job.js';
import { bundledFabrics, bundledKernels, bundledTables } from './load.js';

export interface CatalogEntry {
  readonly name: string;
  /** A kernel's format, a fabric's or scheduler's machine, or a solver's kind. */
  readonly kind: string;
  readonly summary: string;
}

/** A bundled kernel opens with a one-line comment that says what it computes. */
function firstComment(file: string): string {
  return /^\s*(?:#|\/\/|\/\*)\s*(.*?)\s*(?:\*\/)?$/m.exec(readSource(file).text)?.[1] ?? '';
}

async function kernels(): Promise<CatalogEntry[]> {
  return [...bundledKernels()].map(([name, file]) => ({
    name,
    kind: extname(file).slice(1),
    summary: firstComment(file),
  }));
}

async function fabrics(): Promise<CatalogEntry[]> {
  const files = [...bundledFabrics()].map(([name, file]) => {
    const { machine, description = '' } = JSON.parse(readSource(file).text);
    return { name, kind: machine, summary: description };
  });
  return MACHINES.flatMap(({ name, summary, generators = [] }) => [
    ...files.filter(({ kind }) => kind === name),
    ...generators.map((family) => ({
      name: `${family}:WxH`,
      kind: name,
      summary: `Any size: ${summary}`,
    })),
  ]);
}

function machines(): Promise<[string, Machine][]> {
  return Promise.all(
    MACHINES.map(async ({ name, load }) => [name, await load()] as [string, Machine]),
  );
}

async function schedulers(): Promise<CatalogEntry[]> {
  return (await machines()).flatMap(([kind, machine]) => [
    ...Object.entries(machine.schedulers).map(([name, { summary, formulations }]) => ({
      name,
      kind,
      summary: formulations ? `${summary} [${formulations.join(', ')}]` : summary,
    })),
    { name: 'fast', kind, summary: `the same as ${machine.fast}` },
  ]);
}

async function solvers(): Promise<CatalogEntry[]> {
  return SOLVERS.map((solver) => ({
    name: solver.name,
    kind: solver.kind,
    summary: isAvailable(solver) ? solver.summary : `${solver.summary} (not found)`,
  }));
}

async function techniques(): Promise<CatalogEntry[]> {
  const own = (await machines()).map(([kind, machine]) => [kind, switchesOf(machine)] as const);
  return [...own, ['any', PASSES] as const].flatMap(([kind, switches]) =>
    Object.entries(switches).map(([name, summary]) => ({ name, kind, summary })),
  );
}

async function tables(): Promise<CatalogEntry[]> {
  return [...bundledTables()].map(([name, file]) =>
    extname(file) === '.json'
      ? { name, kind: 'conditional', summary: JSON.parse(readSource(file).text).description }
      : { name, kind: 'plain', summary: firstComment(file) },
  );
}

async function operations(): Promise<CatalogEntry[]> {
  return OPERATION_NAMES.flatMap((name) => {
    const { operands, required } = findOperation(name) ?? {};
    if (!operands) return [];
    const summary = operands.map((kind, at) => (at < required! ? kind : `[${kind}]`)).join(', ');
    return { name, kind: 'operation', summary };
  });
}

export const CATALOG = { kernels, fabrics, schedulers, solvers, techniques, tables, operations };
