// The page that every machine's schedule is drawn on: the kernel at the left, the legend below.
import { edgesOf, uniqueLabels, type Kernel } from '../kernel/kernel.js';
import { drawKernel } from './kernel.js';
import { beside, caption, element, headed, svgDocument, type Panel } from './svg.js';

/** Past these, the graph cannot be read, and would shrink the machine beside it. */
const [MOST_NODES, LONGEST_SIDE] = [160, 1400];
const NARROWEST_LEGEND = 640;

export interface ScheduleView {
  /** Left out where the body itself is the graph, or computes something else. */
  readonly kernel?: Kernel;
  /** When each node fires. */
  readonly times?: readonly number[];
  readonly body: Panel;
  /** Sentences, after the one on colours that all machines share. */
  readonly legend: readonly (string | false)[];
}

/** The graph running right or down, whichever is narrower. It may be as tall as the body. */
function graphOf(kernel: Kernel, body: Panel, times?: readonly number[]): Panel | undefined {
  if (kernel.nodes.length > MOST_NODES) return undefined;
  return [drawKernel(kernel, times, 'right'), drawKernel(kernel, times, 'down')]
    .filter(
      ({ width, height }) => width <= LONGEST_SIDE && height <= Math.max(LONGEST_SIDE, body.height),
    )
    .sort((left, right) => left.width - right.width)
    .at(0);
}

function withKernel({ kernel, times, body, legend }: ScheduleView): ScheduleView {
  if (!kernel) return { body, legend };
  const graph = graphOf(kernel, body, times);
  if (!graph) {
    // A page looks up the name to pin a node by in the graph's marks, so those remain.
    const marks = uniqueLabels(kernel).map((name, node) =>
      element('g', { 'data-node': node, 'data-label': name }),
    );
    return {
      body: { ...body, content: [body.content, marks] },
      legend: [
        ...legend,
        `The kernel's graph, of ${kernel.nodes.length} nodes, is too large to draw.`,
      ],
    };
  }
  const orders = kernel.orders ?? [];
  return {
    body: beside([headed('Kernel', graph), body], 28, 'top'),
    legend: [
      [...edgesOf(kernel), ...orders].some(({ distance }) => distance > 0) &&
        'dN: carried over N iterations.',
      orders.length > 0 && 'Dotted edge: an order, with no value.',
      ...legend,
    ],
  };
}

/** Whole sentences, as many to a line as fit. */
function linesOf(sentences: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const sentence of sentences) {
    const longer = `${lines.at(-1)} ${sentence}`;
    if (lines.length > 0 && caption(longer).width <= width) lines[lines.length - 1] = longer;
    else lines.push(sentence);
  }
  return lines;
}

export function scheduleDocument(title: string, view: ScheduleView): string {
  const { body, legend } = withKernel(view);
  const sentences = [
    'A value keeps its colour; colours repeat.',
    ...legend.filter((text) => text !== false),
  ];
  return svgDocument(title, body, linesOf(sentences, Math.max(NARROWEST_LEGEND, body.width)));
}
