import type { Kernel } from '../../kernel/kernel.js';

/** The steps of DORA's translation, in the order in which they are reported. Each can be switched off. */
export const STEPS = {
  detect: 'find the hot loop on an execution trace',
  slice: 'keep address arithmetic and branch conditions on the host',
  unroll: 'unroll the loop until it fills the fabric',
  accumulate: 'sum the terms of an accumulator on the fabric, and add once on the host',
  forward: 'replace a load by the value that was just stored there',
  constants: 'embed registers that never varied, behind a guard',
  trips: 'undo the unrolling where the observed trip counts are small',
  place: 'leave on the host what the greedy placer cannot place or route',
  deepen: 'fire several times per trip, to fill the vector width',
  vectorise: 'pack loads and stores of neighbouring cells',
} as const;

export type Step = keyof typeof STEPS;

/** What each pass did to a kernel that DORA made. */
export function describePasses({ offload }: Kernel): string[] {
  return (offload?.passes ?? []).map(({ pass, result }) => `${pass}: ${result}`);
}
