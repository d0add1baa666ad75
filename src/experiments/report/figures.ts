import { groupBy, range } from '../../base/lists.js';
import { metricLabel } from '../../machines/metrics.js';
import { Plot, drawChart, type Chart } from '../../render/plot.js';
import { COLOURS } from '../../render/svg.js';
import {
  chargedSeconds,
  hasSchedule,
  median,
  predictedThroughput,
  type Scored,
} from '../statistics.js';

export interface Figure {
  /** Its file name, without the extension. */
  readonly name: string;
  readonly svg: string;
}

/** Bars in one figure, and figures of bars for one measure. The rest is in results.csv. */
const [MOST_BARS, MOST_PAGES, MOST_TIMELINES] = [120, 6, 4];
/** Logarithmic axes start here. */
const INSTANT = 0.001;

interface Context {
  readonly rows: readonly Scored[];
  readonly series: readonly string[];
  readonly objectives: readonly string[];
}

type Drawn = Omit<Chart, 'series'> & { readonly name: string };

const marginFor = (labels: readonly string[]): number =>
  20 + 7 * Math.min(40, Math.max(...labels.map((label) => label.length)));
const timeAxis = (longest: number): Plot.ScaleOptions => ({
  type: 'log',
  label: 'seconds',
  domain: [INSTANT, Math.max(10 * INSTANT, 1.2 * longest)],
  grid: true,
  tickFormat: '~g',
});
const longestOf = (rows: readonly Scored[]): number =>
  rows.reduce((most, row) => Math.max(most, chargedSeconds(row)), 0);

/** A bar for the median over seeds, a whisker for their range, and a cross where runs found nothing. */
function perKernel(
  { rows, series }: Context,
  measure: string,
  valueOf: (row: Scored) => number | undefined,
): Drawn[] {
  const problems = [...groupBy(rows, ({ problem }) => problem)];
  const perPage = Math.max(1, Math.floor(MOST_BARS / series.length));
  const pages = Math.ceil(problems.length / perPage);
  return range(Math.min(pages, MOST_PAGES)).map((page) => {
    const shown = problems.slice(page * perPage, (page + 1) * perPage);
    const start = measure === 'seconds' ? INSTANT : 0;
    const bars = shown.flatMap(([problem, runs]) =>
      [...groupBy(runs, (row) => row.series)].map(([name, seeds]) => {
        const values = seeds
          .flatMap((row) => valueOf(row) ?? [])
          .map((value) => Math.max(start, value));
        const failed = seeds.filter((row) => !hasSchedule(row)).length;
        const [low, middle, high] =
          values.length > 0
            ? [Math.min(...values), median(values), Math.max(...values)]
            : [start, start, start];
        const mark =
          failed > 0
            ? `× ${failed} of ${seeds.length} ${seeds.find((row) => !hasSchedule(row))!.status}`
            : high === 0
              ? '0'
              : '';
        return { problem, series: name, low, middle, high, mark };
      }),
    );
    const at = { fy: 'problem', y: 'series' };
    return {
      name: `${measure}${pages > 1 ? `-${page + 1}` : ''}`,
      title: `${measure === 'seconds' ? 'Search time' : measure} per kernel${pages > 1 ? ` (${page + 1} of ${pages})` : ''}`,
      notes: ['Bars are medians over seeds, whiskers their range. ×: runs without a schedule.'],
      plot: {
        height: 70 + shown.length * (11 * series.length + 10),
        marginLeft: marginFor(shown.map(([problem]) => problem)),
        marginRight: 110,
        x:
          measure === 'seconds'
            ? timeAxis(longestOf(rows))
            : {
                label: measure,
                grid: true,
                domain: [0, Math.max(1, ...bars.map(({ high }) => high))],
              },
        y: { axis: null, domain: series },
        fy: { label: null, axis: 'left', domain: shown.map(([problem]) => problem), padding: 0.2 },
        marks: [
          Plot.barX(bars, { ...at, x1: () => start, x2: 'middle', fill: 'series' }),
          Plot.ruleY(bars, { ...at, x1: 'low', x2: 'high', stroke: COLOURS.ink }),
          Plot.text(bars, {
            ...at,
            x: 'high',
            text: 'mark',
            dx: 4,
            textAnchor: 'start',
            fontSize: 10,
            fill: COLOURS.ink,
          }),
        ],
      },
    };
  });
}

function solvedAgainstTime({ rows, objectives }: Context): Drawn {
  const longest = longestOf(rows);
  const steps = [...groupBy(rows, (row) => row.series)].flatMap(([series, runs]) => {
    const times = runs
      .flatMap(({ solvedAt }) => solvedAt ?? [])
      .sort((left, right) => left - right);
    const point = (seconds: number, count: number): object => ({
      series,
      seconds: Math.max(INSTANT, seconds),
      share: (100 * count) / runs.length,
    });
    return [
      point(0, 0),
      ...times.map((time, index) => point(time, index + 1)),
      point(1.2 * longest, times.length),
    ];
  });
  return {
    name: 'solved-against-time',
    title: 'Solved against time',
    notes: [
      `A run is solved once it has the best ${metricLabel(objectives[0])} that any run found for its kernel.`,
    ],
    plot: {
      x: timeAxis(longest),
      y: { label: '% of runs', domain: [0, 100], grid: true },
      marks: [
        Plot.line(steps, {
          x: 'seconds',
          y: 'share',
          stroke: 'series',
          curve: 'step-after',
          strokeWidth: 2,
        }),
      ],
    },
  };
}

