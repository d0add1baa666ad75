// What a program for the many-core execution model is made of.
import { InputError } from '../../base/errors.js';

export const FRAME_OPERANDS = 16;
/** The operand of a join hyperOp that counts. */
export const SYNC_SLOT = 15;

/** A compute resource (CR), by its place in the kernel's rectangle. */
export type Resource = readonly [column: number, row: number];

/**
 * The instructions of one running hyperOp. Operands and context addresses are 32-bit integers;
 * the address of operand i of a frame is `frame + i`.
 */
export interface Instructions {
  /** This instance's own frame. */
  readonly self: number;
  readonly resource: Resource;
  /** Allocates and binds a frame, which is freed when its hyperOp has run. */
  createInst(hyperOp: HyperOp): number;
  /** Reserves `count` frames, 16 addresses apart, perhaps tied to one CE. Returns the first. */
  fAlloc(count: number, element?: number): number;
  rfAlloc(count: number, resource: Resource): number;
  fBind(frame: number, hyperOp: HyperOp): void;
  fDelete(frame: number): void;
  writeCM(address: number, value: number): void;
  /** The first call sets the counter at `frame + 15`; later ones add to it. */
  sync(address: number, value: number): void;
  /** Global memory, by word. */
  load(address: number): number;
  store(address: number, value: number): void;
  /** Stands for this many ordinary instructions. */
  compute(cycles: number): void;
  /** The server gets the client at the head of the queue, then `state`, and must enable it. */
  createLock(server: HyperOp, ...state: number[]): number;
  acquire(lock: number, client: number): void;
  /** Lets the next client go. Without `state`, the server gets the same as before. */
  release(lock: number, ...state: number[]): void;
}

export interface HyperOp {
  readonly name: string;
  /** How many operands the body takes. A join's counter is not among them. */
  readonly operands: number;
  /** `join` also waits for its counter to reach zero; `end` hands its result to the host. */
  readonly kind?: 'join' | 'end';
  /** Returning from the body is the End instruction. */
  readonly body: (run: Instructions, ...operands: number[]) => number | void;
}

export interface Finding {
  readonly kind: 'race' | 'leak' | 'illegal' | 'stuck';
  readonly message: string;
}

/** Use of an instruction that the model leaves undefined. It stops the run. */
export class IllegalUse extends Error {}

export function hyperOp(
  name: string,
  operands: number,
  body: HyperOp['body'],
  kind?: HyperOp['kind'],
): HyperOp {
  const most = kind === 'join' ? SYNC_SLOT : FRAME_OPERANDS;
  if (!Number.isInteger(operands) || operands < 0 || operands > most)
    throw new InputError(`${name} must have from 0 to ${most} operands`);
  return { name, operands, body, kind };
}
