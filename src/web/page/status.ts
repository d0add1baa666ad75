// The line above the picture: the metrics with their bounds, and how the two converged.
import { duration } from '../../base/wording.js';
import type { Progress } from '../../schedulers/search.js';
import type { ScheduleResult } from '../../workbench/result.js';
import { byId, make, makeSvg } from './dom.js';

const TONES: Record<string, string> = { optimal: 'good', infeasible: 'error', timeout: 'error' };
const CHART = { width: 220, height: 52, left: 26, top: 16 };

const figure = (value: number): string => String(Number(value.toFixed(2)));

export function summaryOf({ options, status, metrics, seconds }: ScheduleResult): string {
  return [
    `${options.scheduler}: ${status}`,
    ...Object.entries(metrics).map(([name, value]) => `${name} ${figure(value)}`),
    duration(seconds),
  ].join(', ');
}

/** The first objective that is still open, or else the last, over time. */
function drawConvergence(history: readonly Progress[], seconds: number): SVGElement | string {
  const last = history.at(-1);
  const objectives = Object.keys(last?.bound ?? {});
  const name =
    objectives.find((each) => last!.best?.[each] !== last!.bound[each]) ?? objectives.at(-1);
  if (!last || !name) return '';
  const values = history.flatMap(({ best, bound }) =>
    [best?.[name] ?? [], bound[name] ?? []].flat(),
  );
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const { width, height, left, top } = CHART;
  const y = (value: number): number =>
    height - 4 - ((value - low) / (high - low || 1)) * (height - top - 6);
  const steps = (kind: 'best' | 'bound', colour: string): SVGElement => {
    const known = history.filter((event) => event[kind]?.[name] !== undefined);
    const moves = known.map(
      (event, index) =>
        `${index === 0 ? 'M' : 'H'}${left + (event.seconds / Math.max(seconds, last.seconds, 1e-6)) * (width - left - 4)}${index === 0 ? ' ' : 'V'}${y(event[kind]![name])}`,
    );
    return makeSvg('path', {
      d: known.length > 0 ? `${moves.join('')}H${width}` : '',
      fill: 'none',
      stroke: colour,
      'stroke-width': 2,
    });
  };
  const text = (x: number, at: number, content: string, fill = 'var(--muted)'): SVGElement =>
    makeSvg('text', { x, y: at, fill, 'font-size': 11 }, content);
  const labels = [
    text(0, y(high) + 4, figure(high)),
    text(0, y(low) + 4, figure(low)),
    text(left, 10, name.replace(/[A-Z].*/, '')),
    text(110, 10, 'best', 'var(--accent)'),
    text(150, 10, 'bound', 'var(--good)'),
  ];
  return makeSvg(
    'svg',
    {
      viewBox: `0 0 ${width} ${height}`,
      role: 'img',
      'aria-label': `The best ${name} and its bound over time`,
    },
    ...labels,
    steps('bound', 'var(--good)'),
    steps('best', 'var(--accent)'),
  );
}

export function showStatus(
  status: string,
  { best = {}, bound, seconds }: Progress,
  history: readonly Progress[],
): void {
  const metrics = Object.entries(best).map(([name, value]) =>
    make(
      'span',
      {},
      `${name === 'ii' ? 'II' : name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)} `,
      make('b', {}, figure(value)),
      make(
        'span',
        { className: 'hint' },
        bound[name] < value ? ` (at least ${figure(bound[name])})` : '',
      ),
    ),
  );
  byId('status').replaceChildren(
    make('span', { className: `badge ${TONES[status] ?? ''}` }, status),
    ...metrics,
    make('span', { className: 'hint' }, duration(seconds)),
  );
  byId('convergence').replaceChildren(drawConvergence(history, seconds));
}
