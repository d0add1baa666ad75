// What any machine's picture can do, through its data-node, data-value and data-resource marks.
import { makeSvg } from './dom.js';

export interface Gestures {
  select(subject: string): void;
  drop(node: string, resource: string): void;
}

const marked = (target: EventTarget | null, selector: string): SVGElement | null => (target as Element | null)?.closest?.<SVGElement>(selector) ?? null;

/** The PE that a mark stands for, where it stands for one. */
export function placeOf(mark: SVGElement | null): string | undefined {
  const name = mark?.dataset.pin ?? mark?.dataset.resource;
  return name?.startsWith('pe:') ? name : undefined;
}

/** A mark's bounds in the coordinates of the whole picture. */
export function boundsOf(mark: SVGGraphicsElement): DOMRect {
  const toPicture = mark.ownerSVGElement!.getScreenCTM()!.inverse();
  const { left, top, right, bottom } = mark.getBoundingClientRect();
  const [from, to] = [new DOMPoint(left, top), new DOMPoint(right, bottom)].map((corner) => corner.matrixTransform(toPicture));
  return new DOMRect(from.x, from.y, to.x - from.x, to.y - from.y);
}

/** An empty layer above the picture, in place of the last one. */
export function freshOverlay(holder: HTMLElement): SVGElement {
  holder.querySelector('.overlay')?.remove();
  return holder.querySelector('svg')!.appendChild(makeSvg('g', { class: 'overlay' }));
}

/** Hovering over a node, or over anything that carries its value, lights up all of it. */
export function linkOnHover(holder: HTMLElement): void {
  const light = (node?: string): void => {
    holder.classList.toggle('linking', node !== undefined);
    for (const mark of holder.querySelectorAll<SVGElement>('[data-node], [data-value]')) mark.classList.toggle('linked', (mark.dataset.node ?? mark.dataset.value) === node);
  };
  holder.addEventListener('pointerover', ({ target }) => {
    const mark = marked(target, '[data-node], [data-value]');
    light(mark?.dataset.node ?? mark?.dataset.value);
  });
  holder.addEventListener('pointerleave', () => light());
}

/** A click selects a node or link; dragging a node onto a PE drops it there. */
export function listenForGestures(holder: HTMLElement, { select, drop }: Gestures): void {
  let dragged: SVGElement | null = null;
  const labelOf = (mark: SVGElement | null): string | undefined =>
    mark ? holder.querySelector<SVGElement>(`[data-label][data-node="${Number(mark.dataset.node)}"]`)?.dataset.label : undefined;
  const aim = (at: SVGElement | null): void => {
    holder.querySelector('.target')?.classList.remove('target');
    if (dragged && at !== dragged && placeOf(at)) at!.classList.add('target');
  };
  const under = ({ clientX, clientY }: PointerEvent): SVGElement | null => marked(document.elementFromPoint(clientX, clientY), '[data-resource]');
  holder.addEventListener('pointerdown', ({ target }) => (dragged = marked(target, '[data-node]')));
  holder.addEventListener('pointermove', (event) => aim(under(event)));
  document.addEventListener('pointerup', (event) => {
    const [node, place, moved] = [labelOf(dragged), placeOf(under(event)), under(event) !== dragged];
    dragged = null;
    aim(null);
    if (node && place && moved) drop(node, place);
  });
  holder.addEventListener('click', ({ target }) => {
    const subject = labelOf(marked(target, '[data-node]')) ?? marked(target, '[data-link]')?.dataset.link ?? placeOf(marked(target, '[data-resource]'));
    if (subject) select(subject);
  });
}
