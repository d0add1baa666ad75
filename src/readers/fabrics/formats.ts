// Tells other tools' architecture files apart by their content. The page uses this too.

const ccfRow = (key: string, value = '[^,;\\t\\n]{0,40}'): RegExp =>
  new RegExp(`^[ ",;\\t]{0,9}${key}[ "]{0,9}[,;\\t]${value}[,;\\t "]{0,99}$`, 'im');

/** A file has a format if it has all its marks. */
const MARKS = {
  'Softbrain .sbmodel': [/^[ \t]*\[sub-model\]/im],
  'CGRA-Mapper': [/"((reg|ctrlMem|bypass)Constraint|parameterizableCGRA)"\s*:/],
  'Neura or VectorCGRA': [/^[ \t{"']*(tile|(per_|multi_)?cgra)_defaults["']?[ \t]*:/m],
  Morpher: [/"ARCH"\s*:\s*\{/],
  elastic_cgra_mapper: [/"(CGRA_type|memory_io)"\s*:/],
  'CGRA-ME': [/<(cgra|architecture)[\s>]/i],
  CCF: [ccfRow('X'), ccfRow('Y')],
} satisfies Record<string, RegExp[]>;

export type ForeignFormat = keyof typeof MARKS;
export const FOREIGN_FORMATS = Object.keys(MARKS) as ForeignFormat[];

const OURS = /"format"\s*:\s*"cgra-fabric"/;
/** Kernels in these languages may quote anything in a comment or a label. */
const KERNEL_NAME = /\.(c|cc|cpp|cxx|h|hpp|dfg|dil|dot|gv|graphml)$/i;

interface Text {
  readonly file: string;
  readonly text: string;
}

export function foreignFormatOf({ file, text }: Text): ForeignFormat | undefined {
  if (OURS.test(text)) return undefined;
  if (/\.sbmodel$/i.test(file)) return 'Softbrain .sbmodel';
  return FOREIGN_FORMATS.find((format) => MARKS[format].every((mark) => mark.test(text)));
}

/** For where a file may be a kernel or a fabric. A result holds a fabric, but is none. */
export function isFabricFile(source: Text): boolean {
  if (KERNEL_NAME.test(source.file) || /"format"\s*:\s*"cgra-schedule"/.test(source.text))
    return false;
  const format = foreignFormatOf(source);
  // An edge list or a matrix may have rows named x and y too.
  if (format === 'CCF')
    return [...'XYR'].every((key) => ccfRow(key, '[ "]?\\d+').test(source.text));
  return format !== undefined || OURS.test(source.text);
}
