// Runs a bitstream step by step, with the hardware's stalls.
import { range } from '../../base/lists.js';
import { HardwareFault, type Probe } from '../machine.js';
import { PES, REGISTERS, columnOf, linked, peName, type Link } from './fabric.js';
import {
  LOCALS,
  WORD_BYTES,
  decodeAll,
  isAccess,
  isConditional,
  isSelect,
  isStore,
  launched,
  stepCycles,
  type Bitstream,
  type Instruction,
  type Opcode,
  type Source,
} from './instruction.js';

/** Words by byte address. `store` gives false where nothing may be stored. */
export interface Ram {
  load(address: number): number;
  store(address: number, word: number): boolean;
}

export interface Launch extends Bitstream {
  /** The columns' pointers. */
  readonly read: readonly number[];
  readonly write: readonly number[];
}

/** What a store leaves in its output register depends on the bus. It is harmless until used. */
const SPOILED = NaN;

const ALU: Partial<Record<Opcode, (a: number, b: number) => number | boolean>> = {
  SADD: (a, b) => a + b,
  SSUB: (a, b) => a - b,
  SMUL: Math.imul,
  FXPMUL: (a, b) => Number(((BigInt(a) * BigInt(b)) >> 15n) & 0xffff_ffffn),
  SLT: (a, b) => a << b,
  SRT: (a, b) => a >>> b,
  SRA: (a, b) => a >> b,
  LAND: (a, b) => a & b,
  LOR: (a, b) => a | b,
  LXOR: (a, b) => a ^ b,
  LNAND: (a, b) => ~a | ~b,
  LNOR: (a, b) => ~a & ~b,
  LXNOR: (a, b) => ~a ^ b,
  BEQ: (a, b) => a === b,
  BNE: (a, b) => a !== b,
  BLT: (a, b) => a < b,
  BGE: (a, b) => a >= b,
  JUMP: (a, b) => a + b,
};

/** The name under which a PE's result in a step is probed and drawn. */
export const signalOf = (step: number, pe: number): string => `${peName(pe)}@${step}`;

/** One launch of the array. Its methods throw `HardwareFault` at what the RTL leaves undefined. */
export class Execution {
  /** The first cycle fetches step 0. */
  cycles = 1;
  /** How often each step has run. */
  readonly visits: number[];
  private pc: number | undefined = 0;
  private readonly program: Instruction[][];
  private readonly outputs = new Float64Array(PES);
  /** Clear at launch, although the output registers are 0. */
  private readonly zeroFlags = new Uint8Array(PES);
  private readonly locals = new Float64Array(PES * REGISTERS);
  private readonly pointers: Record<'LWD' | 'SWD', number[]>;
  private touched: { address: number; column: number; stores: boolean }[] = [];

  constructor(
    launch: Launch,
    private readonly ram: Ram,
    private readonly probe?: Probe,
  ) {
    const { words, pairs } = launched(launch);
    const byColumn = (given: readonly number[]): number[] => pairs.map((pair) => given[pair] ?? 0);
    this.program = decodeAll(words);
    this.visits = words.map(() => 0);
    this.pointers = { LWD: byColumn(launch.read), SWD: byColumn(launch.write) };
  }

  run(mostSteps: number): void {
    const busy = this.program.map((step) =>
      range(PES).filter((pe) => step[pe].op !== 'NOP' || step[pe].local !== undefined),
    );
    const costs = this.program.map(stepCycles);
    for (let steps = 0; this.pc !== undefined; steps++) {
      const pc = this.pc;
      if (steps === mostSteps) this.fail(0, `no EXIT came within ${mostSteps} steps`, false);
      if (!busy[pc]) this.fail(0, `control reaches step ${pc}, past the kernel's end`, false);
      this.step(pc, busy[pc], costs[pc]);
    }
  }

