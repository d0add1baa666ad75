// What a simulation gives back, in the shape of its inputs.
import { range } from '../../base/lists.js';
import type { Response, Stimulus } from '../../kernel/interpreter.js';
import { portsOf, typeOf, type Kernel } from '../../kernel/kernel.js';
import { showWord } from '../../kernel/values.js';
import type { Token } from '../../kernel/words.js';
import type { Inputs } from './stimulus.js';

export type Outputs = Record<string, unknown>;

/** A discarded firing is left out, and a discarded lane of a kept one is null. */
export function outputsOf(
  kernel: Kernel,
  response: Response,
  stimulus: Stimulus,
  inputs?: Inputs,
): Outputs {
  const show = (name: string, token: Token): unknown =>
    token === null ? null : showWord(token, typeOf(kernel, name));
  const streamed = portsOf(kernel, 'output').map(({ name, vector }) => {
    const kept = response.outputs
      .get(name)!
      .filter((lanes) => lanes.some((token) => token !== null));
    return [
      name,
      kept.map((lanes) =>
        vector ? lanes.map((token) => show(name, token)) : show(name, lanes[0]),
      ),
    ];
  });
  const results = [...response.results]
    .filter(([, token]) => token !== null)
    .map(([name, token]) => [name, show(name, token)]);
  const stored = [...new Set(response.stored.map(({ array }) => array))].map((name) => {
    const cells = new Map(
      response.stored.filter(({ array }) => array === name).flatMap((set) => [...set.cells]),
    );
    const given = (inputs?.values as Outputs | undefined)?.[name];
    // An array that came as a list goes back as one, unless something was stored beyond it.
    if (Array.isArray(given) && [...cells.keys()].every((address) => address < given.length)) {
      return [
        name,
        range(given.length).map((at) =>
          show(name, cells.get(BigInt(at)) ?? stimulus.memory(name, BigInt(at))),
        ),
      ];
    }
    return [
      name,
      Object.fromEntries([...cells].map(([address, word]) => [address, show(name, word)])),
    ];
  });
  return Object.fromEntries([...streamed, ...results, ...stored]);
}
