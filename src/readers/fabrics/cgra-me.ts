// CGRA-ME's architecture language, as far as <mesh> and <diagonal> go.
import { InputError, quote } from '../../base/errors.js';
import type { Source } from '../../base/files.js';
import { LIMITS } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { parseXml, within, type Element } from '../graphs/xml-syntax.js';
import { ModuleReader, childrenOf, type Contents } from './cgra-me-modules.js';
import { tilesOf, type FabricSketch } from './sketch.js';

const KNOWN_ATTRIBUTE = /^((in|out)-\w+|io|rows?|cols?|module|mode|name)$/;

/** The one child of an element, which has one of some names. */
function onlyChild(reader: ModuleReader, parent: Element, ...names: string[]): Element {
  const children = childrenOf(parent);
  const wanted = children.find(({ name }) => names.includes(name));
  const other = children.find((child) => child !== wanted);
  const expected = `<${parent.name}> must hold one <${names.join('> or <')}>`;
  if (other) reader.fail(other, `this <${other.name.slice(0, 60)}> is not supported: ${expected}`);
  return wanted ?? reader.fail(parent, expected);
}

/** Without the ring of I/O ports, which `row` and `col` include. */
function sizeOf(reader: ModuleReader, architecture: Element): number[] {
  return ['col', 'row'].map((axis) => {
    const outer = reader.number(architecture, [axis, `${axis}s`], 1, LIMITS.fabricSide + 2);
    const inner = reader.number(architecture, [`cgra-${axis}s`], 1, LIMITS.fabricSide);
    if (!inner && (outer ?? 0) < 3) reader.fail(architecture, `cgra-${axis}s= is missing`);
    if (inner && outer && outer !== inner + 2)
      reader.notes.push(`cgra-${axis}s=${inner} decides, though ${axis}=${outer} is not two more`);
    return inner ?? outer! - 2;
  });
}

/** The blocks of the interior form a rectangle, which repeats. */
function patternOf(reader: ModuleReader, interior: Element): (x: number, y: number) => Element {
  const blocks = childrenOf(interior);
  const count = blocks.length;
  if (count === 0 || blocks.some((block) => block.name !== 'block' || childrenOf(block).length > 0))
    reader.fail(interior, '<interior> must hold empty <block> elements, and nothing else');
  const [rows, columns] = ['row', 'col'].map((axis) =>
    reader.number(interior, [axis, `${axis}s`], 1, LIMITS.fabricSide ** 2),
  );
  const across = columns ?? (rows ? Math.ceil(count / rows) : 1);
  const down = rows ?? (columns ? Math.ceil(count / columns) : 1);
  if (across * down !== count)
    reader.fail(interior, `give row= or col=, so that the ${count} blocks make a rectangle`);
  return (x, y) => blocks[(y % down) * across + (x % across)];
}

export function readCgraMe(source: Source): FabricSketch {
  const root = parseXml(source);
  const reader = new ModuleReader(source, within(root, 'module'));
  const [{ notes }, unmodelled] = [reader, ['the wiring inside a block']];
  const [architecture, second] = within(root, 'architecture');
  if (!architecture) throw new InputError('there is no <architecture>', { file: source.file });
  if (second) reader.fail(second, 'a second <architecture>; keep one');
  // The parser closes what is left open, and a file that is cut short may lack blocks.
  if (!/<\/architecture\s*>/i.test(source.text))
    reader.fail(architecture, '<architecture> is never closed; is the file cut short?');
  const array = onlyChild(reader, architecture, 'mesh', 'diagonal');
  const interior = onlyChild(reader, array, 'interior');
  const [[width, height], blockAt] = [sizeOf(reader, architecture), patternOf(reader, interior)];
  const ignored = [array, interior, ...childrenOf(interior)]
    .flatMap(({ attribs }) => Object.keys(attribs))
    .filter((key) => !KNOWN_ATTRIBUTE.test(key));
  if (ignored.length > 0)
    notes.push(`unknown attributes are ignored: ${listed([...new Set(ignored)].map(quote))}`);
  const streams = array.attribs.io === 'every-side-port';
  if (streams)
    unmodelled.push('the ring of I/O ports (here, a stream takes a slot of a PE on the rim)');
  else notes.push('without io="every-side-port", there are no I/O ports');

  const contents = new Map<Element, Contents>();
  const tiles = tilesOf(width, height, (x, y) => {
    const block = blockAt(x, y);
    const { timing, registers, units } = obtain(contents, block, () =>
      reader.add(block, '', { timing: new Map(), registers: 0, units: 0 }),
    );
    if (units > 1) unmodelled.push('several units in a block (here, one starts a cycle)');
    const onRim = x * y === 0 || x === width - 1 || y === height - 1;
    const operations = [...timing.keys(), ...(streams && onRim ? ['input', 'output'] : [])];
    return {
      name: block.attribs.module,
      operations,
      registers,
      timing: Object.fromEntries(timing),
    };
  });
  const links = array.name === 'mesh' ? 'mesh' : 'diagonal';
  return { tool: 'CGRA-ME', tiles, links, notes, unmodelled };
}
