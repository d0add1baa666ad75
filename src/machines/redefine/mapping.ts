import { z } from 'zod';
import { listed } from '../../base/wording.js';
import { placementSchema } from '../placement.js';
import type { Code } from './hyperop.js';
import { elementName, elementsOf, type RedefineFabric } from './fabric.js';
import { codeFields, danglingIn, type StoredCode } from './stored-code.js';

const index = z.int().min(0);

export const redefineMappingSchema = z
  .object({
    /** The hardware stores no times: `time` is when the instruction issues if its HyperOp runs alone. */
    placement: z.array(
      placementSchema.extend({
        hyperOp: index,
        /** Its place in the HyperOp's launch order, which is also the order of each CE's slots. */
        order: index,
        /** The order in which it serves its destinations. */
        sends: z.array(index),
      }),
    ),
    /** By HyperOp, where the compiler manages them. */
    contexts: z.array(index).optional(),
    /** The first release stored no code. Its results have none of these three. */
    ...z.object(codeFields).partial().shape,
  })
  .superRefine((mapping, context) => {
    const fields = Object.keys(codeFields) as (keyof StoredCode)[];
    const missing = fields.filter((field) => mapping[field] === undefined);
    if (context.issues.length > 0 || missing.length === fields.length) return;
    const [fault] =
      missing.length > 0
        ? [{ path: [missing[0]], message: `this is missing, and ${listed(fields)} go together` }]
        : danglingIn(mapping as StoredCode);
    if (fault) context.addIssue({ code: 'custom', ...fault });
  });

/** As a file of any release has it. */
export type StoredMapping = Readonly<z.infer<typeof redefineMappingSchema>>;
export type RedefineMapping = StoredMapping & StoredCode;

/** What a scheduler decides for one HyperOp. */
export interface Plan {
  /** Tasks, in launch order. */
  readonly sequence: readonly number[];
  /** By task: the router of its CE. */
  readonly places: readonly number[];
  /** By task: a permutation of its sends. */
  readonly sendOrders: readonly (readonly number[])[];
}

/** Each HyperOp's entries, by task. A task without one leaves a hole. */
export function entriesByTask(
  { hyperOps }: Code,
  { placement }: RedefineMapping,
): RedefineMapping['placement'][] {
  const entries = new Map(placement.map((entry) => [`${entry.hyperOp} ${entry.name}`, entry]));
  return hyperOps.map(({ tasks }, hyperOp) =>
    tasks.map(({ name }) => entries.get(`${hyperOp} ${name}`)!),
  );
}

/** For a mapping that places every task. */
export function plansOf(code: Code, fabric: RedefineFabric, mapping: RedefineMapping): Plan[] {
  const routers = new Map(
    elementsOf(fabric).map((router) => [elementName(fabric, router), router]),
  );
  return entriesByTask(code, mapping).map((entries) => ({
    sequence: [...entries.keys()].sort((left, right) => entries[left].order - entries[right].order),
    places: entries.map(({ resource }) => routers.get(resource)!),
    sendOrders: entries.map(({ sends }) => sends),
  }));
}
