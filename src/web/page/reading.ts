// The fields that say how a C file is read.
import type { Setting } from '../actions.js';
import type { ProblemRequest } from '../requests.js';
import { byId, setChoices } from './dom.js';

const FIELDS = ['function', 'loop', 'unroll', 'noAlias'] as const;

export const NO_READING = Object.fromEntries(FIELDS.map((field) => [field, undefined]));

export function showReading(request: ProblemRequest): void {
  byId('reading').hidden = !/\.(c|cpp|cc|cxx|h|hpp)$/i.test(request.kernel.file);
  for (const field of FIELDS) {
    if (field === 'noAlias') byId(field).checked = request.noAlias ?? false;
    else byId(field).value = String(request[field] ?? '');
  }
}

export function offerReading({ function: name = '', loops }: Setting): void {
  byId('function').placeholder = name;
  setChoices(
    byId('loops'),
    loops.map((value) => ({ value })),
  );
}

export function listenToReading(request: ProblemRequest, changed: () => void): void {
  for (const field of FIELDS) {
    const input = byId(field);
    input.onchange = () => {
      const { checked, valueAsNumber, value } = input;
      const given =
        field === 'noAlias' ? checked : field === 'unroll' ? valueAsNumber : value.trim();
      Object.assign(request, { [field]: given || undefined });
      changed();
    };
  }
}
