// The architecture files of elastic_cgra_mapper.
import { z } from 'zod';
import type { Source } from '../../base/files.js';
import { choice, fieldsOf, jsonTree, listOf, side, whole } from './fields.js';
import { tilesOf, type FabricSketch } from './sketch.js';

const schema = z.object({
  row: side,
  column: side,
  memory_io: choice('all', 'both_ends', 'one_end'),
  CGRA_type: choice('default', 'elastic'),
  network_type: choice('orthogonal', 'diagonal'),
  local_reg_size: whole(0),
  context_size: whole(1),
  loop_controllers: listOf(z.object({ row_id: whole(0), column_id: whole(0) })),
});

export function readElastic(source: Source): FabricSketch {
  const notes = [
    'the file lists no operations or latencies; a PE is taken to run any operation in one cycle',
  ];
  const tree = jsonTree(source);
  const file = fieldsOf(schema, tree, notes);
  const { row: height, column: width, memory_io: memory, local_reg_size: registers } = file;
  const tiles = tilesOf(width, height, (x) => {
    const reaches = memory === 'all' || x === 0 || (memory === 'both_ends' && x === width - 1);
    return { operations: reaches ? ['ALU', 'load', 'store'] : ['ALU'], registers };
  });
  const unmodelled = [];
  if (file.CGRA_type === 'elastic')
    unmodelled.push('elastic handshakes (here, every value keeps to a fixed timetable)');
  for (const [index, { row_id: y, column_id: x }] of file.loop_controllers.entries()) {
    if (x >= width || y >= height)
      throw tree.errorAt(['loop_controllers', index], 'this tile is outside the array');
    tiles[y][x] = { name: 'controller', operations: ['loop'], registers };
    unmodelled.push('loop controllers (here, such a tile runs "loop" nodes and passes values on)');
  }
  return {
    tool: 'elastic_cgra_mapper',
    tiles,
    links: file.network_type === 'diagonal' ? 'diagonal' : 'mesh',
    contexts: file.context_size,
    notes,
    unmodelled,
  };
}
