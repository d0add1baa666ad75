/** Demands that together need more than all their suppliers can give (Hall's condition). */
export interface Shortage {
  readonly demands: readonly number[];
  readonly suppliers: readonly number[];
}

export interface Matching {
  /** The demands that each supplier serves. */
  readonly served: ReadonlyMap<number, readonly number[]>;
  readonly shortage?: Shortage;
}

/** Gives each demand one of its options, no supplier more than its capacity, if that can be done. */
export function matchDemands(
  options: readonly (readonly number[])[],
  capacity: (supplier: number) => number = () => 1,
): Matching {
  const served = new Map<number, number[]>();
  for (const option of options)
    for (const supplier of option) if (!served.has(supplier)) served.set(supplier, []);
  const assigned: number[] = [];
  const assign = (demand: number, supplier: number): void => {
    const before = served.get(assigned[demand]);
    before?.splice(before.indexOf(demand), 1);
    served.get(supplier)!.push(demand);
    assigned[demand] = supplier;
  };

  for (let start = 0; start < options.length; start++) {
    // Breadth first along alternating paths, until a supplier has room.
    const demands = [start];
    const wantedBy = new Map<number, number>();
    let free: number | undefined;
    for (let head = 0; head < demands.length && free === undefined; head++) {
      for (const supplier of options[demands[head]]) {
        if (wantedBy.has(supplier)) continue;
        wantedBy.set(supplier, demands[head]);
        if (served.get(supplier)!.length >= capacity(supplier))
          demands.push(...served.get(supplier)!);
        else {
          free = supplier;
          break;
        }
      }
    }
    if (free === undefined) {
      const suppliers = [...wantedBy.keys()];
      const inside = options.flatMap((option, demand) =>
        option.every((each) => wantedBy.has(each)) ? [demand] : [],
      );
      return { served, shortage: { demands: inside, suppliers } };
    }
    while (free !== undefined) {
      const demand: number = wantedBy.get(free)!;
      const vacated: number | undefined = assigned[demand];
      assign(demand, free);
      free = vacated;
    }
  }
  return { served };
}

/** The suppliers that every complete matching fills, given one such matching. */
export function alwaysFull(
  options: readonly (readonly number[])[],
  { served }: Matching,
  capacity: (supplier: number) => number = () => 1,
): Set<number> {
  const full = new Set(
    [...served.keys()].filter((supplier) => served.get(supplier)!.length >= capacity(supplier)),
  );
  for (let before = Infinity; full.size < before;) {
    before = full.size;
    for (const supplier of full) {
      const canLeave = (demand: number): boolean =>
        options[demand].some((other) => !full.has(other));
      if (served.get(supplier)!.some(canLeave)) full.delete(supplier);
    }
  }
  return full;
}
