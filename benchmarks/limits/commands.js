// Command lines. In one, `{ file, text }` is written out, and `{ schedule }` becomes a result file.
export const TIME_LIMIT = ['--time-limit', 2];

export const load = (kernel) => ['convert', kernel];
export const schedule = (kernel, fabric, ...flags) => [
  'schedule',
  kernel,
  ...(fabric ? ['--fabric', fabric] : []),
  ...TIME_LIMIT,
  ...flags,
];
export const simulate = (kernel, fabric, ...flags) => [
  'simulate',
  { schedule: schedule(kernel, fabric) },
  ...flags,
];
export const pipeline = (table, ...flags) => ['pipeline', table, ...TIME_LIMIT, ...flags];
