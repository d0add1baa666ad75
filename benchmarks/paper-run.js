// One run of the PACT 2018 study, in a process of its own: node paper-run.js CHECKOUT REQUEST FILE
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** H never ends by itself while a mismatch is left, so it is stopped this long after its last gain. */
const PATIENCE_SECONDS = 10;

const [checkout, text, file] = process.argv.slice(2);
const request = JSON.parse(text);
const { schedule } = await import(pathToFileURL(join(checkout, 'dist/src/index.js')));
const stopper = new AbortController();
let [lowest, patience] = [Infinity, undefined];

// As in the paper, every scheduler stops at zero mismatch.
function onProgress({ best }) {
  if (!best || best.mismatch >= lowest) return;
  lowest = best.mismatch;
  clearTimeout(patience);
  if (lowest === 0) stopper.abort();
  else if (request.scheduler === 'H')
    patience = setTimeout(() => stopper.abort(), PATIENCE_SECONDS * 1000).unref();
}

/** A model that is too large for its solver is a run without a schedule. */
function refused(error) {
  if (!/^the model would have/.test(error.message)) throw error;
  return { reason: error.message, options: request, history: [] };
}

const settings = { threads: 1, signal: stopper.signal, onProgress };
const result = await schedule({ ...request, ...settings }).catch(refused);
writeFileSync(`${file}.part`, JSON.stringify(result));
renameSync(`${file}.part`, file);
