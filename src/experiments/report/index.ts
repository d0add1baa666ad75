import { join } from 'node:path';
import { writeWhole } from '../../base/files.js';
import { groupBy } from '../../base/lists.js';
import { counted, listed } from '../../base/wording.js';
import { metricLabel } from '../../machines/metrics.js';
import { machineNamed } from '../../registry/index.js';
import { hasSchedule, score, summaryTable } from '../statistics.js';
import type { SweepResult } from '../sweep.js';
import { figuresOf } from './figures.js';
import { figure, heading, htmlPage, htmlTable, latexTable, paragraph, type Table } from './page.js';

const MOST_FAILURES_LISTED = 100;

/** The parts of a page that say what ran where, and what did not work. */
export function provenance({ rows, solvers }: SweepResult): string[] {
  const failures = rows.filter((row) => !hasSchedule(row));
  const listedRows = failures
    .slice(0, MOST_FAILURES_LISTED)
    .map((row) => [
      row.kernel,
      row.fabric + (row.fifo === undefined ? '' : `, FIFO ${row.fifo}`),
      row.scheduler,
      String(row.seed),
      row.status,
      row.reason ?? '',
    ]);
  return [
    ...(failures.length > 0
      ? [
          heading(`${counted(failures.length, 'run')} without a schedule`),
          htmlTable([['kernel', 'fabric', 'scheduler', 'seed', 'status', 'reason'], ...listedRows]),
        ]
      : []),
    heading('Versions and hardware'),
    ...[...groupBy(rows, ({ host }) => host)].map(([host, ran]) =>
      paragraph(`${counted(ran.length, 'run')}: ${host}`),
    ),
    paragraph(
      `Solvers: ${Object.entries(solvers)
        .map((entry) => entry.join(' '))
        .join(', ')}. Each run had one thread.`,
    ),
  ];
}

export function incompleteWarning({ missing }: SweepResult): string[] {
  return missing > 0
    ? [
        paragraph(
          `Incomplete: ${counted(missing, 'run')} of the sweep have not finished, and are in no figure.`,
        ),
      ]
    : [];
}

export interface Section {
  readonly title: string;
  readonly summary: Table;
}

/** Writes report.html, figures/*.svg and summary.tex, and returns each machine's summary table. */
export async function writeReport(folder: string, sweep: SweepResult): Promise<Section[]> {
  const machines = [...groupBy(sweep.rows, ({ machine }) => machine)];
  const sections: Section[] = [];
  const parts = incompleteWarning(sweep);
  for (const [name, own] of machines) {
    const { objectives } = await machineNamed(name);
    const rows = score(own, objectives);
    const table = summaryTable(rows);
    const figures = figuresOf(rows, objectives);
    for (const { name: file, svg } of figures)
      writeWhole(
        join(folder, 'figures', `${machines.length > 1 ? `${name}-` : ''}${file}.svg`),
        svg,
      );
    const distinct = (field: 'kernel' | 'fabric'): string[] => [
      ...new Set(rows.map((row) => row[field])),
    ];
    const title = `The ${name} machine: ${counted(distinct('kernel').length, 'kernel')} on ${listed(distinct('fabric'), 4)}`;
    sections.push({ title, summary: table });
    parts.push(
      heading(title),
      htmlTable(table),
      paragraph(
        `A run is "solved" if it has the best ${metricLabel(objectives[0])} that any run found for its kernel. A run without a schedule counts as throughput 0, and a time-out or error as its whole time limit. Brackets give the range over seeds.`,
      ),
      ...figures.map(({ svg }) => figure(svg)),
    );
  }
  writeWhole(
    join(folder, 'summary.tex'),
    sections.map(({ summary }) => latexTable(summary)).join('\n'),
  );
  writeWhole(
    join(folder, 'report.html'),
    htmlPage('Scheduler comparison', [...parts, ...provenance(sweep)]),
  );
  return sections;
}
