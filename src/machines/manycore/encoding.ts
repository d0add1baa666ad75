// The XR extension of RISC-V, in the custom-0 opcode.
import { InputError } from '../../base/errors.js';

const OPCODE = 0b0001011;
/** R-type, by funct7. */
const REGISTER_FORMS = ['End', 'CreateInst', 'FAlloc', 'RFAlloc', 'FBind', 'FDelete'] as const;
/** S-type, by funct3 - 1. */
const STORE_FORMS = ['WriteCM', 'Sync'] as const;

export interface XrInstruction {
  readonly name: (typeof REGISTER_FORMS)[number] | (typeof STORE_FORMS)[number];
  readonly rd?: number;
  readonly rs1?: number;
  readonly rs2?: number;
  /** The signed 12-bit offset of WriteCM and Sync. */
  readonly offset?: number;
}

export function encodeXr({ name, rd = 0, rs1 = 0, rs2 = 0, offset = 0 }: XrInstruction): number {
  if ([rd, rs1, rs2].some((register) => (register & 31) !== register))
    throw new InputError('registers are x0 to x31');
  if ((offset << 20) >> 20 !== offset) throw new InputError('an offset is from -2048 to 2047');
  const funct3 = (STORE_FORMS as readonly string[]).indexOf(name) + 1;
  const funct7 = (REGISTER_FORMS as readonly string[]).indexOf(name);
  if (funct3 === 0 && funct7 < 0) throw new InputError(`${name} is not an XR instruction`);
  const [high, low] = funct3 > 0 ? [offset >> 5, offset & 31] : [funct7, rd];
  return ((high << 25) | (rs2 << 20) | (rs1 << 15) | (funct3 << 12) | (low << 7) | OPCODE) >>> 0;
}

/** Undefined for a word that is no XR instruction. */
export function decodeXr(word: number): XrInstruction | undefined {
  const [funct3, low, rs1, rs2] = [
    (word >> 12) & 7,
    (word >> 7) & 31,
    (word >> 15) & 31,
    (word >> 20) & 31,
  ];
  const name = funct3 === 0 ? REGISTER_FORMS[word >>> 25] : STORE_FORMS[funct3 - 1];
  if ((word & 127) !== OPCODE || !name) return undefined;
  return funct3 === 0
    ? { name, rd: low, rs1, rs2 }
    : { name, rs1, rs2, offset: ((word >> 25) << 5) | low };
}