/** The kernels whose searches had most to show, at their first seed. */
function timelines({ rows, objectives }: Context): Drawn[] {
  const events = (runs: readonly Scored[]): number =>
    runs.reduce((count, { history }) => count + history.length, 0);
  const problems = [
    ...groupBy(
      rows.filter(({ seed }) => seed === rows[0].seed),
      ({ problem }) => problem,
    ),
  ];
  const busiest = problems
    .filter(([, runs]) => events(runs) > 0)
    .sort(([, left], [, right]) => events(right) - events(left));
  return busiest.slice(0, MOST_TIMELINES).map(([problem, runs], index) => {
    const points = (kind: 'best' | 'bound'): object[] =>
      runs.flatMap(({ history, series, seconds: end }) =>
        [...history, ...history.slice(-1).map((last) => ({ ...last, seconds: end }))].flatMap(
          (event) =>
            objectives.flatMap((objective) =>
              event[kind]?.[objective] === undefined
                ? []
                : [
                    {
                      series,
                      objective,
                      value: event[kind][objective],
                      seconds: Math.max(INSTANT, event.seconds),
                    },
                  ],
            ),
        ),
      );
    const channels = {
      x: 'seconds',
      y: 'value',
      fx: 'objective',
      stroke: 'series',
      curve: 'step-after',
    } as const;
    return {
      name: `timeline-${index + 1}`,
      title: `Incumbent and bound: ${problem}`,
      notes: ['Solid: the best schedule so far. Dashed: the proved bound.'],
      plot: {
        height: 280,
        marginTop: 40,
        x: { ...timeAxis(longestOf(runs)), ticks: 4 },
        y: {
          label: null,
          grid: true,
          zero: true,
          tickFormat: (value: number) => (Number.isInteger(value) ? value : ''),
        },
        fx: { label: null, domain: objectives },
        marks: [
          Plot.frame({ stroke: COLOURS.faint }),
          Plot.line(points('bound'), { ...channels, strokeDasharray: '4 3' }),
          Plot.line(points('best'), { ...channels, strokeWidth: 2, marker: 'dot' }),
        ],
      },
    };
  });
}

function gaps({ rows, series, objectives }: Context): Drawn {
  const points = rows.flatMap((row) =>
    Object.entries(row.gaps).map(([objective, gap]) => ({ series: row.series, objective, gap })),
  );
  const counted = [...groupBy(points, (point) => JSON.stringify(point)).values()].map((same) => ({
    ...same[0],
    runs: same.length,
  }));
  const at = { x: 'gap', y: 'series', fx: 'objective' };
  return {
    name: 'gap',
    title: 'Gap to the optimum',
    notes: [
      'The distance above the best bound that any run proved; area and number are runs.',
      `Later objectives count only runs with the best ${metricLabel(objectives[0])}.`,
    ],
    plot: {
      height: 90 + 40 * series.length,
      marginTop: 40,
      marginLeft: marginFor(series),
      x: {
        label: 'above the bound',
        grid: true,
        inset: 18,
        domain: [0, Math.max(1, ...counted.map(({ gap }) => gap))],
        ticks: 5,
        tickFormat: (value: number) => (Number.isInteger(value) ? value : ''),
      },
      y: { label: null, domain: series },
      fx: { label: null, domain: objectives },
      r: { range: [0, 16] },
      marks: [
        Plot.frame({ stroke: COLOURS.faint }),
        Plot.dot(counted, { ...at, r: 'runs', fill: 'series', fillOpacity: 0.35 }),
        Plot.text(counted, { ...at, text: 'runs', fontSize: 10 }),
      ],
    },
  };
}

function predictedAgainstSimulated({ rows }: Context): Drawn[] {
  const measured = rows.filter(
    (row) => row.simulatedThroughput !== undefined && predictedThroughput(row) !== undefined,
  );
  const points = measured.map((row) => ({
    series: row.series,
    predicted: predictedThroughput(row)!,
    simulated: row.simulatedThroughput!,
  }));
  const distinct = [...new Map(points.map((point) => [JSON.stringify(point), point])).values()];
  const worst = points.reduce(
    (most, { predicted, simulated }) => Math.max(most, Math.abs(predicted - simulated)),
    0,
  );
  const axis = (label: string): Plot.ScaleOptions => ({ label, domain: [0, 1.05], grid: true });
  const marks = [
    Plot.line(
      [
        [0, 0],
        [1.05, 1.05],
      ],
      { stroke: COLOURS.faint },
    ),
    Plot.dot(distinct, { x: 'predicted', y: 'simulated', stroke: 'series', r: 5 }),
  ];
  const notes = [
    `Iterations per cycle, over ${points.length} schedules. The largest difference is ${worst.toFixed(3)}.`,
  ];
  return points.length === 0
    ? []
    : [
        {
          name: 'predicted-against-simulated',
          title: 'Predicted against simulated throughput',
          notes,
          plot: { width: 440, height: 400, x: axis('predicted'), y: axis('simulated'), marks },
        },
      ];
}

export function figuresOf(rows: readonly Scored[], objectives: readonly string[]): Figure[] {
  const context = { rows, objectives, series: [...new Set(rows.map((row) => row.series))] };
  const charts = [
    solvedAgainstTime(context),
    gaps(context),
    ...objectives.flatMap((name) => perKernel(context, name, ({ metrics }) => metrics[name])),
    ...perKernel(context, 'seconds', chargedSeconds),
    ...timelines(context),
    ...predictedAgainstSimulated(context),
  ];
  return charts.map(({ name, ...chart }) => ({
    name,
    svg: drawChart({ ...chart, series: context.series }),
  }));
}
