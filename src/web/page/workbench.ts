// Runs the form's problem, and shows what comes of it.
import { isFabricFile } from '../../readers/fabrics/formats.js';
import type { Source } from '../../base/files.js';
import type { Progress } from '../../schedulers/search.js';
import type { ScheduleResult } from '../../workbench/result.js';
import type { View } from '../actions.js';
import { call, type Failure } from './api.js';
import { byId, download, make, setChoices, showPicture } from './dom.js';
import { createForm, type Form } from './form.js';
import { ModelView } from './model-view.js';
import { linkOnHover, listenForGestures, placeOf } from './picture.js';
import { Player } from './player.js';
import { save, state } from './state.js';
import { showStatus, summaryOf } from './status.js';

const reopen = (result: ScheduleResult, throttle = true): Promise<View> =>
  call<'open'>('open', { source: { file: 'result.json', text: JSON.stringify(result) }, throttle });

async function sourceOf(file: File): Promise<Source> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return call<'decode'>('decode', { file: file.name, base64 });
}

class Workbench {
  private readonly holder = byId('picture');
  private readonly player = new Player(this.holder);
  private readonly model = new ModelView(this.holder, this.player);
  private view?: View;
  private running?: { ticket: string; abandon: AbortController };

  constructor(private readonly form: Form) {
    linkOnHover(this.holder);
    listenForGestures(this.holder, {
      select: (subject) => this.model.select(subject),
      drop: (node, resource) => this.pin(node, resource),
    });
    const guarded =
      (work: () => unknown) =>
      async (event?: Event): Promise<void> => {
        if (event?.type === 'submit') event.preventDefault();
        try {
          await work();
        } catch (failure) {
          form.showFailure(failure as Failure);
        }
      };
    byId('form').onsubmit = guarded(() => this.run());
    document.addEventListener(
      'keydown',
      (event) => {
        if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey) || byId('workbench').hidden)
          return;
        event.preventDefault();
        void this.run();
      },
      true,
    );
    byId('stop').onclick = guarded(() => call('stop', {}, { ticket: this.running?.ticket }));
    byId('pin').onclick = () => this.pin(byId('pin-node').value, byId('pin-place').value);
    byId('throttle').onchange = guarded(async () =>
      this.player.load((await reopen(state.result!, byId('throttle').checked)).replay, true),
    );
    byId('zoom').onchange = () => byId('pictures').classList.toggle('zoomed', byId('zoom').checked);
    byId('keep').onclick = () => this.keep(state.kept ? undefined : this.view);
    byId('save-result').onclick = () =>
      download(`${state.result!.kernel.name}.json`, JSON.stringify(state.result, null, 1));
    byId('save-svg').onclick = () => download(`${state.result!.kernel.name}.svg`, this.view!.svg!);
    byId('open').onclick = () => byId('file').click();
    byId('file').onchange = guarded(() => this.open(byId('file').files![0]));
    void guarded(async () => {
      if (state.result) await this.show(await reopen(state.result), false);
      if (state.kept) this.keep(await reopen(state.kept));
    })();
  }

  private async open(file: File): Promise<void> {
    const source = await sourceOf(file).finally(() => (byId('file').value = ''));
    if (/"format"\s*:\s*"cgra-schedule"/.test(source.text))
      await this.show(await call<'open'>('open', { source }), true);
    else if (isFabricFile(source)) this.form.loadFabric(source);
    else this.form.loadKernel(source);
  }

  private async run(): Promise<void> {
    this.running?.abandon.abort();
    const running = (this.running = {
      ticket: String(Math.random()),
      abandon: new AbortController(),
    });
    const [history, started] = [[] as Progress[], performance.now()];
    const tick = (): void =>
      showStatus(
        'searching',
        { bound: {}, ...history.at(-1), seconds: (performance.now() - started) / 1000 },
        history,
      );
    const timer = setInterval(tick, 100);
    byId('stop').disabled = false;
    try {
      // Choices that the fabric has made void are dropped first.
      await this.form.setting;
      const view = await call<'schedule'>('schedule', state.request, {
        ...running,
        signal: running.abandon.signal,
        onProgress: (progress: Progress) => history.push(progress),
      });
      clearInterval(timer);
      this.form.showFailure();
      await this.show(view, true);
    } catch (failure) {
      if (running.abandon.signal.aborted) return;
      for (const id of ['status', 'convergence']) byId(id).replaceChildren();
      this.form.showFailure(failure as Failure);
    } finally {
      clearInterval(timer);
      if (this.running === running) byId('stop').disabled = true;
    }
  }

  private pin(node: string, resource?: string): void {
    const others = Object.entries(state.request.pins ?? {}).filter(([other]) => other !== node);
    state.request.pins = Object.fromEntries(resource ? [...others, [node, resource]] : others);
    this.showPins();
    void this.run();
  }

  private showPins(): void {
    const chips = Object.entries(state.request.pins ?? {}).map(([node, resource]) =>
      make('button', { title: 'Unpin', onclick: () => this.pin(node) }, `${node} → ${resource} ×`),
    );
    byId('pins').replaceChildren(...chips);
  }

  private keep(view?: View): void {
    state.kept = view?.result;
    save();
    const picture = make('div');
    if (view?.svg) showPicture(picture, view.svg);
    linkOnHover(picture);
    byId('kept').replaceChildren(
      make('figcaption', {}, view ? summaryOf(view.result) : ''),
      picture,
    );
    byId('kept').hidden = !view;
    byId('keep').textContent = view ? 'End comparison' : 'Keep to compare';
    byId('caption').textContent = view && state.result ? summaryOf(state.result) : '';
  }

  private async show(view: View, playing: boolean): Promise<void> {
    const { result, svg, replay, violations, objectives, loopLines } = (this.view = view);
    state.result = result;
    save();
    showStatus(
      violations.length > 0 ? 'invalid' : result.status,
      { best: result.metrics, bound: result.bound, seconds: result.seconds },
      result.history,
    );
    if (svg) showPicture(this.holder, svg);
    else
      this.holder.replaceChildren(
        make('p', { className: 'hint' }, result.reason ?? 'The verifier rejects this schedule.'),
      );
    byId('caption').textContent = state.kept ? summaryOf(result) : '';
    byId('throttle').checked = true;
    byId('throttling').hidden = !('mismatch' in result.metrics);
    this.player.load(replay, playing);
    const reasons = Object.entries(result.reasons).map(
      ([name, reason]) => `Why ${name} is at least ${result.bound[name]}: ${reason}`,
    );
    byId('notes').replaceChildren(
      ...[
        ...violations.map(({ rule, message }) => `${rule}: ${message}`),
        ...loopLines.map((line) => `The schedule ${line}`),
        ...reasons,
        ...result.notes,
      ].map((note) => make('li', {}, note)),
    );

    const setting = await this.form.setting;
    const marks = [...this.holder.querySelectorAll<SVGElement>('[data-resource], [data-link]')];
    const places = [...new Set(marks.flatMap((mark) => placeOf(mark) ?? []))];
    setChoices(
      byId('pin-node'),
      (setting?.nodes ?? [])
        .filter((_, node) => result.kernel.nodes[node]?.kind === 'op')
        .map((value) => ({ value })),
      byId('pin-node').value,
    );
    setChoices(
      byId('pin-place'),
      places.map((value) => ({ value })),
      byId('pin-place').value,
    );
    byId('tools').hidden = false;
    byId('pinning').hidden = !setting?.takesPins || !svg;
    byId('save-svg').disabled = !svg;
    this.showPins();
    const links = marks
      .flatMap(({ dataset }) => dataset.link ?? [])
      .filter((link) => !link.includes('/'));
    const ours = svg && setting?.fabric === result.fabric.name;
    this.model.follow(
      [...(setting?.nodes ?? []), ...places, ...links],
      ours ? Object.fromEntries(objectives.map((name) => [name, result.metrics[name]])) : undefined,
    );
  }
}

export async function startWorkbench(): Promise<void> {
  new Workbench(createForm(await call<'catalog'>('catalog')));
  byId('run').disabled = false;
}
