// Walks over graphs that are given by a function from an item to its neighbours.

/** The starts and everything that they lead to, in breadth-first order. */
export function reachable<Item>(
  starts: Iterable<Item>,
  next: (item: Item) => Iterable<Item>,
): Set<Item> {
  const found = new Set(starts);
  for (const item of found) for (const other of next(item)) found.add(other);
  return found;
}

/** Splits the items into connected parts. Neighbours that are not among the items join nothing. */
export function connectedParts<Item>(
  items: Iterable<Item>,
  neighbours: (item: Item) => Iterable<Item>,
): Item[][] {
  const left = new Set(items);
  const parts: Item[][] = [];
  for (const start of left) {
    left.delete(start);
    const part = [start];
    for (const member of part)
      for (const other of neighbours(member)) if (left.delete(other)) part.push(other);
    parts.push(part);
  }
  return parts;
}
