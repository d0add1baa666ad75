import { InputError, didYouMean, quote, unknownName } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { FABRIC_FORMAT } from '../../machines/machine.js';
import {
  dedicatedFabricSchema,
  type DedicatedFabric,
  type HardwarePort,
} from '../../machines/dedicated/fabric.js';
import { IO_LAYOUTS } from '../../machines/dedicated/geometry.js';

const SECTIONS = ['fu-model', 'switch-model', 'sub-model', 'io-model'];
/** Fabric fields by the file's name for them. */
const NUMBERS = new Map([
  ['width', 'width'],
  ['height', 'height'],
  ['ins_per_switch', 'insPerSwitch'],
  ['outs_per_switch', 'outsPerSwitch'],
]);
/** Keys that concern bit encodings, or that the fixed grid already implies. */
const IGNORED = ['out_directions', 'in_directions', 'switch_type'];
/** Keys that have only one value on this machine. */
const FIXED = new Map([
  ['topology', /^grid$/i],
  ['bw', /^1$/],
  ['bw_extra', /^0(\.0*)?$/],
  ['sb_layout', /^full$/i],
  ['ss_layout', /^full$/i],
  ['dy_layout', /^full$/i],
]);
const KEYS = [
  ...NUMBERS.keys(),
  ...FIXED.keys(),
  ...IGNORED,
  'io_layout',
  'fu_type',
  'vport_in',
  'vport_out',
];

/** Reads a Softbrain or DySER `.sbmodel` file. The FIFO length is not in it, and starts at 3. */
export function readSbmodel(
  source: Source,
  name: string,
): {
  fabric: DedicatedFabric;
  notes: string[];
  errorAt: (path: readonly PropertyKey[], cause: string) => InputError;
} {
  const { file } = source;
  const fields: Record<string, unknown> = {
    ioLayout: 'open_splyser',
    insPerSwitch: 2,
    outsPerSwitch: 2,
  };
  const peTypes = new Map<string, string[]>();
  const layout: string[][] = [];
  const ports = {
    inputPorts: new Map<number, HardwarePort>(),
    outputPorts: new Map<number, HardwarePort>(),
  };
  /** The line that set each field, layout row and port. */
  const lines = new Map<unknown, number>();
  /** The value of each key so far, with its label if it has one. */
  const given = new Map<string, string>();
  const notes: string[] = [];
  let inLayout = false;

  for (const [index, raw] of source.text.split('\n').entries()) {
    const text = raw.replace(/#.*/, '').trim();
    const place = { file, line: index + 1 };
    const fail = (problem: string): never => {
      throw new InputError(problem, place);
    };
    const whole = (digits = ''): number =>
      /^\d+$/.test(digits)
        ? Number(digits)
        : fail(`expected a whole number, found ${quote(digits)}`);
    if (!text) continue;
    if (inLayout && !/[:[]/.test(text)) {
      lines.set(layout[layout.push(text.split(/\s+/)) - 1], place.line);
      continue;
    }
    const section = /^\[(.*)\]$/.exec(text)?.[1].trim().toLowerCase();
    if (section !== undefined) {
      if (!SECTIONS.includes(section)) throw unknownName('section', section, SECTIONS, place);
      inLayout = false;
      continue;
    }
    const colon = text.indexOf(':');
    if (colon < 0) fail(`expected "key: value", found ${quote(text)}`);
    const [word, label, extra] = text.slice(0, colon).trim().split(/\s+/);
    const [key, value] = [word.toLowerCase(), text.slice(colon + 1).trim()];
    const items = value
      .split(',')
      .map((item) => item.split(':')[0].trim())
      .filter(Boolean);
    inLayout = key.endsWith('_layout') && FIXED.has(key);
    const stray = /^(fu_type|vport_)/.test(key) ? extra : label;
    if (stray && KEYS.includes(key) && !IGNORED.includes(key))
      fail(`unexpected ${quote(stray)} before the colon`);
    const subject = label ? `${key} ${label}` : key;
    if ((given.get(subject) ?? value) !== value && !IGNORED.includes(key))
      notes.push(
        `line ${place.line} of ${name} gives ${subject} again, and replaces the earlier one`,
      );
    given.set(subject, value);

    if (NUMBERS.has(key)) {
      fields[NUMBERS.get(key)!] = whole(value);
      lines.set(NUMBERS.get(key), place.line);
    } else if (FIXED.has(key)) {
      if (!FIXED.get(key)!.test(value)) fail(`"${word}: ${value}" is not supported`);
      if (inLayout) lines.set('layout', place.line);
    } else if (key === 'io_layout') {
      fields.ioLayout = IO_LAYOUTS.find((known) => known === value.toLowerCase());
      if (!fields.ioLayout) throw unknownName('io_layout', value, IO_LAYOUTS, place);
    } else if (key === 'fu_type') {
      const joined = value
        .split(',')
        .find((item) => item.split(':').length > 2 || /\s/.test(item.split(':')[0].trim()));
      if (joined) fail(`a comma is missing in ${quote(joined.trim())}`);
      peTypes.set(label ?? fail('FU_TYPE needs a name'), items);
      lines.set(items, place.line);
    } else if (key === 'vport_in' || key === 'vport_out') {
      const port = { id: whole(label), lanes: items.map(whole) };
      ports[key === 'vport_in' ? 'inputPorts' : 'outputPorts'].set(port.id, port);
      lines.set(port, place.line);
    } else if (!IGNORED.includes(key)) {
      fail(`${quote(word)} is not supported${didYouMean(key, KEYS)}`);
    }
  }

  const missing = ['width', 'height', 'layout'].find((field) => !lines.has(field));
  if (missing)
    throw new InputError(
      `the model has no "${missing === 'layout' ? 'SB_LAYOUT' : missing}:" line`,
      { file },
    );
  const spelling = (type: string): string =>
    peTypes.has(type)
      ? type
      : ([...peTypes.keys()].find((known) => known.toLowerCase() === type.toLowerCase()) ?? type);
  const lists: Record<string, unknown[]> = { layout };
  for (const [field, byId] of Object.entries(ports))
    if (byId.size > 0) lists[field] = [...byId.values()];
  const parsed = dedicatedFabricSchema.safeParse({
    ...FABRIC_FORMAT,
    machine: 'dedicated',
    name,
    ...fields,
    ...lists,
    peTypes: Object.fromEntries(peTypes),
    layout: layout.map((row) => row.map(spelling)),
  });
  const errorAt = ([, type]: readonly PropertyKey[], cause: string): InputError =>
    new InputError(cause, { file, line: lines.get(peTypes.get(String(type))) });
  if (parsed.success) return { fabric: parsed.data, notes, errorAt };
  const [{ path, message, code }] = parsed.error.issues;
  const line = lines.get(lists[String(path[0])]?.[Number(path[1])]) ?? lines.get(path[0]);
  throw new InputError(code === 'custom' ? message : `${String(path[0])}: ${message}`, {
    file,
    line,
  });
}
