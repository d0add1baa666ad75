// Writes the JSON Schemas in schemas/ from the validators themselves. A test keeps them current.
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { packagePath, writeWhole } from '../dist/src/base/files.js';
import { formatJson } from '../dist/src/base/json.js';
import { suiteSchema } from '../dist/src/experiments/suite.js';
import { conditionalTableSchema } from '../dist/src/machines/conditional/table.js';
import { MACHINES } from '../dist/src/registry/index.js';
import { draftSchema, problemSchema } from '../dist/src/workbench/external/format.js';
import { resultSchema } from '../dist/src/workbench/result.js';

export async function schemaFiles() {
  const schemas = {
    suite: suiteSchema,
    schedule: resultSchema,
    problem: problemSchema,
    placement: draftSchema,
    'conditional-table': conditionalTableSchema,
  };
  for (const { name, load } of MACHINES) {
    const { fabricSchema, mappingSchema } = await load();
    Object.assign(schemas, {
      [`${name}-fabric`]: fabricSchema,
      [`${name}-schedule`]: mappingSchema,
    });
  }
  return Object.entries(schemas).map(([name, schema]) => [
    packagePath('schemas', `${name}.json`),
    `${formatJson(z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }))}\n`,
  ]);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  for (const [file, text] of await schemaFiles()) writeWhole(file, text);
