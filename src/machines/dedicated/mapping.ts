import { z } from 'zod';
import { placementSchema } from '../placement.js';

const route = z.object({
  path: z.array(z.string()).min(2).describe('Resources from the source to the sink'),
  delays: z.array(z.int()).describe('The FIFO delay taken at each resource of the path'),
});

export const dedicatedMappingSchema = z.object({
  placement: z.array(placementSchema),
  routes: z.array(route),
});

export type Route = Readonly<z.infer<typeof route>>;
export type DedicatedMapping = Readonly<z.infer<typeof dedicatedMappingSchema>>;
