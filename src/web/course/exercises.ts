// Each exercise is a world small enough to enumerate, and a plain statement of what is legal in it.
// An answer passes if it admits exactly the legal assignments.
import { unknownName } from '../../base/errors.js';
import { range, sum } from '../../base/lists.js';
import { firstBreach } from '../../solvers/model.js';
import { parseConstraints, type Vocabulary } from './notation.js';

type Read = (name: string) => number;

interface Exercise extends Omit<Vocabulary, 'variables'> {
  /** The values that each variable can take. */
  readonly domains: Readonly<Record<string, readonly number[]>>;
  /** What the rest of the model already ensures. */
  readonly given?: (value: Read) => boolean;
  /** Why an assignment is illegal, or false if it is legal. */
  readonly fault: (value: Read) => string | false | undefined;
}

export interface Judgement {
  readonly passed: boolean;
  readonly message: string;
  readonly counterexample?: string;
}

const BIT = [0, 1];
const all = (values: readonly number[], ...names: string[]): Exercise['domains'] => Object.fromEntries(names.map((name) => [name, values]));
const [NODES, PES] = [['ax', 'y'], ['p0', 'p1', 'p2']];
const SEATS = NODES.flatMap((node) => PES.map((pe) => `on[${node},${pe}]`));
const seatsOf = (value: Read, node: string): string[] => PES.filter((pe) => value(`on[${node},${pe}]`));
const [LINKS, SWITCHES] = [['sa', 'sb', 'ab', 'at', 'bt'], ['a', 'b']];
const CYCLES = range(4);

function placementFault(value: Read): string | false {
  const lost = NODES.find((node) => seatsOf(value, node).length !== 1);
  if (lost) return `${lost} is on ${seatsOf(value, lost).length} PEs`;
  return seatsOf(value, 'ax')[0] === seatsOf(value, 'y')[0] && `ax and y share ${seatsOf(value, 'y')[0]}`;
}

const EXERCISES: Readonly<Record<string, Exercise>> = {
  placement: { sets: { Nodes: NODES, PEs: PES }, domains: all(BIT, ...SEATS), fault: placementFault },
  routing: {
    sets: Object.fromEntries([
      ['Switches', SWITCHES],
      ...SWITCHES.flatMap((name) => [
        [`In[${name}]`, LINKS.filter((link) => link[1] === name)],
        [`Out[${name}]`, LINKS.filter((link) => link[0] === name)],
      ]),
    ]),
    domains: all(BIT, ...LINKS.map((link) => `X[${link}]`)),
    given: (value) => value('X[sa]') + value('X[sb]') === 1,
    fault: (value) => !['sa at', 'sb bt', 'sa ab bt'].includes(LINKS.filter((link) => value(`X[${link}]`)).join(' ')) && 'these links are not one path from s to t',
  },
  timing: {
    sets: { Operands: ['a', 'b'] },
    domains: all(range(5), 'A[a]', 'A[b]', 'T', 'mismatch'),
    given: (value) => value('T') === Math.max(value('A[a]'), value('A[b]')),
    fault: (value) => value('mismatch') < Math.abs(value('A[a]') - value('A[b]')) && 'the operands are further apart than the mismatch says',
  },
  'big-m': {
    domains: { X: BIT, ...all(range(6), 'O[from]', 'O[to]') },
    fault: (value) => value('X') === 1 && value('O[to]') <= value('O[from]') && 'the link is used, but the order does not rise along it',
  },
  relaxation: {
    sets: { Edges: ['e', 'f', 'g'] },
    domains: all([0, 0.5, 1], 'X[e]', 'X[f]', 'X[g]', 'Y'),
    fault: (value) => ['e', 'f', 'g'].some((edge) => value(`X[${edge}]`) > value('Y')) && 'an edge uses more of the link than its value pays for',
  },
  timed: {
    sets: { Cycles: CYCLES.map(String) },
    domains: all(BIT, ...['at', 'carry', 'fire'].flatMap((name) => CYCLES.map((cycle) => `${name}[${cycle}]`))),
    fault(value) {
      const unsupported = CYCLES.find((cycle) => value(`at[${cycle}]`) && !value(`carry[${cycle - 1}]`) && !value(`fire[${cycle - 2}]`));
      return unsupported !== undefined && `the value is there in cycle ${unsupported}, but nothing brought it just then`;
    },
  },
  smt: {
    allowsImplication: true,
    sets: { Operands: ['a', 'b'] },
    domains: { ...all(BIT, 'last[a]', 'last[b]'), ...all(range(4), 'A[a]', 'A[b]', 'T') },
    given: (value) => value('last[a]') + value('last[b]') === 1 && value('T') >= Math.max(value('A[a]'), value('A[b]')),
    fault: (value) => value(value('last[a]') ? 'A[a]' : 'A[b]') !== value('T') && 'the node fires later than the operand that is marked as last arrives',
  },
  phases: {
    sets: { Nodes: NODES, PEs: PES },
    domains: all(BIT, ...SEATS),
    given: (value) => !placementFault(value),
    fault: (value) => sum([value('on[ax,p0]'), value('on[y,p1]')]) === 0 && 'both nodes have moved',
  },
};

function* assignments(domains: readonly (readonly number[])[], values: number[] = [0]): Generator<Float64Array> {
  if (values.length > domains.length) return yield Float64Array.from(values);
  for (const value of domains[values.length - 1]) yield* assignments(domains, [...values, value]);
}

export function checkExercise(name: string, text: string): Judgement {
  if (!Object.hasOwn(EXERCISES, name)) throw unknownName('exercise', name, Object.keys(EXERCISES));
  const { domains, given, fault, ...vocabulary } = EXERCISES[name];
  const variables = Object.keys(domains);
  const model = { name, families: [], variables: [], constraints: parseConstraints(text, { ...vocabulary, variables }) };
  let checked = 0;
  for (const values of assignments(Object.values(domains))) {
    const value: Read = (variable) => values[variables.indexOf(variable) + 1];
    if (given && !given(value)) continue;
    checked++;
    const [illegal, breach] = [fault(value), firstBreach(model, values)];
    if (Boolean(illegal) === Boolean(breach)) continue;
    const shown = variables.filter((variable) => variables.length <= 5 || value(variable) !== 0).map((variable) => `${variable} = ${value(variable)}`);
    return {
      passed: false,
      message: illegal ? `Your constraints allow this, although ${illegal}.` : `This is legal, but it breaks ${breach!.replace(' of ', ' on ')}.`,
      counterexample: [...shown, ...(shown.length < variables.length ? [shown.length > 0 ? 'all others 0' : 'everything is 0'] : [])].join(', '),
    };
  }
  return { passed: true, message: `Correct on all ${checked} assignments: every legal one is allowed, and no other.` };
}
