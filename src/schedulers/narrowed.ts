// A search of part of what the verifier accepts, such as one netlist. Its proofs become a note.
import { metricLabel } from '../machines/metrics.js';
import type { Search } from './search.js';

/** `scope` opens the note, as in "Without queues". The run ends once that part is settled. */
export async function searchWithin<Mapping>(
  search: Search<Mapping>,
  scope: string,
  run: (inner: Search<Mapping>) => Promise<void>,
): Promise<void> {
  const inner = search.restricted(search.remaining, (candidate) => search.offer(candidate));
  await run(inner);
  for (const note of inner.notes) search.notes.add(note);
  if (search.status === 'optimal') return;
  const bounds = Object.entries(inner.bound)
    .filter(([name, value]) => value > (search.bound[name] ?? 0))
    .map(([name, value]) => {
      const reason = inner.reasons[name];
      return `${metricLabel(name)} at least ${value}${reason ? ` (${reason})` : ''}`;
    });
  if (bounds.length === 0) return;
  const verdict = inner.status === 'optimal' ? 'no schedule is better' : 'more is proved';
  search.notes.add(`${scope}, ${verdict}: ${bounds.join('; ')}`);
}
