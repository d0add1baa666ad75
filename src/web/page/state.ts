// What survives a reload.
import type { ScheduleResult } from '../../workbench/result.js';
import type { ProblemRequest } from '../requests.js';

export interface State {
  request: ProblemRequest;
  /** Edited texts by file name, so that choosing another example loses nothing. */
  drafts: Record<string, string>;
  answers: Record<string, string>;
  without: string[];
  theme?: string;
  result?: ScheduleResult;
  kept?: ScheduleResult;
}

const KEY = 'cgra-workbench/1';
const FRESH: State = { request: { kernel: { file: 'horner3.dfg', text: '' }, fabric: 'dedicated:3x3', fifo: 2, timeLimit: 10 }, drafts: {}, answers: {}, without: [] };

function restore(): State {
  try {
    return { ...FRESH, ...JSON.parse(localStorage.getItem(KEY) ?? '{}') };
  } catch {
    return FRESH;
  }
}

export const state = restore();

/** Results can be made again, so they are what goes if the browser's store is full. */
export function save(): void {
  for (const kept of [state, { ...state, result: undefined, kept: undefined }]) {
    try {
      return localStorage.setItem(KEY, JSON.stringify(kept));
    } catch {
      continue;
    }
  }
}
