// Reads other tools' architecture files. Each reader loads on first use.
import { basename, extname } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import type { Fabric } from '../../machines/machine.js';
import type { ForeignFormat } from './formats.js';
import type { FabricSketch } from './sketch.js';

/** What is known of a fabric's file, which the fabric itself does not hold. */
export interface Origin {
  readonly errorAt: (path: readonly (string | number)[], cause: string) => InputError;
  readonly notes?: readonly string[];
}

type Sketcher = (source: Source) => FabricSketch;

const SKETCHERS: Record<Exclude<ForeignFormat, 'Softbrain .sbmodel'>, () => Promise<Sketcher>> = {
  'CGRA-Mapper': async () => (await import('./cgra-mapper.js')).readCgraMapper,
  'Neura or VectorCGRA': async () => (await import('./neura.js')).readNeura,
  Morpher: async () => (await import('./morpher.js')).readMorpher,
  elastic_cgra_mapper: async () => (await import('./elastic.js')).readElastic,
  'CGRA-ME': async () => (await import('./cgra-me.js')).readCgraMe,
  CCF: async () => (await import('./ccf.js')).readCcf,
};

export async function readForeignFabric(
  format: ForeignFormat,
  source: Source,
): Promise<{ fabric: Fabric } & Origin> {
  const { file } = source;
  const name = basename(file, extname(file));
  if (format === 'Softbrain .sbmodel')
    return (await import('./sbmodel.js')).readSbmodel(source, name);
  const { completeFabric } = await import('./sketch-fabric.js');
  const sketch = (await SKETCHERS[format]())(source);
  return {
    fabric: completeFabric(sketch, name, file),
    errorAt: (_, cause) => new InputError(cause, { file }),
  };
}
