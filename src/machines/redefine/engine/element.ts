// A compute element's slots, and the choice of the next instruction.
import type { Token } from '../../../kernel/words.js';
import { PREDICATE } from '../hyperop.js';
import type { InstructionWord } from '../configure.js';
import type { Launch, Packet } from './packet.js';

/** Why a CE that has work left does not issue. Each is counted in CE-cycles. */
export const STALLS = ['launch', 'operand', 'order', 'unit', 'send', 'network', 'bank'] as const;
export const [LAUNCH, OPERANDS, ORDER, UNIT, SENDS, NETWORK, BANK] = STALLS.keys();

interface Slot {
  word: InstructionWord | undefined;
  /** By port. */
  readonly values: Token[];
  /** Its instruction is valid, and has not issued. */
  armed: boolean;
  /** Packets still to come. An operand that is ahead of its instruction makes `awaits` negative. */
  feeds: number;
  awaits: number;
}

const isReady = (slot: Slot): boolean => slot.armed && slot.feeds === 0 && slot.awaits === 0;

export class Element {
  tenant: Launch | undefined = undefined;
  /** From this cycle on it can be allocated again. */
  freeAt = 0;
  /** When the results of what has issued so far will have left. */
  drainedAt = 0;
  /** The unit, and then packet creation, keep the next instruction waiting until these cycles. */
  unitUntil = 0;
  sendsUntil = 0;
  /** Instructions that the count packet announced, less those issued; -1 before that packet. */
  left = -1;
  /** Packets from the router. One is written per cycle. */
  readonly inbox: Packet[] = [];
  private readonly slots: Slot[] = [];
  /** By operand bank: the last cycle in which a local result was written. */
  private readonly writtenAt = new Float64Array(PREDICATE).fill(-1);
  private count = 0;
  private ready = 0;

  constructor(
    readonly router: number,
    private readonly inOrder: boolean,
  ) {}

  /** Back to its state at power-on. */
  vacate(): void {
    if (!this.tenant) return;
    this.tenant = undefined;
    this.freeAt = this.drainedAt = this.unitUntil = this.sendsUntil = 0;
    this.writtenAt.fill(-1);
  }

  allocate(tenant: Launch, instructions: number, keepSlots: boolean): void {
    this.tenant = tenant;
    this.freeAt = Infinity;
    this.left = -1;
    this.count = instructions;
    this.ready = 0;
    for (let index = 0; !keepSlots && index < instructions; index++) {
      const slot = (this.slots[index] ??= {
        word: undefined,
        values: new Array(PREDICATE + 2).fill(null),
        armed: false,
        feeds: 0,
        awaits: 0,
      });
      slot.armed = false;
      slot.feeds = slot.awaits = 0;
    }
  }

  writeLocal(packet: Packet, cycle: number): void {
    if (packet.port < PREDICATE) this.writtenAt[packet.port] = cycle;
    this.write(packet);
  }

  /** Takes a packet from the router, unless a local result has its bank. Predicates merge. */
  drainInbox(cycle: number): boolean {
    const [packet] = this.inbox;
    const isOperand = packet.kind === 'data' || packet.kind === 'operand';
    if (isOperand && packet.port < PREDICATE && this.writtenAt[packet.port] === cycle) return false;
    this.inbox.shift();
    if (packet.launch === this.tenant) this.write(packet);
    return true;
  }

  /** The slot to issue, or the complement (~) of the stall that prevents it. */
  select(cycle: number): number {
    if (this.left < 0) return ~LAUNCH;
    if (cycle < this.sendsUntil) return cycle < this.unitUntil ? ~UNIT : ~SENDS;
    const { slots } = this;
    let index = this.inOrder ? this.count - this.left : 0;
    if (this.ready > 0) {
      if (this.inOrder) return isReady(slots[index]) ? index : ~ORDER;
      while (!isReady(slots[index])) index++;
      return index;
    }
    if (!this.inOrder) while (index < this.count - 1 && !slots[index].armed) index++;
    return slots[index].armed && slots[index].feeds === 0 ? ~OPERANDS : ~LAUNCH;
  }

  wordAt(index: number): InstructionWord {
    return this.slots[index].word!;
  }

  /** Clears a slot's valid bit, and gives its operands with the predicate last. */
  take(index: number): Token[] {
    const slot = this.slots[index];
    const { operandCount, instruction } = slot.word!;
    const operands = slot.values.slice(0, operandCount);
    if (instruction.predicate !== undefined) operands[operandCount - 1] = slot.values[PREDICATE];
    slot.armed = false;
    this.ready--;
    this.left--;
    return operands;
  }

  private arm(slot: Slot, feeds: number): void {
    slot.armed = true;
    slot.feeds += feeds;
    slot.awaits += slot.word!.awaits;
    if (isReady(slot)) this.ready++;
  }

  private write({ kind, slot: index, port, value, word }: Packet): void {
    const slot = this.slots[index];
    if (kind === 'operand' || kind === 'data') {
      slot.values[port] = value;
      if (kind === 'data') slot.feeds--;
      else slot.awaits--;
      if (isReady(slot)) this.ready++;
    } else if (kind === 'instruction') {
      slot.word = word;
      this.arm(slot, word!.feeds);
    } else {
      this.left = this.count;
      for (let at = 0; kind === 'restart' && at < this.count; at++)
        this.arm(this.slots[at], this.slots[at].word!.refeeds);
    }
  }
}
