// The fields of Neura's and VectorCGRA's YAML. Neura's first files had `width`, `height`,
// `connectivity` and `operations`, and named a tile by `x` and `y` or by its number.
import { z } from 'zod';
import { choice, flag, idle, listOf, names, side, whole } from './fields.js';

const at = whole(-1);
const memory = z.unknown().optional();
const topology = choice('mesh', 'king_mesh', 'king mesh', 'ring').optional();
const array = z.object({
  rows: side.optional(),
  columns: side.optional(),
  ctrl_mem_items: whole(1).optional(),
  configMemSize: whole(1).optional(),
  base_topology: topology,
  memory,
});
const tile = {
  num_registers: whole(0).optional(),
  fu_types: names.nullish(),
  operations: names.nullish(),
};
const link = { latency: whole(0).default(1), bandwidth: z.unknown().optional() };
export const specSchema = z.object({
  architecture: z
    .object({ width: side.optional(), height: side.optional(), ...idle('name version') })
    .nullish(),
  multi_cgra_defaults: z
    .object({
      rows: whole(1).default(1),
      columns: whole(1).default(1),
      ...idle('base_topology memory'),
    })
    .nullish(),
  connectivity: topology,
  per_cgra_defaults: array.nullish(),
  cgra_defaults: array.nullish(),
  cgra_overrides: listOf(z.object({ cgra_x: at, cgra_y: at, rows: side, columns: side })),
  tile_defaults: z.object(tile).nullish(),
  tile_overrides: listOf(
    z.object({
      cgra_x: at.default(0),
      cgra_y: at.default(0),
      tile_x: at.optional(),
      tile_y: at.optional(),
      x: at.optional(),
      y: at.optional(),
      id: at.optional(),
      existence: flag.default(true),
      ...tile,
    }),
  ),
  link_defaults: z.object(link).nullish(),
  link_overrides: listOf(
    z.object({
      src_cgra_x: at.default(0),
      src_cgra_y: at.default(0),
      dst_cgra_x: at.default(0),
      dst_cgra_y: at.default(0),
      src_tile_x: at.optional(),
      src_tile_y: at.optional(),
      src_tile_id: at.optional(),
      dst_tile_x: at.optional(),
      dst_tile_y: at.optional(),
      dst_tile_id: at.optional(),
      ...idle('id'),
      existence: flag.default(true),
      ...link,
    }),
  ),
  extensions: z.record(z.string(), z.unknown()).nullish(),
  ...idle('simulator'),
});
export type Spec = z.infer<typeof specSchema>;
