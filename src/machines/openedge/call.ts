// One call of a function, made as the generated header makes it.
import { range } from '../../base/lists.js';
import type { Kernel } from '../../kernel/kernel.js';
import { Host, MOST_CYCLES } from '../../kernel/program/host.js';
import type { Call, Effects } from '../../kernel/program/program.js';
import type { Word } from '../../kernel/words.js';
import { HardwareFault, type Fault, type Probe } from '../machine.js';
import { layOut, type AddressSpace } from './address-space.js';
import { Execution, type Launch, type Ram } from './execute.js';
import { MOST_STEPS, PES, SIDE } from './fabric.js';
import { WORD_BYTES, bitstreamOf } from './instruction.js';
import { NEXT_BLOCK, RETURNED, spareCells } from './mapping.js';
import type { Argument, OpenEdgeMapping } from './mapping.js';
import { isWideType } from './support.js';

/**
 * Below the arrays lie buffers of this many bytes: per column to read and to write, then two more.
 */
const BUFFER = PES * MOST_STEPS * WORD_BYTES;
const bufferAt = (index: number): number => (2 + index) * BUFFER;
const [RETURN_ADDRESS, SPARE_ADDRESS, RESERVED] = [0, 1, 3].map((at) => bufferAt(2 * SIDE + at));

/** The board's memory and registers as the array is launched. */
export interface Image extends Launch {
  readonly memory: Readonly<Record<string, number>>;
  readonly symbols: Readonly<Record<string, { address: number; length: number }>>;
  readonly host?: true;
}

export interface CallRun {
  readonly effects: Effects;
  /** The array's, and the host's for its part of the function. */
  readonly cycles: number;
  readonly measured: { fabricCycles: number; steps: number; launches: number };
  /** How often the loop's steps ran. */
  readonly iterations: number;
  readonly fault?: Fault;
}

