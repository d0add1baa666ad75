import type { Model } from '../model.js';
import type { Row } from '../rows.js';

const LONGEST = 90;

/** Makes names that every file format accepts, and keeps them distinct. */
function safeNames(names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name, index) => {
    const plain = name
      .replace(/\b(pe|sw|exit|reg|out|in):(\d+),(\d+)/g, '$1$2.$3')
      .replace(/\[(\d+)\]/g, '.$1')
      .replaceAll(':', '')
      .replaceAll('>', '~')
      .replace(/[^\w.(),~]/g, '_')
      .slice(0, LONGEST);
    // LP readers take a bare word for a keyword, and a leading digit or "e1" for a number.
    const start = /^([a-df-z]|e[a-df-z]).*\(/i.test(plain) ? plain : `x(${plain})`;
    const unique = taken.has(start) ? `${start}#${index}` : start;
    taken.add(unique);
    return unique;
  });
}

/** The name of variable v is at index v. */
export function variableNames(model: Model): string[] {
  return ['', ...safeNames(model.variables.map(({ name }) => name))];
}

export function rowNames(rows: readonly Row[]): string[] {
  return safeNames(rows.map(({ source }) => `${source.family}(${source.subject})`));
}

/** Users' text on one line, so that it cannot leave the comment that holds it. */
export function oneLine(text: string): string {
  return text.replace(/[^\x20-\x7e]+/g, ' ');
}
