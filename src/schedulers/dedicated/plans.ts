/** A heuristic, or the responsibilities that one solver run takes on. */
export type Phase = 'H' | 'negotiate' | 'M' | 'MR' | 'MRT' | 'R' | 'RT' | 'T';

export const isHeuristic = (phase: Phase): boolean => phase === 'H' || phase === 'negotiate';

export interface Plan {
  readonly summary: string;
  readonly phases: readonly Phase[];
  /** The solver starts from a schedule of H. */
  readonly guessed: boolean;
}

const SUMMARIES = {
  MRT: 'mapping, routing and timing in one model',
  'MR.T': 'mapping with routing, then timing',
  'M.RT': 'mapping, then routing with timing',
  'M.R.T': 'mapping, then routing, then timing',
  'MR.RT': 'mapping with routing, then routing again with timing',
  'H.RT': 'H places, a solver routes and times; repeated until the mismatch is zero',
  'negotiate.RT': 'as H.RT, with negotiate placing',
};

/** By scheduler name. As in the paper, a leading * marks the form with an initial guess. */
export const PLANS: ReadonlyMap<string, Plan> = new Map(
  Object.entries(SUMMARIES).flatMap(([name, summary]): [string, Plan][] => {
    const plan = { summary, phases: name.split('.') as Phase[], guessed: false };
    const guessed: [string, Plan] = [
      `*${name}`,
      { ...plan, summary: `${name} with an initial guess from H`, guessed: true },
    ];
    return name.startsWith('M') ? [[name, plan], guessed] : [[name, plan]];
  }),
);
