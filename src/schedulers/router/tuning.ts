/** The router's constants. Costs are in uncontested uses of a link. */
export const TUNING = {
  /** A full resource costs (1 + pressure x excess) times its calm price. */
  pressure: 2,
  /** What each round of overuse adds to the calm price, and what is left of that after a quiet round. */
  history: 0.3,
  decay: 0.99,
  /** The price of leaving an edge unrouted, and its growth and decay per round. */
  breakPrice: 8,
  breakGrowth: 1.3,
  breakDecay: 0.97,
  /** How much more an unrouted edge costs for each cycle that it would be late. */
  lateness: 0.3,
  /** Breaks ties between places. */
  noise: 0.2,
  /** The share of untroubled units that move in each round. */
  bystanders: 0.02,
  /** The share of moves that also lift what follows the unit, which lets times shift, and how much of it. */
  cone: 0.01,
  coneSize: 6,
  /** The pull, per hop, toward the other operands of an unplaced consumer. */
  attraction: 0.5,
  /** How many cycles past its neighbours a unit may go, where inputs fire at cycle 0 and where not. */
  anchoredReach: 3,
  floatingReach: 1,
} as const;
