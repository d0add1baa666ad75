import type { Command } from 'commander';
import { readSource, writeWhole } from '../base/files.js';
import { formatJson } from '../base/json.js';
import { counted } from '../base/wording.js';
import { protectFiles } from './files.js';
import { wholeNumber } from './options.js';
import { EXIT, metricsText, print, printJson, warn } from './output.js';

interface SimulateFlags {
  readonly inputs?: string;
  readonly iterations?: number;
  readonly seed?: number;
  readonly throttle: boolean;
  readonly trace?: string;
  readonly image?: string;
  readonly json?: boolean;
}

const EXTENT = {
  mapped: '',
  part: ' on part of the mapping',
  kernel: ' on the kernel alone',
  host: ' on the host alone',
  nothing: ' with nothing run',
};
const SHOWN_CHARACTERS = 160;

async function runSimulate(file: string, flags: SimulateFlags): Promise<void> {
  protectFiles([file, flags.inputs], [flags.trace, flags.image]);
  const [{ loadResult }, { runSimulation }, { readInputs }, { vcdRecorder }] = await Promise.all([
    import('../workbench/result.js'),
    import('../workbench/check.js'),
    import('../readers/inputs/files.js'),
    import('../render/vcd.js'),
  ]);
  const result = await loadResult(file);
  const inputs =
    flags.inputs === undefined ? undefined : readInputs(readSource(flags.inputs), result.kernel);
  const board = flags.image === undefined ? undefined : await import('../workbench/board.js');
  await board?.boardOf(result.fabric, 'image');
  const recorder = flags.trace === undefined ? undefined : vcdRecorder(result.kernel.name);
  const { measured, ...report } = await runSimulation(result, {
    ...flags,
    inputs,
    probe: recorder?.probe,
  });
  if (flags.json) printJson({ ...report, ...measured });
  else {
    const values = Object.entries(report.outputs).map(
      ([name, value]) => `  ${name} = ${JSON.stringify(value)}`,
    );
    const run = `${counted(report.iterations, 'iteration')} in ${counted(report.cycles, 'cycle')}`;
    print(
      report.passed
        ? [`passed${EXTENT[report.ran]}: ${run}`, metricsText(measured)].filter(Boolean).join(', ')
        : `failed: ${report.reason}`,
      ...values.map((line) =>
        inputs || line.length <= SHOWN_CHARACTERS ? line : `${line.slice(0, SHOWN_CHARACTERS)}...`,
      ),
      ...report.notes.map((note) => `  note: ${note}`),
    );
  }
  process.exitCode = report.passed ? EXIT.done : EXIT.noSchedule;
  if (recorder) writeWhole(flags.trace!, recorder.text());
  if (!board) return;
  if (!report.passed && report.ran === 'nothing')
    warn(`the result is not legal, so ${flags.image} was not written`);
  else
    writeWhole(flags.image!, `${formatJson(await board.imageOf(result, { ...flags, inputs }))}\n`);
}

export function addSimulateCommand(program: Command): void {
  program
    .command('simulate')
    .description('run a result file cycle by cycle, and compare with the interpreter')
    .argument('<result>', 'a result file')
    .option('--inputs <file>', 'JSON or CSV, keyed by input name (default: seeded random values)')
    .option('--iterations <n>', 'how many iterations to run', wholeNumber)
    .option('--seed <n>', "for random inputs (default: the schedule's)", wholeNumber)
    .option('--no-throttle', 'fire every cycle, whatever the mismatch')
    .option('--trace <file.vcd>', 'write a waveform')
    .option('--image <file.json>', "write the board's bitstream, pointers and memory for this call")
    .option('--json', 'print one JSON document')
    .action(runSimulate);
}
