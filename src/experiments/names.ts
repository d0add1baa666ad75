// What tells the kernels, fabrics and runs of a sweep apart.
import { createHash } from 'node:crypto';
import { basename, dirname } from 'node:path';
import { groupBy } from '../base/lists.js';

export const digest = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);

/** Loads each name once. Different things with one name get their folder, or a number, beside it. */
export async function loadDistinct<Item extends { name: string }>(
  names: readonly string[],
  load: (name: string) => Promise<Item>,
  fileOf = (name: string): string => name,
): Promise<Map<string, Item>> {
  const items = new Map<string, Item>();
  for (const name of new Set(names)) items.set(name, await load(name));
  for (const namesakes of groupBy(items, ([, item]) => item.name).values()) {
    if (new Set(namesakes.map(([, item]) => digest(item))).size === 1) continue;
    const longer = namesakes
      .map(([name]) => fileOf(name))
      .map((file) => `${basename(dirname(file))}/${basename(file)}`);
    const distinct = new Set(longer).size === longer.length;
    namesakes.forEach(([name, item], index) =>
      items.set(name, { ...item, name: distinct ? longer[index] : `${item.name} (${index + 1})` }),
    );
  }
  return items;
}
