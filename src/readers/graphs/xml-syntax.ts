// A forgiving XML parser, since Morpher's files are not well-formed. Names are in lower case.
import { DomHandler, DomUtils, Parser } from 'htmlparser2';
import { InputError, type Place } from '../../base/errors.js';
import { placeAt, type Source } from '../../base/files.js';
import { LIMITS, checkLimit } from '../../base/limits.js';

export type Element = ReturnType<typeof DomUtils.getElementsByTagName>[number];
export type Parent = Element | DomHandler['root'];

const MOST_ELEMENTS = 250_000;

export const placeOf = (source: Source, element: Element): Place =>
  placeAt(source, element.startIndex ?? 0);

export function parseXml(source: Source): Parent {
  const handler = new DomHandler(undefined, { xmlMode: true, withStartIndices: true });
  const place = (): Place => placeAt(source, parser.startIndex);
  let [elements, depth] = [0, 0];
  const given = new Map<string, string>();
  const parser: Parser = new Parser(
    {
      onparserinit: (own) => handler.onparserinit(own),
      onopentagname: () => given.clear(),
      onattribute: (name, value) => {
        if ((given.get(name) ?? value) !== value)
          throw new InputError(`${name}= is given twice, with different values`, place());
        given.set(name, value);
      },
      onopentag: (name, attributes) => {
        checkLimit('elements', ++elements, MOST_ELEMENTS, place);
        if (++depth > LIMITS.nesting)
          throw new InputError(`elements are nested more than ${LIMITS.nesting} deep`, place());
        handler.onopentag(name, attributes);
      },
      onclosetag: () => {
        depth--;
        handler.onclosetag();
      },
      ontext: (text) => handler.ontext(text),
    },
    { xmlMode: true, lowerCaseTags: true, lowerCaseAttributeNames: true },
  );
  parser.end(source.text);
  return handler.root;
}

export function within(parent: Parent, tag: string | (() => boolean)): Element[] {
  return DomUtils.getElementsByTagName(tag, parent);
}

/** The text of the first such element. */
export function textOf(parent: Parent, tag: string): string | undefined {
  const [element] = within(parent, tag);
  return element && DomUtils.textContent(element).trim();
}
