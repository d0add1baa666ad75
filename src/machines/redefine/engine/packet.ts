import type { Token } from '../../../kernel/words.js';
import type { Destination, HyperOpImage, InstructionWord } from '../configure.js';

/** One run of a HyperOp. */
export interface Launch {
  readonly hyperOp: number;
  readonly image: HyperOpImage;
  /** Where the allocator put each of the image's elements. */
  readonly routers: readonly number[];
  /** Instructions and packets that must finish before it has ended. */
  outstanding: number;
  startedAt: number;
  firstIssue: number;
  lastResult: number;
  /** A prefetch that turned out wrong. */
  cancelled: boolean;
}

/** `done` never travels: it marks the end of an operation. */
export type PacketKind =
  'count' | 'restart' | 'instruction' | 'data' | 'operand' | 'request' | 'export' | 'done';

export class Packet {
  slot = 0;
  port = 0;
  value: Token = null;
  word: InstructionWord | undefined = undefined;
  operands: Token[] | undefined = undefined;
  destination: Destination | undefined = undefined;
  /** It goes straight to a slot of its own CE. */
  local = false;
  /** The router at which it arrived. */
  at = 0;

  constructor(
    readonly kind: PacketKind,
    readonly launch: Launch,
    readonly source: number,
    readonly dx: number,
    readonly dy: number,
  ) {}
}
