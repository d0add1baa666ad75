// Parts of the pictures of arrays that are drawn cell by cell.
import { arrowhead, box, colourOf, element, label, line, tooltip } from './svg.js';
import type { Attributes, Child, Position } from './svg.js';

/** A cell that holds a node: its name and, below it, a detail such as its operation. */
export function nodeCell(
  centre: Position,
  [width, height]: Position,
  node: number,
  name: string,
  detail: string,
  extra: Attributes = {},
): Child {
  const [x, y] = centre;
  const lines = height >= 30 && detail !== '';
  return element(
    'g',
    { 'data-node': node },
    tooltip(`${name} ${detail}`),
    box(centre, width, height, colourOf(node), extra),
    label([x, lines ? y - 6 : y], name, { size: 11, bold: true, width: width - 3 }),
    lines && label([x, y + 8], detail, { size: 9, tone: 'muted', width: width - 3 }),
  );
}

/** An arrow between the rims of two cells, bowed to one side so that it clears those between. */
export function bowedArrow(
  [x, y]: Position,
  [toX, toY]: Position,
  [width, height]: Position,
  bow: number,
  colour: string,
  extra: Attributes = {},
): Child {
  const length = Math.hypot(toX - x, toY - y);
  const [alongX, alongY] = [(toX - x) / length, (toY - y) / length];
  const rim = Math.min(width / 2 / Math.abs(alongX), height / 2 / Math.abs(alongY));
  const points = Array.from({ length: 13 }, (_, step): Position => {
    const along = rim + ((length - 2 * rim) * step) / 12;
    const aside = bow * (0.4 + 0.6 * Math.sin((Math.PI * step) / 12));
    return [x + alongX * along + alongY * aside, y + alongY * along - alongX * aside];
  });
  return [
    line(points, colour, { 'stroke-width': 1.5, ...extra }),
    arrowhead(points[10], points[12], colour, 6),
  ];
}
