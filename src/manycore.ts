// The public API of REDEFINE's many-core execution model. See docs/redefine.md.
export { admit } from './machines/manycore/admission.js';
export type { Admission, AdmissionOptions, Submission } from './machines/manycore/admission.js';
export { decodeXr, encodeXr, type XrInstruction } from './machines/manycore/encoding.js';
export { execute, type ExecuteOptions, type Execution } from './machines/manycore/execute.js';
export { SYNC_SLOT, hyperOp } from './machines/manycore/program.js';
export type { Finding, HyperOp, Instructions } from './machines/manycore/program.js';
