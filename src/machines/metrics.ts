export type Metrics = Readonly<Record<string, number>>;

const LABELS = new Map([
  ['ii', 'II'],
  ['cyclesPerIteration', 'cycles per iteration'],
  ['overheadCycles', 'cycles outside the loop'],
]);

/** A metric's name in prose. Files and flags use the name itself. */
export function metricLabel(name: string): string {
  return LABELS.get(name) ?? name;
}
