// Plays a recorded simulation over the picture: values on links, filled FIFO slots, and any fault.
import type { Replay } from '../replay.js';
import { byId, makeSvg } from './dom.js';
import { boundsOf, freshOverlay } from './picture.js';

const CYCLE_MILLISECONDS = 650;
const calm = matchMedia('(prefers-reduced-motion: reduce)');

/** The point at a share of the way along a link, in the coordinates of the whole picture. */
function pointOn(link: SVGGraphicsElement, share: number): DOMPoint {
  const path = link instanceof SVGGeometryElement ? link : link.querySelector<SVGGeometryElement>('path, line, polyline');
  const { x, y, width, height } = boundsOf(link);
  if (!path) return new DOMPoint(x + width / 2, y + height / 2);
  const toPicture = path.ownerSVGElement!.getScreenCTM()!.inverse().multiply(path.getScreenCTM()!);
  const along = path.getPointAtLength(share * path.getTotalLength());
  return new DOMPoint(along.x, along.y).matrixTransform(toPicture);
}

function token(text: string, from: DOMPoint, to: DOMPoint): SVGElement {
  const width = 10 + 7 * text.length;
  const made = makeSvg('g', { class: 'token' }, makeSvg('rect', { x: -width / 2, y: -8, width, height: 16, rx: 8 }), makeSvg('text', { y: 4 }, text));
  const frames = [from, to].map(({ x, y }) => ({ transform: `translate(${x}px, ${y}px)` }));
  made.animate(frames, { duration: calm.matches ? 0 : 0.8 * CYCLE_MILLISECONDS, fill: 'forwards', easing: 'ease-out' });
  return made;
}

export class Player {
  private replay?: Replay;
  private marks = new Map<string, SVGGraphicsElement>();
  private timer = 0;
  private readonly slider = byId('cycle');

  constructor(private readonly holder: HTMLElement) {
    const step = (by: number): void => (this.pause(), this.show(this.slider.valueAsNumber + by));
    byId('play').onclick = () => (this.timer ? this.pause() : this.play());
    byId('back').onclick = () => step(-1);
    byId('forward').onclick = () => step(1);
    this.slider.oninput = () => step(0);
  }

  /** Takes up the picture that is now in the holder. The controls show only if it has something to animate. */
  load(replay: Replay | undefined, playing: boolean): void {
    this.pause();
    const marks = [...this.holder.querySelectorAll<SVGGraphicsElement>('[data-link], [data-resource]')];
    this.marks = new Map(marks.map((mark) => [mark.dataset.link ?? mark.dataset.resource!, mark]));
    this.replay = replay?.frames.some((frame) => frame.some(([signal]) => this.marks.has(signal))) ? replay : undefined;
    byId('player').hidden = !this.replay;
    byId('fault').textContent = '';
    if (!this.replay) return;
    this.slider.max = String(Math.max(this.replay.frames.length - 1, this.replay.fault?.cycle ?? 0));
    this.show(0);
    if (playing && !calm.matches) this.play();
  }

  pause(): void {
    clearInterval(this.timer);
    this.timer = 0;
    byId('play').textContent = 'Play';
  }

  play(): void {
    if (this.slider.value === this.slider.max) this.show(0);
    byId('play').textContent = 'Pause';
    this.timer = window.setInterval(() => (this.slider.value === this.slider.max ? this.pause() : this.show(this.slider.valueAsNumber + 1)), CYCLE_MILLISECONDS);
  }

  private show(wanted: number): void {
    const { frames, fault, cycles } = this.replay!;
    this.slider.valueAsNumber = wanted;
    const cycle = this.slider.valueAsNumber;
    byId('clock').textContent = `cycle ${cycle} of ${fault ? fault.cycle : Math.max(cycles - 1, Number(this.slider.max))}`;
    this.holder.classList.remove('relaxed');
    for (const mark of this.holder.querySelectorAll('.active, .faulty')) mark.classList.remove('active', 'faulty');
    const overlay = freshOverlay(this.holder);
    // A hidden picture has no geometry.
    if (this.holder.offsetParent === null) return;
    for (const [signal, value] of frames[cycle] ?? []) {
      const mark = this.marks.get(signal.replace(/^fifo /, ''));
      if (!mark) continue;
      if (signal.startsWith('fifo ')) {
        const [start, end] = [pointOn(mark, 0), pointOn(mark, 1)];
        const [across, down] = [Math.sign(end.x - start.x) || 1, Math.sign(end.y - start.y)];
        for (let slot = 0; slot < Number(value); slot++) overlay.append(makeSvg('rect', { class: 'slot', x: end.x + across * (24 + 8 * slot) - 3, y: end.y + 7 * down - 4, width: 6, height: 8 }));
      } else if (mark.dataset.link) {
        overlay.append(token(value, pointOn(mark, 0), pointOn(mark, 0.6)));
      } else {
        const { right, top } = boundsOf(mark);
        mark.classList.add('active');
        overlay.append(token(value, new DOMPoint(right - 10, top + 6), new DOMPoint(right - 10, top)));
      }
    }
    const failed = fault?.cycle === cycle;
    byId('fault').textContent = failed ? `In cycle ${cycle}, ${fault.message}.` : '';
    if (failed) this.marks.get(fault.resource)?.classList.add('faulty');
  }
}
