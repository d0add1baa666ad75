export type Metrics = Readonly<Record<string, number>>;

/** A metric's name in prose. Files and flags use the name itself. */
export function metricLabel(name: string): string {
  return name === 'ii' ? 'II' : name;
}
