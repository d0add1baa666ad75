// Cuts a program's standard output into answers: JSON objects, each of which starts a line.
import { LIMITS } from '../../base/limits.js';

/** Keeps little, whatever it is fed: one unfinished answer, and the first line that was none. */
export class AnswerSplitter {
  /** How many characters were in no answer. */
  stray = 0;
  firstStray = '';
  private parts: string[] = [];
  private size = 0;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private atLineStart = true;
  /** The last character outside a string that was no blank. */
  private last = '';

  constructor(private readonly found: (text: string) => void) {}

  get overlong(): boolean {
    return this.size > LIMITS.fileBytes;
  }

  write(chunk: string): void {
    for (let at = 0; at < chunk.length;)
      at = this.depth > 0 ? this.readAnswer(chunk, at) : this.readBetween(chunk, at);
  }

  /** Hands over an unfinished answer as it is, for the parser to object to. */
  flush(): void {
    if (this.size > 0) this.found(this.parts.join(''));
    [this.parts, this.size, this.depth, this.inString, this.escaped] = [[], 0, 0, false, false];
  }

  private readBetween(chunk: string, at: number): number {
    const char = chunk[at];
    if (this.atLineStart && char === '{') {
      [this.parts, this.size, this.depth, this.last] = [[char], 1, 1, char];
      return at + 1;
    }
    const blank = this.atLineStart && char.trim() === '';
    const end = blank ? at + 1 : chunk.indexOf('\n', at) + 1 || chunk.length;
    this.stray += end - at;
    if (!blank) this.firstStray ||= chunk.slice(at, Math.min(end, at + 100)).trim();
    this.atLineStart = blank || chunk[end - 1] === '\n';
    return end;
  }

  private readAnswer(chunk: string, from: number): number {
    let [at, over] = [from, false];
    for (; at < chunk.length && !over; at++) {
      const char = chunk[at];
      if (this.inString) {
        over = char === '\n';
        this.inString = this.escaped || char !== '"';
        this.escaped = !this.escaped && char === '\\';
      } else if (char === '{' && !'[,:'.includes(this.last)) {
        // No JSON has an object here, so this one is a new answer after a broken one.
        over = true;
        break;
      } else if (char > ' ') {
        this.inString = char === '"';
        this.depth += char === '{' ? 1 : char === '}' ? -1 : 0;
        this.last = char;
        over = this.depth === 0;
      }
    }
    this.parts.push(chunk.slice(from, at));
    this.size += at - from;
    if (over) this.flush();
    return at;
  }
}
