/** The passes that every machine gets, in the order in which they run. Each can be switched off. */
export const PASSES = {
  'no-alias': 'take array parameters not to overlap, where --no-alias promises so',
  'full-unroll': 'write out short inner loops whose trip count is a constant',
  promote: 'keep a cell whose address never changes in a variable',
  'store-to-load': 'replace a load by the value stored there, in this iteration or an earlier one',
  reuse: 'replace a load by the value loaded there, in this iteration or an earlier one',
  'partial-unroll': 'unroll the mapped loop as --unroll or a pragma asks',
  reassociate: "take the terms of a reduction off its recurrence; a float's only if asked",
  bounds: "tell accesses apart by their subscripts and their loops' bounds",
  ivdep: 'drop the dependences between iterations that a pragma denies',
} as const;

export type PassName = keyof typeof PASSES;
