/** An unsigned 64-bit word. Narrower values sit in the low bits; lane 0 is lowest. */
export type Word = bigint;

/** What travels through a fabric: a word, or null for a discarded (invalid) result. */
export type Token = Word | null;

const view = new DataView(new ArrayBuffer(8));

export function wrap(value: bigint, bits = 64): Word {
  return BigInt.asUintN(bits, value);
}

export function signed(value: bigint, bits = 64): bigint {
  return BigInt.asIntN(bits, value);
}

export function splitLanes(word: Word, bits: number): bigint[] {
  const lanes: bigint[] = [];
  for (let shift = 0; shift < 64; shift += bits) lanes.push(wrap(word >> BigInt(shift), bits));
  return lanes;
}

export function joinLanes(lanes: readonly bigint[], bits: number): Word {
  return lanes.reduceRight((word, lane) => (word << BigInt(bits)) | wrap(lane, bits), 0n);
}

export function toFloat32(word: Word): number {
  view.setUint32(0, Number(word & 0xffffffffn));
  return view.getFloat32(0);
}

/** Every NaN becomes the one quiet NaN, so that results compare bit for bit. */
export function fromFloat32(value: number): Word {
  if (Number.isNaN(value)) return 0x7fc00000n;
  view.setFloat32(0, value);
  return BigInt(view.getUint32(0));
}

export function toFloat64(word: Word): number {
  view.setBigUint64(0, word);
  return view.getFloat64(0);
}

export function fromFloat64(value: number): Word {
  if (Number.isNaN(value)) return 0x7ff8000000000000n;
  view.setFloat64(0, value);
  return view.getBigUint64(0);
}

export function toFloatPair(word: Word): [number, number] {
  return [toFloat32(word), toFloat32(word >> 32n)];
}

export function fromFloatPair([low, high]: readonly number[]): Word {
  return fromFloat32(low) | (fromFloat32(high) << 32n);
}

/** A decimal, hex, binary or 0o-octal integer with an optional sign, or undefined. */
export function parseInteger(text: string): bigint | undefined {
  const match = /^([+-]?)(\d{1,80}|0x[\da-f]{1,64}|0b[01]{1,256}|0o[0-7]{1,88})$/i.exec(
    text.trim(),
  );
  return match ? BigInt(match[2]) * (match[1] === '-' ? -1n : 1n) : undefined;
}

/** Whether `bits` bits hold the value, read as signed or as unsigned. */
export function fits(value: bigint, bits: number): boolean {
  return value === wrap(value, bits) || value === signed(value, bits);
}
