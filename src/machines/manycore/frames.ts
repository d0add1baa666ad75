// Context memory: the frames of every compute resource, and the rules for using them.
import { range } from '../../base/lists.js';
import { FRAME_OPERANDS, IllegalUse, SYNC_SLOT, type HyperOp } from './program.js';
import type { Span } from './races.js';

/** One binding of a frame. It collects operands until it is ready. */
export interface Instance {
  readonly hyperOp: HyperOp;
  readonly frame: Frame;
  readonly operands: number[];
  /** The spans that wrote to it. */
  readonly after: Span[];
  /** Operands still missing, with a join's first Sync. */
  waitCount: number;
  counter?: number;
  /** When the last of its writes so far arrives. */
  readyAt: number;
}

export interface Frame {
  readonly address: number;
  readonly resource: number;
  readonly allocatedBy: string;
  /** Made by CreateInst, and so freed without FDelete. */
  readonly automatic: boolean;
  readonly element?: number;
  /** Set while the frame is active. */
  instance?: Instance;
}

export class ContextMemory {
  /** Those that are not free, by address. */
  readonly frames = new Map<number, Frame>();
  peak = 0;

  constructor(private readonly perResource: number) {}

  allocate(count: number, use: Omit<Frame, 'address'>): Frame {
    if (!(Number.isInteger(count) && count >= 1 && count <= 16))
      throw new IllegalUse(`${count} frames are asked for, and the range is 1 to 16`);
    const addressOf = (index: number): number =>
      (use.resource * this.perResource + index) * FRAME_OPERANDS;
    for (let index = 0, free = 0; index < this.perResource; index++) {
      free = this.frames.has(addressOf(index)) ? 0 : free + 1;
      if (free < count) continue;
      const addresses = range(count).map((at) => addressOf(index + 1 - count + at));
      for (const address of addresses) this.frames.set(address, { ...use, address });
      this.peak = Math.max(this.peak, this.frames.size);
      return this.frames.get(addresses[0])!;
    }
    throw new IllegalUse(`the ${this.perResource} frames of CR ${use.resource} are exhausted`);
  }

  bind(address: number, hyperOp: HyperOp, readyAt: number): Instance {
    const frame = this.unbound(address, 'FBind');
    const waitCount = hyperOp.operands + (hyperOp.kind === 'join' ? 1 : 0);
    return (frame.instance = { hyperOp, frame, operands: [], after: [], waitCount, readyAt });
  }

  delete(address: number): void {
    this.frames.delete(this.unbound(address, 'FDelete').address);
  }

  write(address: number, value: number): Instance {
    const [instance, slot] = this.active(address, 'WriteCM');
    const { name, operands } = instance.hyperOp;
    if (slot >= operands)
      throw new IllegalUse(`WriteCM to operand ${slot} of ${name}, which has ${operands}`);
    if (slot in instance.operands)
      throw new IllegalUse(`operand ${slot} of ${name} is written twice`);
    instance.operands[slot] = value | 0;
    instance.waitCount--;
    return instance;
  }

  sync(address: number, value: number): Instance {
    const [instance, slot] = this.active(address, 'Sync');
    const { name, kind } = instance.hyperOp;
    if (kind !== 'join') throw new IllegalUse(`Sync on ${name}, which is not a join`);
    if (slot !== SYNC_SLOT)
      throw new IllegalUse(`Sync on operand ${slot} of ${name}, not ${SYNC_SLOT}`);
    if (instance.counter === 0)
      throw new IllegalUse(`Sync on ${name}, whose counter is already zero`);
    if (instance.counter === undefined) instance.waitCount--;
    instance.counter = (instance.counter ?? 0) + value;
    if (instance.counter < 0) throw new IllegalUse(`Sync makes the counter of ${name} negative`);
    return instance;
  }

  private unbound(address: number, instruction: string): Frame {
    const frame = this.frames.get(address);
    if (!frame) throw new IllegalUse(`${instruction} on ${address}, which is no allocated frame`);
    if (frame.instance)
      throw new IllegalUse(
        `${instruction} on frame ${address}, still bound to ${frame.instance.hyperOp.name}`,
      );
    if (frame.automatic && instruction === 'FDelete')
      throw new IllegalUse(`FDelete on frame ${address}, which CreateInst made`);
    return frame;
  }

  private active(address: number, instruction: string): [Instance, number] {
    const slot = address % FRAME_OPERANDS;
    const instance = Number.isInteger(address) && this.frames.get(address - slot)?.instance;
    if (!instance) throw new IllegalUse(`${instruction} to ${address}, which is in no bound frame`);
    return [instance, slot];
  }
}
