// Tells graphs from the other things that JSON, XML and CSV files hold, without parsing them.
import { extname } from 'node:path';
import type { Source } from '../../base/files.js';

/** Titles, comments and headers come within this many characters. */
const HEAD = 4_000;

export const SOURCE_TITLE = /^(source|src|from|tail|producer|pred|parent)([_ ]?(id|node))?$/i;
export const TARGET_TITLE =
  /^(target|tgt|dst|dest|destination|to|head|sink|consumer|succ|child)([_ ]?(id|node))?$/i;

/** Past blank lines, comments and a code fence. */
const openingOf = (text: string): string =>
  text
    .slice(0, HEAD)
    .replace(/^[ \t]*(\/\/|#|```).*/gm, '')
    .replace(/\/\*[^]*?\*\//, '')
    .trimStart();

export function isGraphml({ text }: Source): boolean {
  return openingOf(text).startsWith('<') && /<graphml[\s>]/.test(text);
}

export function isNodeLink({ text }: Source): boolean {
  return (
    openingOf(text).startsWith('{') &&
    /"nodes"\s*:\s*\[/.test(text) &&
    /"(links|edges)"\s*:\s*\[/.test(text) &&
    !/"format"\s*:\s*"cgra-(?!kernel)/.test(text)
  );
}

export function isMapperJson({ text }: Source): boolean {
  return /^\[\s*\{/.test(openingOf(text)) && /"(fu|opt|org_opt)"\s*:/.test(text);
}

export function isSatMapItEdges({ file, text }: Source): boolean {
  if (/^\.(csv|json|xml)$/i.test(extname(file)) || hasEdgeHeader({ file, text })) return false;
  return /_edges$/.test(file) || /^\d+([ \t]+\d+){3}[ \t]*(\n|$)/.test(openingOf(text));
}

export function hasEdgeHeader({ text }: Source): boolean {
  if (/^[[{<]/.test(openingOf(text))) return false;
  const lines = text
    .slice(0, HEAD)
    .split('\n')
    .filter((line) => /\w/.test(line));
  return lines.slice(0, 6).some((line) => {
    const cells = line.replace(/^\s*#|"/g, '').split(/[,;\t]/.test(line) ? /[,;\t]/ : ' ');
    const titles = cells.map((cell) => cell.trim()).filter(Boolean);
    const at = (title: RegExp): number => titles.findIndex((each) => title.test(each));
    // A sentence may hold "from" and "to" as well.
    const isSentence = !/[,;\t]/.test(line) && at(SOURCE_TITLE) + at(TARGET_TITLE) !== 1;
    return at(SOURCE_TITLE) >= 0 && at(TARGET_TITLE) >= 0 && !isSentence;
  });
}

/** For a file of no known format that is part of a graph, or may be one. */
export function adviceOn({ file, text }: Source): string {
  if (/_(nodes|constants)$/.test(file)) return '; for a graph of SAT-MapIt, name its _edges file';
  if (/_(node|edge)\.txt$/.test(file)) return '; for a graph of CCF, name its loop_NDFG.dot';
  const isTable = /^\w+[ \t,;]+\w+.*\n\w+[ \t,;]+\w/.test(openingOf(text));
  return isTable ? '; for a table, say --read-as edges or --read-as weights' : '';
}
