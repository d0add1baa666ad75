import type { Model } from '../model.js';
import { writeDimacs } from './dimacs.js';
import { writeLp, writeMps } from './lp.js';
import { writeMarkdown } from './markdown.js';
import { writeSmt } from './smt.js';

export const MODEL_WRITERS = {
  lp: writeLp,
  mps: writeMps,
  smt2: writeSmt,
  cnf: writeDimacs,
  md: writeMarkdown,
} satisfies Record<string, (model: Model) => string>;

export type ModelFormat = keyof typeof MODEL_WRITERS;
