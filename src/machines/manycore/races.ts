// Global memory that notices accesses which no chain of WriteCM and Sync puts in order.
import { obtain } from '../../base/lists.js';

/** What an instance does up to and including one WriteCM or Sync. Later spans have higher ids. */
export interface Span {
  readonly id: number;
  readonly instance: string;
  readonly after: readonly Span[];
}

interface Cell {
  writer?: Span;
  readers: Span[];
}

export class WatchedMemory {
  /** One message for each pair of instances that race. */
  readonly races = new Map<string, string>();
  private readonly cells = new Map<number, Cell>();
  private spans = 0;
  /** The ancestors of the latest span to ask, found only as far back as was needed. */
  private search = { from: -1, seen: new Set<Span>(), frontier: [] as Span[] };

  constructor(readonly words: Map<number, number>) {}

  span(instance: string, after: readonly Span[]): Span {
    return { id: this.spans++, instance, after };
  }

  load(span: Span, address: number): number {
    const cell = obtain(this.cells, address, () => ({ readers: [] }));
    this.check(cell.writer, 'writes', span, 'reads', address);
    if (cell.readers.at(-1) !== span) cell.readers.push(span);
    return this.words.get(address) ?? 0;
  }

  store(span: Span, address: number, value: number): void {
    const cell = this.cells.get(address);
    this.check(cell?.writer, 'writes', span, 'writes', address);
    for (const reader of cell?.readers ?? []) this.check(reader, 'reads', span, 'writes', address);
    this.cells.set(address, { writer: span, readers: [] });
    this.words.set(address, value);
  }

  private check(
    earlier: Span | undefined,
    did: string,
    later: Span,
    does: string,
    address: number,
  ): void {
    if (!earlier || this.precedes(earlier, later)) return;
    obtain(
      this.races,
      `${earlier.instance} ${later.instance}`,
      () =>
        `${earlier.instance} ${did} address ${address} and ${later.instance} ${does} it, in no fixed order`,
    );
  }

  private precedes(earlier: Span, later: Span): boolean {
    if (this.search.from !== later.id)
      this.search = { from: later.id, seen: new Set([later]), frontier: [later] };
    const { seen, frontier } = this.search;
    const tooOld: Span[] = [];
    while (!seen.has(earlier) && frontier.length > 0) {
      const span = frontier.pop()!;
      if (span.id < earlier.id) tooOld.push(span);
      else
        for (const parent of span.after)
          if (!seen.has(parent) && seen.add(parent)) frontier.push(parent);
    }
    this.search.frontier = frontier.concat(tooOld);
    return seen.has(earlier);
  }
}
