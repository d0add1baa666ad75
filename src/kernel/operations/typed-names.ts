// DSAGEN's names for operations: a stem, a type letter, a width and lanes, as in `Add_I16x4`.
import { canonicalOperation, findOperation } from './index.js';

const SYNONYMS = new Map([
  ['shl', 'lshf'],
  ['shr', 'rshf'],
  ['rem', 'mod'],
]);

/** Where the sign matters: the signed stem, the unsigned one, and the name on 32-bit words. */
const SIGNED = new Map([
  ['div', ['SDiv', 'UDiv', 'div']],
  ['mod', ['SRem', 'URem', 'rem']],
  ['max', ['SMax', 'IMax', 'max']],
  ['min', ['SMin', 'IMin', 'min']],
  ['rshf', ['AShr', 'LShr', 'shr']],
  ['redmax', ['RedSMax', 'RedMax', '']],
  ['redmin', ['RedSMin', 'RedMin', '']],
]);

/** The names under which we may have the operation, the likeliest first. */
function candidates(stem: string, type: string, size: string): string[] {
  if (type === 'f' || type === 'd') {
    const bare = stem.replace(/^f/, '');
    return [`F${bare}${size}`, ...(size === '64' ? [`F${bare}`] : []), `f${size}.${bare}`];
  }
  const [signed, unsigned, scalar] = SIGNED.get(stem) ?? [];
  const own = type === 'i' && signed ? signed : stem;
  if (size === '64') return [own + size, type === 'u' && unsigned ? unsigned : own];
  const word = signed ? `${scalar}_${type === 'i' ? 's' : 'u'}` : stem.replace('lshf', 'shl');
  return [own + size, `i${size}.${word}`];
}

/** Our operation of the same meaning, if the name has this form and we have one. */
export function typedOperation(name: string): string | undefined {
  const [, stem, type, size] = /^([a-z]+)_([iufd])(\d+(?:x\d+)?)$/.exec(name.toLowerCase()) ?? [];
  if (!stem) return undefined;
  return candidates(SYNONYMS.get(stem) ?? stem, type, size)
    .map(canonicalOperation)
    .find(findOperation);
}
