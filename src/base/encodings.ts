// Turns the bytes of a text file into characters.
import { isUtf8 } from 'node:buffer';

/** Stands before the two hex digits of a byte whose code page is unknown. It is a letter. */
export const BYTE_MARK = 'ẋ';

/** In these, the second byte of a character can be one that ASCII uses, such as a backslash. */
const DOUBLE_BYTE = ['shift_jis', 'gbk', 'big5'];
const MOST_STRAYS = 100;

function strictly(encoding: string | undefined, bytes: Uint8Array): string | undefined {
  try {
    return encoding && new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function unicodeEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/** Unless it is streaming, Node reads this code page as Latin-1, which has no euro sign. */
const western = (bytes: Uint8Array): string =>
  new TextDecoder('windows-1252').decode(bytes, { stream: true });

/** The text, if it is UTF-8 but for a few bytes that another editor left. */
function repairedUtf8(bytes: Buffer, raw: string): string | undefined {
  const strays: [number, number][] = [];
  let valid = 0;
  for (const { 0: run, index } of raw.matchAll(/[\x80-\xff]+/g)) {
    if (isUtf8(bytes.subarray(index, index + run.length))) valid += run.length;
    else if (run.length > 2 || strays.push([index, index + run.length]) > MOST_STRAYS)
      return undefined;
  }
  if (valid < 4 * strays.length) return undefined;
  const pieces = strays.map(
    ([start, end], at) =>
      bytes.toString('utf8', strays[at - 1]?.[1] ?? 0, start) + western(bytes.subarray(start, end)),
  );
  return pieces.join('') + bytes.toString('utf8', strays.at(-1)?.[1]);
}

/** `raw` has a character for each byte. Western text has its accents among ASCII letters. */
function looksWestern(raw: string, isDoubleByte: boolean): boolean {
  const unusedByte = /[\x81\x83\x8d\x8f\x90\x9d]|\x82[\x80-\xff]/;
  const wordWithoutAscii = /(?<![a-z\x80-\xff])[\xc0-\xd6\xd8-\xf6\xf8-\xff]{2}(?![a-z])/i;
  const longRun = /(?=[\x80-\x9f\xa1-\xff]{4})[\x80-\xff]{0,3}[\xc0-\xd6\xd8-\xf6\xf8-\xff]/;
  const splitCharacter = /[\x81-\xbf][\\^{}`~@]/;
  const signs = [unusedByte, wordWithoutAscii, longRun, ...(isDoubleByte ? [splitCharacter] : [])];
  return !signs.some((sign) => sign.test(raw));
}

/** Spells out every byte of each character that is not ASCII, so that no two names become one. */
function spelledOut(bytes: Uint8Array, isDoubleByte: boolean): string {
  const spellings = Array.from({ length: 256 }, (_, byte) =>
    Buffer.from(BYTE_MARK + byte.toString(16).toUpperCase()),
  );
  const text = Buffer.allocUnsafe(bytes.length * spellings[255].length);
  let [length, isSecond] = [0, false];
  for (const byte of bytes) {
    if (byte >= 0x80 || (isSecond && byte >= 0x40)) length += spellings[byte].copy(text, length);
    else text[length++] = byte;
    isSecond = isDoubleByte && !isSecond && byte >= 0x80;
  }
  return text.toString('utf8', 0, length);
}

function fromCodePage(bytes: Buffer): string {
  const raw = bytes.toString('latin1');
  const declared = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(raw)?.[1];
  const known = strictly(declared, bytes) ?? repairedUtf8(bytes, raw);
  if (known) return known;
  const readings = DOUBLE_BYTE.map((encoding) => strictly(encoding, bytes));
  const isDoubleByte = readings.some(Boolean);
  if (looksWestern(raw, isDoubleByte)) return western(bytes);
  // Other code pages also pass for Shift-JIS, but as half-width kana, rare kanji or private use.
  const [japanese] = readings;
  const isJapanese =
    japanese &&
    /[\x81-\x98]/.test(raw) &&
    (/[\u3041-\u30fa]/.test(japanese) || !/[\uff61-\uff9f\ue000-\uf8ff]/.test(japanese));
  return isJapanese ? japanese : spelledOut(bytes, isDoubleByte);
}

/** Text from UTF-8 or UTF-16, marked or not, or from a code page by the rule in docs/formats.md. */
export function decodeText(bytes: Buffer): string {
  return strictly(unicodeEncoding(bytes), bytes) ?? fromCodePage(bytes);
}
