// Charts, drawn by Observable Plot into standalone SVG. It is slow to load, so import it on demand.
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import {
  COLOURS,
  beside,
  caption,
  colourOf,
  element,
  stacked,
  svgDocument,
  wrapped,
} from './svg.js';
import type { Markup, Panel } from './svg.js';

export { Plot };

const LEGEND_WIDTH = 760;

export interface Chart {
  readonly title: string;
  /** The values of the colour channel, in legend order. */
  readonly series?: readonly string[];
  /** Lines below the chart. */
  readonly notes?: readonly string[];
  readonly plot: Plot.PlotOptions;
}

function legend(series: readonly string[]): Panel {
  const entries = series.map((name, index) => {
    const swatch = {
      width: 12,
      height: 12,
      content: element('rect', { width: 12, height: 12, rx: 2, fill: colourOf(index) }),
    };
    return beside([swatch, caption(name, { tone: 'ink' })], 5);
  });
  return wrapped(entries, LEGEND_WIDTH, 18, 6);
}

export function drawChart({ title, series = [], notes, plot }: Chart): string {
  const { document } = parseHTML('<!doctype html><html></html>');
  const chart = Plot.plot({
    width: LEGEND_WIDTH,
    marginBottom: 44,
    marginLeft: 56,
    marginTop: 28,
    style: { fontSize: '12px', color: COLOURS.ink, background: 'none' },
    ...(series.length > 0 && {
      color: { domain: series, range: series.map((_, index) => colourOf(index)) },
    }),
    ...plot,
    document,
  });
  const [width, height] = ['width', 'height'].map((name) => Number(chart.getAttribute(name)));
  const drawn = { width, height, content: chart.outerHTML as Markup };
  return svgDocument(title, series.length > 0 ? stacked([legend(series), drawn], 6) : drawn, notes);
}
