// Builds SVG as text. Everything that a user wrote passes through `escapeXml`.

/** Markup that is already safe. */
export type Markup = string & { readonly markup: true };
export type Attributes = Readonly<Record<string, string | number | undefined | false>>;
export type Child = Markup | false | undefined | readonly Child[];
export type Position = readonly [x: number, y: number];

/** A part of a picture, drawn from its own top left corner. */
export interface Panel {
  readonly width: number;
  readonly height: number;
  readonly content: Child;
}

/** A page restyles these through the class of the same name. */
export const COLOURS = {
  paper: '#ffffff',
  ink: '#1c2330',
  muted: '#667085',
  faint: '#dde1e8',
  idle: '#f5f6f9',
  alert: '#c2410c',
} as const;

/** No grey: that is for what is idle, or is not a value of the kernel. */
const PALETTE = [
  '#2563eb',
  '#dc2626',
  '#059669',
  '#d97706',
  '#7c3aed',
  '#0891b2',
  '#db2777',
  '#65a30d',
  '#92400e',
  '#4f46e5',
  '#00a19a',
  '#c026d3',
  '#8f8a00',
];

/** The colour of a node's value, wherever it appears. */
export function colourOf(node: number): string {
  return PALETTE[node % PALETTE.length];
}

export function escapeXml(text: string): Markup {
  const printable = text.replace(/[^\t\n\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd');
  return printable.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`) as Markup;
}

function flatten(child: Child): string {
  return typeof child === 'string' ? child : child ? child.map(flatten).join('') : '';
}

const round = (value: number): number => Math.round(value * 10) / 10;

export function element(tag: string, attributes: Attributes, ...children: Child[]): Markup {
  const given = Object.entries(attributes).filter(
    ([, value]) => value !== undefined && value !== false,
  );
  const text = given.map(
    ([name, value]) =>
      ` ${name}="${typeof value === 'number' ? Number(value.toFixed(2)) : escapeXml(String(value))}"`,
  );
  const inner = flatten(children);
  return `<${tag}${text.join('')}${inner ? `>${inner}</${tag}>` : '/>'}` as Markup;
}

export function tooltip(text: string): Markup {
  return element('title', {}, escapeXml(text));
}

export function textWidth(text: string, size: number): number {
  return [...text].length * size * 0.62;
}

export interface LabelStyle {
  readonly size?: number;
  readonly tone?: 'ink' | 'muted' | 'paper' | 'alert';
  readonly colour?: string;
  readonly bold?: boolean;
  readonly anchor?: 'start' | 'middle' | 'end';
  /** Longer text shrinks a little, and is then cut short. */
  readonly width?: number;
}

/** Text whose middle line passes through the position. */
export function label(
  [x, y]: Position,
  text: string,
  { size = 12, tone = 'ink', colour, bold, anchor = 'middle', width = Infinity }: LabelStyle = {},
): Markup {
  const usable = bold ? width / 1.15 : width;
  const fitted = Math.max(0.75 * size, Math.min(size, (size * usable) / textWidth(text, size)));
  const room = Math.floor(usable / textWidth('x', fitted) + 0.01);
  const shown = [...text].length > room ? `${[...text].slice(0, room - 1).join('')}…` : text;
  const style = {
    'font-size': fitted,
    'text-anchor': anchor,
    'font-weight': bold && 600,
    fill: colour ?? COLOURS[tone],
    class: !colour && tone,
  };
  return element('text', { x, y: y + 0.35 * fitted, ...style }, escapeXml(shown));
}

/** A rounded box around a centre, tinted with a colour or, without one, idle. */
export function box(
  [x, y]: Position,
  width: number,
  height: number,
  colour?: string,
  extra: Attributes = {},
): Markup {
  const paint = colour
    ? { fill: colour, 'fill-opacity': 0.13, stroke: colour, 'stroke-width': 1.5 }
    : { fill: COLOURS.idle, stroke: COLOURS.faint, class: 'idle' };
  return element('rect', {
    x: x - width / 2,
    y: y - height / 2,
    width,
    height,
    rx: 6,
    ...paint,
    ...extra,
  });
}

/** Hides what is drawn under a box, whose own tint would let it show. */
export function backing(centre: Position, width: number, height: number, opacity = 1): Markup {
  return box(centre, width, height, COLOURS.paper, {
    'fill-opacity': opacity,
    stroke: 'none',
    class: 'paper',
  });
}

export function line(points: readonly Position[], colour: string, extra: Attributes = {}): Markup {
  const d = points
    .map(([x, y], index) => `${index === 0 ? 'M' : 'L'}${round(x)} ${round(y)}`)
    .join('');
  return element('path', {
    d,
    fill: 'none',
    stroke: colour,
    'stroke-linejoin': 'round',
    'stroke-linecap': 'round',
    ...extra,
  });
}

/** A filled head whose tip is at `tip`, pointing away from `from`. */
export function arrowhead(from: Position, tip: Position, colour: string, size = 7): Markup {
  const angle = Math.atan2(tip[1] - from[1], tip[0] - from[0]);
  const corner = (turn: number): Position => [
    tip[0] - size * Math.cos(angle + turn),
    tip[1] - size * Math.sin(angle + turn),
  ];
  return element('polygon', {
    points: [tip, corner(0.45), corner(-0.45)].map((at) => at.map(round).join(',')).join(' '),
    fill: colour,
  });
}

export function arrow(points: readonly Position[], colour: string, extra: Attributes = {}): Child {
  return [
    line(points, colour, { 'stroke-width': 2, ...extra }),
    arrowhead(points.at(-2)!, points.at(-1)!, colour),
  ];
}

function moved([x, y]: Position, content: Child): Markup {
  return element('g', { transform: `translate(${round(x)} ${round(y)})` }, content);
}

/** Panels from left to right, centred on one line or hanging from it. */
export function beside(
  panels: readonly Panel[],
  gap = 32,
  align: 'middle' | 'top' = 'middle',
): Panel {
  const height = Math.max(0, ...panels.map((panel) => panel.height));
  let x = 0;
  const content = panels.map((panel) =>
    moved(
      [
        (x += panel.width + gap) - panel.width - gap,
        align === 'top' ? 0 : (height - panel.height) / 2,
      ],
      panel.content,
    ),
  );
  return { width: Math.max(0, x - gap), height, content };
}

/** Panels from top to bottom, flush left. */
export function stacked(panels: readonly Panel[], gap = 16): Panel {
  let y = 0;
  const content = panels.map((panel) =>
    moved([0, (y += panel.height + gap) - panel.height - gap], panel.content),
  );
  return {
    width: Math.max(0, ...panels.map((panel) => panel.width)),
    height: Math.max(0, y - gap),
    content,
  };
}

/** Panels in as many rows as it takes to stay within `width`. */
export function wrapped(panels: readonly Panel[], width: number, gap = 24, rowGap = gap): Panel {
  const rows: Panel[][] = [];
  let filled = Infinity;
  for (const panel of panels) {
    if (filled + panel.width > width) {
      rows.push([]);
      filled = 0;
    }
    rows.at(-1)!.push(panel);
    filled += panel.width + gap;
  }
  return stacked(
    rows.map((row) => beside(row, gap, 'top')),
    rowGap,
  );
}

export function caption(text: string, style: LabelStyle = { tone: 'muted' }): Panel {
  const size = style.size ?? 12;
  return {
    width: textWidth(text, size) * (style.bold ? 1 : 0.9),
    height: size + 2,
    content: label([0, size / 2], text, { ...style, anchor: 'start' }),
  };
}

/** A panel under its heading, which a remark may follow. */
export function headed(heading: string, panel: Panel, remark?: string): Panel {
  const parts = [caption(heading, { size: 13, bold: true }), ...(remark ? [caption(remark)] : [])];
  return stacked([beside(parts, 14), panel], 8);
}

/** A number or name along the edge of an array, table or chart. */
export function tick(at: Position, text: string | number): Markup {
  return label(at, String(text), { size: 11, tone: 'muted' });
}

/** A whole SVG file: a title, the picture, and lines of legend below. */
export function svgDocument(title: string, body: Panel, legend: readonly string[] = []): string {
  const margin = 20;
  const page = stacked([
    caption(title, { size: 17, bold: true }),
    body,
    stacked(
      legend.map((text) => caption(text)),
      4,
    ),
  ]);
  const [width, height] = [Math.ceil(page.width + 2 * margin), Math.ceil(page.height + 2 * margin)];
  const root = {
    xmlns: 'http://www.w3.org/2000/svg',
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    role: 'img',
    'font-family': 'system-ui, Helvetica, Arial, sans-serif',
  };
  const background = element('rect', { width, height, fill: COLOURS.paper, class: 'paper' });
  return `${element('svg', root, tooltip(title), background, moved([margin, margin], page.content))}\n`;
}