  /** All read first, then all write. A column's accesses happen from the top row down. */
  private step(pc: number, busy: readonly number[], cycles: number): void {
    const step = this.program[pc];
    this.touched = [];
    const results = busy.map((pe) => this.result(pe, step[pe]));
    let [target, exits] = [undefined as number | undefined, false];
    busy.forEach((pe, index) => {
      const [{ op, local, imm }, result] = [step[pe], results[index]];
      if (local !== undefined && !isStore(op)) this.locals[pe * REGISTERS + local] = result;
      if (op === 'NOP') return;
      this.outputs[pe] = result;
      this.zeroFlags[pe] = Number(result === 0);
      exits ||= op === 'EXIT';
      if (op !== 'JUMP' && !isConditional(op)) return;
      if (op !== 'JUMP' && this.defined(pe, result, 'the branch') === 0) return;
      if (target !== undefined) this.fail(pe, 'a second branch is taken, so both are ignored');
      target = (op === 'JUMP' ? this.defined(pe, result, 'the jump') : imm) & 31;
    });
    if (this.probe) this.report(pc, busy, results, cycles);
    this.visits[pc]++;
    this.cycles += cycles;
    this.pc = target ?? (exits ? undefined : pc + 1);
  }

  private result(pe: number, instruction: Instruction): number {
    const { op, flag, imm } = instruction;
    const [a, b] = [this.read(pe, instruction.a, imm), this.read(pe, instruction.b, imm)];
    if (isAccess(op)) return this.access(pe, instruction, a, b);
    if (isSelect(op)) {
      const other = linked(pe, flag);
      if (Number.isNaN(this.outputs[other])) return SPOILED;
      return (op === 'BSFA' ? this.outputs[other] < 0 : this.zeroFlags[other]) ? a : b;
    }
    const compute = ALU[op];
    if (!compute) return 0;
    return Number.isNaN(a + b) ? SPOILED : Number(compute(a, b)) | 0;
  }

  private read(pe: number, source: Source, imm: number): number {
    if (source === 'ZERO') return 0;
    if (source === 'IMM') return imm;
    const local = (LOCALS as readonly string[]).indexOf(source);
    return local < 0
      ? this.outputs[linked(pe, source as Link)]
      : this.locals[pe * REGISTERS + local];
  }

  private access(pe: number, { op, imm }: Instruction, a: number, b: number): number {
    const [column, stores] = [columnOf(pe), isStore(op)];
    const pointers = op === 'LWD' || op === 'SWD' ? this.pointers[op] : undefined;
    const address = (pointers?.[column] ?? this.defined(pe, b, 'the address')) >>> 0;
    if (pointers) pointers[column] = address + imm;
    if (address % WORD_BYTES !== 0) this.fail(pe, `address ${address} is not aligned`);
    const rival = this.touched.find(
      (other) => other.address === address && other.column !== column && (stores || other.stores),
    );
    if (rival) this.fail(pe, `it races with column ${rival.column} for address ${address}`);
    this.touched.push({ address, column, stores });
    if (!stores) return this.ram.load(address) | 0;
    if (!this.ram.store(address, this.defined(pe, a, 'the stored value')))
      this.fail(pe, `it stores at address ${address}, where the function has nothing to store`);
    return SPOILED;
  }

  private defined(pe: number, value: number, what: string): number {
    if (Number.isNaN(value))
      this.fail(pe, `${what} depends on an output register that a store has spoiled`);
    return value;
  }

  /** A step's results show for as long as it stalls. A store shows its address. */
  private report(pc: number, busy: readonly number[], results: number[], cycles: number): void {
    const stores = this.touched.filter((each) => each.stores);
    busy.forEach((pe, index) => {
      const shown = isStore(this.program[pc][pe].op) ? stores.shift()!.address : results[index];
      if (Number.isNaN(shown)) return;
      for (const stall of range(cycles))
        this.probe!(this.cycles + stall, signalOf(pc, pe), BigInt(shown >>> 0));
    });
  }

  private fail(pe: number, cause: string, placed = true): never {
    const message = placed ? `step ${this.pc} on ${peName(pe)}: ${cause}` : cause;
    throw new HardwareFault({ cycle: this.cycles, resource: signalOf(this.pc!, pe), message });
  }
}
