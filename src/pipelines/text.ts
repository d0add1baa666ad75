// The reports of `cgra pipeline` as text.
import { groupBy, range } from '../base/lists.js';
import { counted, table } from '../base/wording.js';
import type { ConditionalReport } from './conditional.js';
import type { FunctionsReport } from './functions.js';
import type { PipelineReport } from './index.js';
import type { CycleReport, LatencyReport } from './latency.js';
import type { ModuloReport } from './modulo.js';
import type { DelayReport, DiagramReport, TableReport } from './session.js';

const SHOWN_STATES = 32;
const SHOWN_CYCLES = 12;

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const section = (title: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? ['', title, ...indented(lines)] : [];
const list = (numbers: readonly number[]): string => numbers.join(', ') || 'none';

function share(ratio: string): string {
  const [numerator, denominator = 1] = ratio.split('/').map(Number);
  return `${ratio} (${Number(((100 * numerator) / denominator).toFixed(1))}%)`;
}

function grid({ stages, rows, length }: TableReport, firstColumn: number): string[] {
  const header = ['', ...range(length).map((cycle) => String(cycle + firstColumn))];
  return table([header, ...stages.map(({ name }, stage) => [name, ...rows[stage]])]);
}

function diagramLines(
  { states, transitions = [], stateCount }: DiagramReport,
  resets: boolean,
): string[] {
  if (!stateCount) return [];
  const title = `state diagram, ${counted(stateCount, 'state')}`;
  if (!states || stateCount > SHOWN_STATES) return ['', `${title}: too many to print`];
  const rows = states.map((name, state) => {
    const edges = transitions.filter(({ from }) => from === state);
    const moves = [...groupBy(edges, ({ to }) => to)].map(
      ([to, group]) =>
        `${group.map((edge) => `${edge.latency}${resets && edge === edges.at(-1) ? '+' : ''}`)} -> ${states[to]}`,
    );
    return [name, moves.join('   ')];
  });
  return section(title, table(rows));
}

function delayLines(goal: string, delays: DelayReport | undefined, firstColumn: number): string[] {
  if (!delays) return [];
  const { addedColumns, totalDelay, least, cycle, efficiency } = delays;
  return section(
    `delays for ${goal} (${least ? 'least possible' : 'the smallest found, not proved least'})`,
    [
      ...grid(delays.table, firstColumn),
      `${counted(addedColumns, 'column')} added, marks postponed by ${counted(totalDelay, 'cycle')} in all`,
      `cycle (${cycle}), efficiency ${share(efficiency)}`,
    ],
  );
}

function latencyLines(report: LatencyReport): string[] {
  const { mal, lowerBound, tried, fromVector, efficiency } = report;
  const cycles = (all: readonly CycleReport[], complete: boolean): string[] => [
    ...table(
      all
        .slice(0, SHOWN_CYCLES)
        .map(({ latencies, average }) => [`(${latencies})`, `average ${average}`]),
    ),
    ...(all.length > SHOWN_CYCLES || (!complete && all.length > 0) ? ['and more'] : []),
  ];
  const clash = tried?.collision;
  const outcome = clash
    ? `initiations ${clash.initiations.map((nth) => nth + 1).join(' and ')} collide on ${clash.stage} in cycle ${clash.cycle + 1}`
    : `no collision, average ${tried?.average}`;
  return [
    ...(fromVector ? [] : [...grid(report.table, 1), '']),
    ...table([
      ['forbidden latencies', list(report.forbiddenLatencies)],
      ['collision vector', report.collisionVector],
      [
        'MAL',
        `${report.status === 'optimal' ? mal : `at most ${mal} (a bound, not proved least)`}, by the cycle (${report.cycle})`,
      ],
      ...(fromVector ? [] : [['lower bound', `${lowerBound}, the most marks in a row`]]),
      ['throughput', `${report.throughput} per cycle, simulated`],
      ...(efficiency ? [['efficiency', share(efficiency)]] : []),
      [
        'constant latency',
        `${report.constantLatency} at best, for a throughput of ${report.constantThroughput}`,
      ],
    ]),
    ...diagramLines(report, true),
    ...section('greedy cycles', cycles(report.greedyCycles, true)),
    ...section('simple cycles', cycles(report.simpleCycles, report.allCyclesListed)),
    ...delayLines(`MAL ${lowerBound}`, report.delays, 1),
    ...(tried ? section(`cycle (${tried.latencies})`, [outcome]) : []),
  ];
}

function moduloLines(report: ModuloReport): string[] {
  const { bounds, maxInit, status } = report;
  const facts = report.reason
    ? [['MaxInit', `0: ${report.reason}`]]
    : [
        ['forbidden latencies', list(report.forbiddenLatencies)],
        ['permissible latencies', list(report.permissibleLatencies)],
        [
          'upper bound',
          `${bounds.upper}: ${bounds.resource} by the busiest stage, ${bounds.permissible} by the permissible latencies`,
        ],
        ['lower bound', `${bounds.progression}, by evenly spaced slots`],
        [
          'MaxInit',
          `${status === 'optimal' ? maxInit : `at least ${maxInit} (a bound, not proved most)`}, in slots ${list(report.slots)}`,
        ],
        ['efficiency', `${share(report.efficiency!)}, simulated`],
      ];
  return [
    ...grid(report.table, 0),
    ...section(`cyclic table at II ${report.ii}`, grid(report.cyclicTable, 0)),
    '',
    ...table(facts),
    ...diagramLines(report, false),
    ...delayLines(counted(bounds.resource, 'initiation'), report.delays, 0),
  ];
}

function conditionalLines(report: ConditionalReport): string[] {
  const { period, length, periods, simulation } = report;
  const later = (distance: number): string => `${counted(distance, 'iteration')} later`;
  const rejected = report.rejected
    .slice(-SHOWN_CYCLES)
    .map(
      ({ period: tried, from, to, distance, over }) =>
        `${tried}: ${from} and ${to}, ${later(distance)}, meet on ${over}`,
    );
  return [
    ...table([
      [
        'period',
        `${period} in ${report.mode} mode (${report.status}), ${Math.round(100 - (100 * period) / length)}% below the length of ${length}`,
      ],
      ['by mode', `fast ${periods.fast}, full ${periods.full}`],
      [
        'simulated',
        `equal to the unpipelined table from ${simulation.exhaustive ? 'every guard valuation' : 'random guard valuations'} (${simulation.valuations})`,
      ],
    ]),
    ...section(
      'folded table',
      table([
        ['operation', 'stage', 'start', 'duration', 'processors', 'guard'],
        ...report.operations.map((each) =>
          [
            each.name,
            each.stage,
            each.start,
            each.duration,
            each.processors.join(', '),
            each.guard ?? '',
          ].map(String),
        ),
      ]),
    ),
    ...section(
      'copies of each cell',
      table(Object.entries(report.copies).map((entry) => entry.map(String))),
    ),
    ...section(
      'dependences',
      report.dependences
        .slice(0, SHOWN_STATES)
        .map(
          ({ from, to, distance, over }) => `${from} -> ${to}, ${later(distance)}, through ${over}`,
        ),
    ),
    ...section('periods that fail', rejected),
  ];
}

function functionsLines({ functions, crossCollisions }: FunctionsReport): string[] {
  const pairs = crossCollisions.map(({ earlier, later, forbiddenLatencies, collisionVector }) => [
    `${later} after ${earlier}`,
    collisionVector,
    `forbids ${list(forbiddenLatencies)}`,
  ]);
  return [
    ...functions.flatMap((each) => [
      '',
      ...reportLines({ ...each, name: `function ${each.name}` }),
    ]),
    ...section('cross-collision vectors', table(pairs)),
  ];
}

export function reportLines(report: PipelineReport): string[] {
  const body =
    report.kind === 'functions'
      ? functionsLines(report)
      : report.kind === 'latency'
        ? latencyLines(report)
        : report.kind === 'modulo'
          ? moduloLines(report)
          : conditionalLines(report);
  return [report.name, ...body, ...report.notes.map((note) => `note: ${note}`)];
}
