// Flags that several commands share.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { LIMITS } from '../base/limits.js';
import { sizeFrom } from '../machines/layout.js';
import { externalNamed, type External } from '../schedulers/external/commands.js';
import type { JobRequest } from '../workbench/request.js';
import { warn } from './output.js';
import { readOptionsOf, withReadFlags, type ReadFlags } from './read-flags.js';

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function atLeastOne(text: string): number {
  if (wholeNumber(text) < 1) throw new InvalidArgumentError('It must be at least 1.');
  return Number(text);
}

export function parseSize(text: string): [width: number, height: number] {
  const size = sizeFrom(text);
  if (!size) throw new InvalidArgumentError(`It must be WxH, each from 1 to ${LIMITS.fabricSide}.`);
  return size;
}

export function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It must be a positive number.');
  return Number(text);
}

/** A comma-separated list that may also be given by repeating the flag. */
export function listOf<Item>(
  parse: (text: string) => Item,
): (text: string, before?: Item[]) => Item[] {
  return (text, before = []) => [...before, ...text.split(',').map((item) => parse(item.trim()))];
}

/** NAME=VALUE, repeatable. */
export function assignments<Value>(
  parse: (text: string) => Value,
): (text: string, before?: Record<string, Value>) => Record<string, Value> {
  return (text, before) => {
    const at = text.lastIndexOf('=');
    if (at < 1) throw new InvalidArgumentError('It must have the form NAME=VALUE.');
    return { ...before, [text.slice(0, at)]: parse(text.slice(at + 1)) };
  };
}

/** NAME=COMMAND, repeatable. */
function external(text: string, before: readonly External[] = []): External[] {
  const [, name, command] = /^([\w.+-]{1,60})=(.*\S.*)$/s.exec(text) ?? [];
  if (!command)
    throw new InvalidArgumentError(
      'It must have the form NAME=COMMAND, with a name of letters, digits and "_.+-".',
    );
  if (externalNamed(before, name)) throw new InvalidArgumentError(`${name} is given twice.`);
  return [...before, { name, command }];
}

export function externalOption(): Option {
  return new Option(
    '--external <name=command>',
    'make a program the scheduler of this name (repeatable)',
  ).argParser(external);
}

/** Says which programs were given for nothing. */
export function warnOfIdle(externals: readonly External[], chosen: readonly string[]): void {
  for (const each of externals)
    if (!chosen.some((name) => externalNamed([each], name)))
      warn(`${each.name} will not run; select it with --scheduler ${each.name}`);
}

export interface ProblemFlags extends ReadFlags {
  readonly fabric?: string;
  readonly fifo?: number;
  readonly formulation?: string;
  readonly profile?: string;
  readonly pin?: Record<string, string>;
  readonly forbid?: string[];
  readonly off?: string[];
}

/** The flags that say which problem is meant. */
export function withProblemFlags(command: Command): Command {
  return withReadFlags(command)
    .argument('<kernel>', 'a file, or a name from "cgra list kernels"')
    .option('--fabric <name|file>', 'the fabric (default: a bundled one that suits the kernel)')
    .option(
      '--fifo <n>',
      "delay FIFO length of a dedicated-PE fabric (default: the fabric's, 3)",
      wholeNumber,
    )
    .option(
      '--formulation <name>',
      'the exact model; "cgra list schedulers" gives them in brackets',
    )
    .option('--profile <file>', "typical inputs of a C function, for DORA's trace")
    .option(
      '--pin <node=resource>',
      'fix a node, as in --pin sum=pe:1,2 (repeatable)',
      assignments(String),
    )
    .option(
      '--forbid <resource>',
      'keep a resource free, as in --forbid pe:0,0 (repeatable)',
      (name, before: string[] = []) => [...before, name],
    )
    .option('--off <techniques>', 'for an ablation; see "cgra list techniques"', listOf(String));
}

export async function problemRequest(name: string, flags: ProblemFlags): Promise<JobRequest> {
  const { loadKernel } = await import('../workbench/load.js');
  const { fabric, fifo, formulation, pin, forbid, off, profile } = flags;
  return {
    kernel: await loadKernel(name, readOptionsOf(flags)),
    fabric,
    fifo,
    formulation,
    pins: pin,
    forbid,
    off,
    profile,
  };
}
