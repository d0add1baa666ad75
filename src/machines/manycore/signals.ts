// The 32-bit words that pass between the host and the resource manager.
import { range } from '../../base/lists.js';

const TYPES = {
  request: 0x01,
  ack: 0x02,
  nack: 0x04,
  programmed: 0x08,
  executed: 0x10,
  output: 0x20,
  flush: 0x40,
  flushed: 0x80,
} as const;

const END_WORD = 0xfe000000;

export interface Signal {
  readonly type: keyof typeof TYPES;
  /** From 0 to 65535. */
  readonly kernel: number;
  /** Of a request: the CRs, numbered row by row. */
  readonly resources?: readonly number[];
}

/** `size` is the number of CRs in the fabric, which sets the length of a request's bitmap. */
export function encodeSignal({ type, kernel, resources = [] }: Signal, size: number): number[] {
  const first = (0xff000000 | (TYPES[type] << 16) | kernel) >>> 0;
  if (type !== 'request') return [first];
  const bitmap = range(Math.ceil(size / 32)).fill(0);
  for (const resource of resources)
    bitmap[resource >> 5] = (bitmap[resource >> 5] | (1 << (resource & 31))) >>> 0;
  return [first, ...bitmap, END_WORD];
}
