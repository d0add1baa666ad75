import { InputError } from '../base/errors.js';
import { deliver, log } from './output.js';
import { readOptionsOf, type ReadFlags } from './read-flags.js';

/** Writes the fabric of that name in our own format. Gives false if the name is not a fabric's. */
export async function convertFabric(
  name: string,
  flags: ReadFlags & { format?: string; output?: string },
): Promise<boolean> {
  const { loadFabric, namesFabric } = await import('../workbench/load.js');
  if (!(await namesFabric(name))) return false;
  const [{ formatJson }, { flagsOf }, { machineNamed }, { fabricNotes }] = await Promise.all([
    import('../base/json.js'),
    import('../readers/options.js'),
    import('../registry/index.js'),
    import('../workbench/fabric-names.js'),
  ]);
  const { format = 'json', output } = flags;
  const [stray] = format === 'json' ? flagsOf(readOptionsOf(flags)) : [`--format ${format}`];
  if (stray) throw new InputError(`this is a fabric, and ${stray} is for kernels`, { file: name });
  const fabric = await loadFabric(name);
  for (const note of fabricNotes(await machineNamed(fabric.machine), fabric)) log(`note: ${note}`);
  deliver(`${formatJson(fabric)}\n`, output);
  return true;
}
