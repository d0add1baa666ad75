import type { TrafficReport } from '../machines/redefine/network/traffic.js';
import { Plot, drawChart } from './plot.js';

interface Curve {
  readonly name: string;
  readonly points: readonly TrafficReport[];
}

export function drawLatencyCurves(curves: readonly Curve[]): string {
  const all = curves.flatMap(({ name, points }) =>
    points.toSorted((left, right) => left.load - right.load).map((point) => ({ name, ...point })),
  );
  const measured = all.filter(({ latency }) => latency !== undefined);
  const stuck = all.filter(({ deadlock }) => deadlock);
  const channels = { x: 'load', y: 'latency', stroke: 'name' };
  return drawChart({
    title: 'Packet latency against load',
    series: curves.map(({ name }) => name),
    notes: [
      'Latency includes the wait at the source.',
      ...(stuck.length > 0 ? ['A cross marks a deadlock.'] : []),
    ],
    plot: {
      x: { label: 'offered load (flits per router and cycle)', zero: true, grid: true },
      y: { label: 'mean latency (cycles)', type: 'log', grid: true, tickFormat: '~f' },
      marks: [
        Plot.line(measured, channels),
        Plot.dot(measured, { ...channels, fill: 'name' }),
        Plot.dot(stuck, { x: 'load', stroke: 'name', symbol: 'times', r: 5, frameAnchor: 'top' }),
      ],
    },
  });
}