export class Caller {
  private readonly host: Host;
  private readonly space: AddressSpace;
  private readonly launch: Launch;
  /** The words outside the arrays. */
  private readonly buffers = new Map<number, number>();
  private readonly measured = { fabricCycles: 0, steps: 0, launches: 0 };
  private iterations = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly mapping: OpenEdgeMapping,
    call: Call,
  ) {
    this.host = new Host(kernel.program!, call);
    this.space = layOut(kernel.program!, call, RESERVED);
    const write = mapping.writes.map(([first], column) =>
      first?.variable === RETURNED
        ? RETURN_ADDRESS + (first.high ? WORD_BYTES : 0)
        : bufferAt(SIDE + column),
    );
    this.launch = { ...bitstreamOf(mapping.words), read: range(SIDE).map(bufferAt), write };
  }

  /** The first launch, or undefined if the host finishes the call alone. */
  image(): Image | undefined {
    const { launch, space, buffers, mapping } = this;
    if (!this.prepare()) return undefined;
    const addresses = [...buffers.keys(), ...space.cells.keys()];
    const { returns } = this.kernel.program!;
    const value = { address: RETURN_ADDRESS, length: isWideType(returns) ? 2 : 1 };
    return {
      ...launch,
      memory: Object.fromEntries(addresses.map((address) => [address, this.ram.load(address)])),
      symbols: {
        ...Object.fromEntries(space.symbols),
        ...(returns && !mapping.host && { return: value }),
      },
      ...(mapping.host && { host: true }),
    };
  }

  run(probe?: Probe, mostSteps = MOST_CYCLES): CallRun {
    const { host, measured, mapping } = this;
    let fault: Fault | undefined;
    while (!fault && this.prepare()) {
      fault = this.execute(mostSteps, probe) ?? this.collect();
      if (!mapping.host) break;
    }
    if (!fault && mapping.host && host.at !== undefined)
      fault = { cycle: host.cycles, resource: 'host', message: 'the call has not returned' };
    const half = (at: number): Word => BigInt(this.ram.load(RETURN_ADDRESS + at) >>> 0);
    const returned = this.kernel.program!.returns && half(0) | (half(WORD_BYTES) << 32n);
    const effects = mapping.host ? host.effects : { ...host.effects, returned };
    return { effects, cycles: host.cycles, measured, iterations: this.iterations, fault };
  }

  private readonly ram: Ram = {
    load: (address) => {
      const cell = this.space.cells.get(address);
      if (!cell) return this.buffers.get(address) ?? 0;
      return Number(this.host.memory.load({ array: cell[0] }, cell[1])) | 0;
    },
    store: (address, word) => {
      const cell = this.space.cells.get(address);
      if (cell) this.host.memory.store({ array: cell[0] }, cell[1], BigInt(word >>> 0));
      else if (this.buffers.has(address)) this.buffers.set(address, word);
      return cell !== undefined || this.buffers.has(address);
    },
  };

  /** Runs the host up to the next launch, if there is one, and fills the buffers for it. */
  private prepare(): boolean {
    const { host, mapping, launch, buffers } = this;
    const { header, setup } = this.kernel.loop!;
    if (mapping.host && !host.reaches(header)) return false;
    if (mapping.host) host.run(setup);
    const fill = (start: number, words: readonly number[]): void =>
      words.forEach((word, index) => buffers.set(start + index * WORD_BYTES, word | 0));
    for (const column of range(SIDE)) {
      fill(launch.read[column], mapping.reads[column].map(this.wordOf, this));
      fill(launch.write[column], Array(mapping.writes[column].length).fill(0));
    }
    fill(SPARE_ADDRESS, Array(spareCells(mapping)).fill(0));
    return true;
  }

  private wordOf(argument: Argument): number {
    if ('constant' in argument) return argument.constant;
    if ('spare' in argument) return SPARE_ADDRESS + argument.spare * WORD_BYTES;
    if ('array' in argument) return this.space.symbols.get(argument.array)!.address;
    const word = this.host.variables.get(argument.variable) ?? 0n;
    return Number((argument.high ? word >> 32n : word) & 0xffff_ffffn);
  }

  private execute(mostSteps: number, probe?: Probe): Fault | undefined {
    const { host, measured } = this;
    const start = host.cycles;
    const shifted: Probe | undefined = probe && ((cycle, ...rest) => probe(start + cycle, ...rest));
    const execution = new Execution(this.launch, this.ram, shifted);
    try {
      execution.run(mostSteps);
      return undefined;
    } catch (error) {
      if (!(error instanceof HardwareFault)) throw error;
      return { ...error.fault, cycle: start + error.fault.cycle };
    } finally {
      host.cycles += execution.cycles;
      measured.fabricCycles += execution.cycles;
      measured.steps += execution.visits.reduce((total, count) => total + count);
      measured.launches++;
      this.iterations += execution.visits[this.mapping.loopSteps![0]];
    }
  }

  /** Hands the loop's results to the host, at a cycle for the launch and one for each word. */
  private collect(): Fault | undefined {
    const { host, mapping, launch } = this;
    if (!mapping.host) return undefined;
    const results = new Map<string, Word>();
    mapping.writes.forEach((list, column) =>
      list.forEach(({ variable, high }, index) => {
        const word = BigInt(this.ram.load(launch.write[column] + index * WORD_BYTES) >>> 0);
        results.set(variable, (results.get(variable) ?? 0n) | (high ? word << 32n : word));
      }),
    );
    for (const [variable, word] of results) host.variables.set(variable, word);
    host.cycles += 1 + mapping.reads.flat().length + mapping.writes.flat().length;
    host.at = Number(results.get(NEXT_BLOCK) ?? this.kernel.loop!.next ?? -1);
    if (host.program.blocks[host.at]) return undefined;
    return { cycle: host.cycles, resource: 'host', message: `there is no block ${host.at}` };
  }
}
