const env = (name: string, value: number): number => Number(process.env[name] ?? value);
export const TUNING = {
  pressure: env('PRESSURE', 2),
  history: env('HISTORY', 0.3),
  decay: env('DECAY', 0.99),
  breakPrice: env('BRK', 8),
  breakGrowth: env('BRKG', 1.3),
  breakDecay: env('BRKD', 0.97),
  lateness: env('LATE', 0.3),
  noise: env('NOISE', 0.5),
  bystanders: env('BY', 0.02),
  cone: env('CONE', 0.07),
  attraction: env('ATTR', 0.5),
  reach: env('REACH', 3),
  reach2: env('REACH2', 1),
  coneSize: env('CS', 12),
  cluster: env('CLUSTER', 0),
};
