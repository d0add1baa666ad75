// The constraint families of the current problem: read them, switch them off, relax them.
import katex from 'katex';
import type { ModelView as Described } from '../actions.js';
import { call, type Answer } from './api.js';
import { byId, download, make, makeSvg, setChoices, showPicture } from './dom.js';
import { boundsOf, freshOverlay, linkOnHover, placeOf } from './picture.js';
import type { Player } from './player.js';
import { save, state } from './state.js';

const MOST_SHARES = 4;

function familyCard({ name, formula, explanation, size, matching, rows }: Described['families'][number], subject: string, changeable: boolean): HTMLElement {
  const toggle = make('input', { type: 'checkbox', checked: !state.without.includes(name), disabled: !changeable });
  toggle.onchange = () => {
    state.without = toggle.checked ? state.without.filter((other) => other !== name) : [...state.without, name];
    save();
  };
  const typeset = make('div');
  katex.render(formula, typeset, { displayMode: true, throwOnError: false });
  const count = `${size.toLocaleString('en')} constraints${subject ? `, ${matching} about ${subject}` : ''}`;
  const listing = rows.length > 0 ? [make('pre', { tabIndex: 0 }, [...rows, ...(matching > rows.length ? [`… and ${matching - rows.length} more`] : [])].join('\n'))] : [];
  return make('section', { className: 'family' }, make('label', { className: 'inline' }, toggle, make('b', {}, name), count), make('p', {}, explanation), typeset, ...listing);
}

/** Writes on each PE the nodes that the relaxation puts there, largest share first. */
function showShares(holder: HTMLElement, { shares }: NonNullable<Answer<'relax'>>): void {
  const overlay = freshOverlay(holder);
  holder.classList.add('relaxed');
  const seen = new Set<string | undefined>([undefined]);
  for (const mark of holder.querySelectorAll<SVGGraphicsElement>('[data-resource]')) {
    if (seen.has(placeOf(mark))) continue;
    seen.add(placeOf(mark));
    const here = shares.filter(({ resource }) => resource === placeOf(mark)).sort((left, right) => right.share - left.share).slice(0, MOST_SHARES);
    const { x, y, width, height } = boundsOf(mark);
    here.forEach(({ node, share }, row) => overlay.append(makeSvg('text', { class: 'share', x: x + width / 2, y: y + height / 2 + 4 + 12 * (row - (here.length - 1) / 2) }, `${node} ${share.toFixed(2)}`)));
  }
  holder.scrollIntoView({ block: 'nearest' });
}

export class ModelView {
  private readonly panel = byId<HTMLDetailsElement>('model');
  private readonly subject = byId('subject');
  private subjects: readonly string[] = [];
  private limits?: Record<string, number>;
  private asked = 0;

  constructor(holder: HTMLElement, player: Player) {
    this.panel.ontoggle = this.subject.onchange = () => this.refresh();
    this.onClick('ablate', async () => {
      const { status, violations, svg } = await call<'ablate'>('ablate', this.request());
      const headline = { legal: 'The verifier accepts this schedule.', illegal: 'The solver is satisfied, but the verifier objects:', infeasible: 'The model has no solution.', timeout: 'The solver found nothing in its time.' }[status];
      const picture = make('div');
      if (svg) showPicture(picture, svg);
      linkOnHover(picture);
      const objections = violations.slice(0, 6).map(({ rule, message }) => make('li', {}, make('b', {}, rule), `: ${message}`));
      return [make('p', { className: status === 'legal' ? 'good' : 'error' }, headline), make('ul', {}, ...objections), picture];
    });
    this.onClick('relax', async () => {
      const relaxed = await call<'relax'>('relax', this.request());
      if (!relaxed) return ['The relaxation has no solution within the time.'];
      player.pause();
      if (holder.querySelector('svg')) showShares(holder, relaxed);
      const split = new Set(relaxed.shares.filter(({ share }) => share < 1 - 1e-6).map(({ node }) => node));
      const objective = relaxed.objective === undefined ? '' : ` Its objective is ${relaxed.objective.toFixed(2)}.`;
      return [`The relaxation splits ${split.size} nodes over several places; the fabric above shows the shares.${objective}`];
    });
    this.onClick('save-model', async () => {
      const format = byId('format').value;
      download(`${state.request.kernel.file.replace(/\.\w+$/, '')}.${format}`, await call<'export'>('export', { ...this.request(), format }));
      return [];
    });
  }

  /** The model is shown at the result's own metrics, where it is known to have a solution. */
  follow(subjects: readonly string[], limits?: Record<string, number>): void {
    [this.subjects, this.limits] = [subjects, limits];
    byId('experiment').replaceChildren();
    this.select(this.subject.value, false);
  }

  select(subject: string, open = true): void {
    setChoices(this.subject, [{ value: '', text: 'everything' }, ...this.subjects.map((value) => ({ value }))], subject);
    if (open) this.panel.open = true;
    void this.refresh();
  }

  private request(): object {
    return { ...state.request, limits: this.limits, without: state.without, subject: this.subject.value || undefined };
  }

  private onClick(id: string, work: () => Promise<(Node | string)[]>): void {
    byId(id).onclick = async () => {
      byId('experiment').replaceChildren('Working…');
      byId('experiment').replaceChildren(...(await work().catch((failure) => [make('p', { className: 'error' }, failure.message)])));
    };
  }

  private async refresh(): Promise<void> {
    if (!this.panel.open) return;
    const turn = ++this.asked;
    try {
      const { name, variables, families, changeable } = await call<'model'>('model', this.request());
      if (turn !== this.asked) return;
      byId('model-size').textContent = `${variables.toLocaleString('en')} variables`;
      byId('ablate').disabled = byId('relax').disabled = !changeable;
      byId('families').replaceChildren(make('p', { className: 'hint' }, name), ...families.map((family) => familyCard(family, this.subject.value, changeable)));
    } catch (failure) {
      if (turn === this.asked) byId('families').replaceChildren(make('p', { className: 'error' }, (failure as Error).message));
    }
  }
}
