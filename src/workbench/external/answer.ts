// Reads one answer of an outside mapper: a whole schedule, a draft, or neither.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { jsonError, parseJson, validate } from '../../base/json.js';
import { labelOf, type Kernel } from '../../kernel/kernel.js';
import type { Violation } from '../../machines/machine.js';
import { nodeFinder, nodeReference } from '../../machines/placement.js';
import type { Draft, Spot } from '../../schedulers/outside.js';
import type { PreparedJob } from '../job.js';
import { draftSchema } from './format.js';

type Fields = Readonly<Record<string, unknown>>;

export type Answer =
  | { readonly mapping: object; readonly claimed: unknown }
  | { readonly draft: Draft }
  | { readonly violation: Violation }
  /** It says that there is no schedule, or that it found none. */
  | { readonly verdict: string };

/** Checking takes time for each cycle, and one answer must not hold up the rest. */
const LATEST = 2 ** 15;

/** Spells out the nodes that a placement names by id, and refuses times past the limit. */
function withReferences({ nodes }: Kernel, answer: Fields): Fields {
  if (!Array.isArray(answer.placement)) return answer;
  const placement = answer.placement.map((entry, at) => {
    if (entry?.time > LATEST)
      throw jsonError(undefined, ['placement', at, 'time'], `the limit is ${LATEST}`);
    if (entry?.node === undefined) return entry;
    const node = Number.isInteger(entry.node) ? nodes[entry.node] : undefined;
    if (!node)
      throw jsonError(undefined, ['placement', at, 'node'], `expected an id below ${nodes.length}`);
    return { ...entry, ...nodeReference(node) };
  });
  return { ...answer, placement };
}

function draftOf(kernel: Kernel, fields: Fields, source: Source): Answer {
  const { ii, placement } = validate(draftSchema, fields, source);
  const nodeOf = nodeFinder(kernel);
  const spots: (Spot | undefined)[] = kernel.nodes.map(() => undefined);
  for (const [at, { kind = 'op', name, lane, ...spot }] of placement.entries()) {
    if (name === undefined) throw jsonError(undefined, ['placement', at], 'it names no node');
    const node = nodeOf({ kind, name, lane });
    if (node === undefined || spots[node]) {
      const message =
        node === undefined
          ? `the kernel has no ${kind} ${quote(name)}`
          : `${labelOf(kernel.nodes[node])} is placed twice`;
      return { violation: { rule: 'placement', message } };
    }
    spots[node] = spot;
  }
  return { draft: { ii, spots } };
}

export function readAnswer(
  { machine, job: { kernel } }: PreparedJob,
  text: string,
  isDraft?: (fields: Fields) => boolean,
): Answer {
  const source = { file: 'answer', text };
  try {
    const fields = withReferences(kernel, parseJson(source) as Fields);
    const { status } = fields;
    if (status === 'infeasible' || status === 'timeout') return { verdict: status };
    return isDraft?.(fields)
      ? draftOf(kernel, fields, source)
      : { mapping: validate(machine.mappingSchema, fields, source), claimed: fields.metrics };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { violation: { rule: 'format', message: error.problem } };
  }
}
