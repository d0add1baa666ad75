import { obtain } from '../base/lists.js';
import type { Probe } from '../machines/machine.js';

/** VCD separates words by blanks and opens keywords with $, so a name may hold neither. */
function identifier(name: string): string {
  return name
    .replace(/(?<=\d)>/g, '_to_')
    .replace(/\W+/g, '_')
    .replace(/^(?=\d|$)/, '_');
}

/** Records a simulation as a value change dump, one time unit per cycle. Idle signals are x. */
export function vcdRecorder(design: string): { probe: Probe; text(): string } {
  const codes = new Map<string, string>();
  const cycles: Map<string, bigint>[] = [];
  return {
    probe(cycle, signal, value) {
      (cycles[cycle] ??= new Map()).set(
        obtain(codes, signal, () => `s${codes.size.toString(36)}`),
        value,
      );
    },
    text() {
      const taken = new Set<string>();
      const declarations = [...codes].map(([signal, code]) => {
        const name = taken.has(identifier(signal))
          ? `${identifier(signal)}_${code}`
          : identifier(signal);
        taken.add(name);
        return `$var wire 64 ${code} ${name} $end`;
      });
      const lines = [
        '$timescale 1ns $end',
        `$scope module ${identifier(design)} $end`,
        ...declarations,
        '$upscope $end',
        '$enddefinitions $end',
      ];
      for (let cycle = 0; cycle <= cycles.length; cycle++) {
        lines.push(`#${cycle}`);
        for (const code of codes.values()) {
          const value = cycles[cycle]?.get(code);
          if (cycle === 0 || value !== cycles[cycle - 1]?.get(code))
            lines.push(`b${value?.toString(2) ?? 'x'} ${code}`);
        }
      }
      return `${lines.join('\n')}\n`;
    },
  };
}
