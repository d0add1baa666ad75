// Checks an LRAT proof that clauses have no solution. Each of its lines adds a clause, and names the
// earlier clauses that, read in order, turn the negation of the new one into a conflict.
import type { Cnf } from './cnf.js';

class Broken extends Error {}

/** Receives a proof's lines. The arrays are reused from one line to the next. */
interface Lines {
  add(id: number, literals: readonly number[], hints: readonly number[]): void;
  remove(ids: readonly number[]): void;
}

class Checker implements Lines {
  refuted = false;
  private readonly clauses = new Map<number, readonly number[]>();
  /** At `offset + literal`: the number of the last line in which that literal was made false. */
  private readonly falseIn: Float64Array;
  private readonly offset: number;
  private line = 0;

  constructor({ clauses, variableCount }: Cnf) {
    clauses.forEach((clause, index) => this.clauses.set(index + 1, clause));
    this.offset = variableCount;
    this.falseIn = new Float64Array(2 * variableCount + 1);
  }

  add(id: number, literals: readonly number[], hints: readonly number[]): void {
    const stray = literals.find((literal) => Math.abs(literal) > this.offset);
    if (stray) throw new Broken(`clause ${id} has the unknown variable ${Math.abs(stray)}`);
    if (!this.follows(id, literals, hints))
      throw new Broken(`clause ${id} does not follow from the clauses that it cites`);
    this.clauses.set(id, [...literals]);
    this.refuted ||= literals.length === 0;
  }

  remove(ids: readonly number[]): void {
    for (const id of ids) this.clauses.delete(id);
  }

  private follows(id: number, literals: readonly number[], hints: readonly number[]): boolean {
    const { falseIn, offset } = this;
    const line = ++this.line;
    for (const literal of literals) {
      if (falseIn[offset - literal] === line) return true;
      falseIn[offset + literal] = line;
    }
    for (const hint of hints) {
      if (hint < 0) throw new Broken(`clause ${id} needs the RAT rule, which is not supported`);
      const clause = this.clauses.get(hint);
      if (!clause) throw new Broken(`clause ${id} cites clause ${hint}, which does not exist`);
      let open = 0;
      for (const literal of clause) {
        if (falseIn[offset + literal] === line || literal === open) continue;
        if (open !== 0) return false;
        open = literal;
      }
      if (open === 0) return true;
      falseIn[offset - open] = line;
    }
    return false;
  }
}

const [ADD, DELETE, MINUS, DIGIT_0] = [...'ad-0'].map((letter) => letter.charCodeAt(0));

/** Gathers numbers into lines: "ID LITERALS 0 HINTS 0", or a deletion, "IDS 0". */
class Assembler {
  deleting = false;
  private id?: number;
  private readonly parts: [number[], number[]] = [[], []];
  private part = 0;

  constructor(private readonly lines: Lines) {}

  /** True when the number ends a line. */
  take(number: number): boolean {
    const [first, second] = this.parts;
    if (this.id === undefined && !this.deleting) this.id = number;
    else if (number !== 0) this.parts[this.part].push(number);
    else if (!this.deleting && this.part === 0) this.part = 1;
    else {
      if (this.deleting) this.lines.remove(first);
      else this.lines.add(this.id!, first, second);
      first.length = second.length = this.part = 0;
      [this.id, this.deleting] = [undefined, false];
      return true;
    }
    return false;
  }
}

/** A line opens with "a" or "d"; a number is twice its size plus its sign, seven bits to a byte. */
function binaryReader(assembler: Assembler): (byte: number) => void {
  let [inLine, value, scale] = [false, 0, 1];
  return (byte) => {
    if (!inLine) {
      if (byte !== ADD && byte !== DELETE) throw new Broken('it is not in the LRAT format');
      [inLine, assembler.deleting] = [true, byte === DELETE];
      return;
    }
    value += (byte & 127) * scale;
    scale *= 128;
    if (byte >= 128) return;
    if (!Number.isSafeInteger(value)) throw new Broken('it is not in the LRAT format');
    inLine = !assembler.take(value % 2 === 0 ? value / 2 : (1 - value) / 2);
    value = 0;
    scale = 1;
  };
}

function textReader(assembler: Assembler): (byte: number) => void {
  let [inNumber, value, sign] = [false, 0, 1];
  return (byte) => {
    if (byte >= DIGIT_0 && byte <= DIGIT_0 + 9) {
      inNumber = true;
      value = 10 * value + byte - DIGIT_0;
    } else if (byte === MINUS) sign = -1;
    else if (byte === DELETE) assembler.deleting = true;
    else if (byte > 32) throw new Broken('it is not in the LRAT format');
    else if (inNumber) {
      assembler.take(sign * value);
      [inNumber, value, sign] = [false, 0, 1];
    }
  };
}

/** Why the proof, binary or text, fails to refute the clauses; undefined if it does refute them. */
export async function lratFault(
  cnf: Cnf,
  proof: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<string | undefined> {
  const checker = new Checker(cnf);
  const assembler = new Assembler(checker);
  let read: ((byte: number) => void) | undefined;
  try {
    for await (const chunk of proof) {
      read ??= (chunk[0] === ADD || chunk[0] === DELETE ? binaryReader : textReader)(assembler);
      for (let at = 0; at < chunk.length && !checker.refuted; at++) read(chunk[at]);
      if (checker.refuted) return undefined;
    }
  } catch (error) {
    if (error instanceof Broken) return error.message;
    throw error;
  }
  return 'it ends before it derives the empty clause';
}
