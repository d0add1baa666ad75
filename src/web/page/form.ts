// The left-hand side: the kernel, the fabric and how to schedule.
import type { Source } from '../../base/files.js';
import type { Catalog, Setting } from '../actions.js';
import { call, type Failure } from './api.js';
import { byId, setChoices } from './dom.js';
import { createEditor } from './editor.js';
import { listenToReading, NO_READING, offerReading, showReading } from './reading.js';
import { save, state } from './state.js';

const TYPING_MILLISECONDS = 350;
const OWN_FILE = 'file: ';

export interface Form {
  /** What the server made of the form, once it has answered without a complaint. */
  readonly setting: Promise<Setting | undefined>;
  showFailure(failure?: Failure): void;
  loadKernel(source: Source): void;
  loadFabric(source: Source): void;
}

export function createForm(catalog: Catalog): Form {
  const { request, drafts } = state;
  let typing = 0;
  let latest: Promise<Setting | undefined>;
  const editor = createEditor(byId('editor'), (text) => {
    drafts[request.kernel.file] = request.kernel.text = text;
    save();
    clearTimeout(typing);
    typing = window.setTimeout(changed, TYPING_MILLISECONDS);
  });
  const showFailure = (failure?: Failure): void => {
    byId('problem').textContent = failure?.message ?? '';
    editor.mark(failure?.message.startsWith(`${request.kernel.file}:`) ? failure : undefined);
  };

  /** Offers only what applies to this machine, and drops choices that no longer do. */
  const adapt = ({ schedulers, hasFifo, fabric, nodes, takesPins }: Setting): void => {
    const scheduler = schedulers.find(({ name }) => name === request.scheduler) ?? schedulers[0];
    const { formulations = [] } = scheduler;
    request.scheduler = scheduler.name;
    request.formulation = formulations.find((name) => name === request.formulation);
    request.pins = Object.fromEntries(
      Object.entries(request.pins ?? {}).filter(([node]) => takesPins && nodes.includes(node)),
    );
    setChoices(
      byId('scheduler'),
      schedulers.map(({ name, summary }) => ({ value: name, title: summary })),
      scheduler.name,
    );
    setChoices(
      byId('formulation'),
      formulations.map((value) => ({ value })),
      request.formulation,
    );
    byId('formulation').disabled = byId('solver').disabled = formulations.length === 0;
    byId('fifo').disabled = !hasFifo;
    byId('fabric').placeholder = fabric;
  };
  function changed(): void {
    const asked: Promise<Setting | undefined> = call<'check'>('check', request).then(
      (setting) =>
        asked === latest
          ? (showFailure(), adapt(setting), offerReading(setting), save(), setting)
          : latest,
      (failure) => (asked === latest ? void showFailure(failure) : latest),
    );
    latest = asked;
    save();
  }
  const showKernel = (): void => {
    const files = [
      ...new Set([
        ...catalog.kernels.map(({ file }) => file),
        ...Object.keys(drafts),
        request.kernel.file,
      ]),
    ];
    setChoices(
      byId('example'),
      files.map((value) => ({
        value,
        title: catalog.kernels.find(({ file }) => file === value)?.summary,
      })),
      request.kernel.file,
    );
    editor.load(request.kernel);
    showReading(request);
    byId('fabric').value =
      typeof request.fabric === 'object' ? OWN_FILE + request.fabric.file : (request.fabric ?? '');
    changed();
  };
  const textOf = (file: string): string =>
    drafts[file] ?? catalog.kernels.find((kernel) => kernel.file === file)?.text ?? '';
  const loadKernel = (source: Source): void => {
    // A fabric that suited the last kernel may not hold this one; a user's own file stays.
    Object.assign(request, {
      kernel: source,
      ...NO_READING,
      pins: {},
      fabric: typeof request.fabric === 'object' ? request.fabric : undefined,
    });
    showKernel();
  };

  byId('example').onchange = () =>
    loadKernel({ file: byId('example').value, text: textOf(byId('example').value) });
  byId('fabric').onchange = () => {
    const { value } = byId('fabric');
    if (!value.startsWith(OWN_FILE))
      Object.assign(request, { fabric: value.trim() || undefined, pins: {} });
    changed();
  };
  setChoices(
    byId('fabrics'),
    catalog.fabrics.map(({ name, summary }) => ({
      value: name.replace('WxH', '4x4'),
      text: summary,
    })),
  );
  setChoices(
    byId('solver'),
    [
      { value: '', text: 'default' },
      ...catalog.solvers.map(({ name, summary }) => ({ value: name, title: summary })),
    ],
    request.solver,
  );
  for (const field of ['scheduler', 'formulation', 'solver', 'fifo', 'timeLimit'] as const) {
    const input = byId(field);
    if (input.type === 'number') input.value = String(request[field] ?? '');
    input.onchange = () => {
      Object.assign(request, {
        [field]:
          input.value === ''
            ? undefined
            : input.type === 'number'
              ? Number(input.value)
              : input.value,
      });
      changed();
    };
  }
  listenToReading(request, changed);
  request.kernel.text = textOf(request.kernel.file);
  showKernel();
  return {
    get setting() {
      return latest;
    },
    showFailure,
    loadKernel(source) {
      drafts[source.file] = source.text;
      loadKernel(source);
    },
    loadFabric(source) {
      Object.assign(request, { fabric: source, pins: {} });
      showKernel();
    },
  };
}
