// The pieces of a report page, and tables for LaTeX. Every cell is escaped for where it goes.
import { escapeXml } from '../../render/svg.js';

export type Table = readonly (readonly string[])[];

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff; max-width: 1200px; margin: 2rem auto; padding: 0 1.2rem; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #dde1e8; }
p, li { color: #475467; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: .25rem .55rem; border-bottom: 1px solid #dde1e8; text-align: left; }
.number { text-align: right; white-space: nowrap; }
figure { margin: 1rem 0; }
figure > svg { max-width: 100%; height: auto; }`;

const isNumeric = (table: Table, column: number): boolean =>
  table.slice(1).every((row) => /^[\d. (–)]*$/.test(row[column]));

export const paragraph = (text: string): string => `<p>${escapeXml(text)}</p>`;
export const heading = (text: string): string => `<h2>${escapeXml(text)}</h2>`;
export const figure = (svg: string): string => `<figure>${svg}</figure>`;

export function htmlTable(table: Table): string {
  const numeric = table[0].map((_, column) => isNumeric(table, column));
  const line = (row: readonly string[], index: number): string => {
    const tag = index === 0 ? 'th' : 'td';
    return `<tr>${row.map((cell, column) => `<${tag}${numeric[column] ? ' class="number"' : ''}>${escapeXml(cell)}</${tag}>`).join('')}</tr>`;
  };
  return `<div class="scroll"><table>${table.map(line).join('\n')}</table></div>`;
}

/** A page that needs no other file and runs no script. */
export function htmlPage(title: string, parts: readonly string[]): string {
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`;
  return `<!doctype html>\n<html lang="en"><head>${head}<title>${escapeXml(title)}</title><style>${STYLE}</style></head>\n<body><h1>${escapeXml(title)}</h1>\n${parts.join('\n')}\n</body></html>\n`;
}

const LATEX: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '–': '--',
  '[': '{[}',
  '*': '{*}',
};

/** A tabular for the booktabs package. */
export function latexTable(table: Table): string {
  const escape = (text: string): string =>
    text
      .replace(/\s+/g, ' ')
      .replace(/[\\^~<>|–[*&%$#_{}]/g, (character) => LATEX[character] ?? `\\${character}`);
  const [header, ...lines] = table.map((row) => `${row.map(escape).join(' & ')} \\\\`);
  const columns = table[0].map((_, column) => (isNumeric(table, column) ? 'r' : 'l')).join('');
  return [
    `\\begin{tabular}{${columns}}`,
    '\\toprule',
    header,
    '\\midrule',
    ...lines,
    '\\bottomrule',
    '\\end{tabular}',
    '',
  ].join('\n');
}
