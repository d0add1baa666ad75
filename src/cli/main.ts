#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError } from '../base/errors.js';
import { packageVersion } from '../base/files.js';
import { addConvertCommand } from './convert.js';
import { addListCommand } from './list.js';
import { addModelCommand } from './model.js';
import { EXIT, printable } from './output.js';
import { addNocCommand } from './noc.js';
import { addPipelineCommand } from './pipeline.js';
import { addScheduleCommand } from './schedule.js';
import { addServeCommand } from './serve.js';
import { addSimulateCommand } from './simulate.js';
import { addSweepCommands } from './sweeps.js';
import { addVerifyCommands } from './verify.js';

const program = new Command('cgra')
  .description('Map dataflow kernels onto spatial accelerators, with proofs and simulation.')
  .version(packageVersion())
  .showSuggestionAfterError()
  .exitOverride();

const COMMANDS = [
  addScheduleCommand,
  addVerifyCommands,
  addSimulateCommand,
  addModelCommand,
  addConvertCommand,
  addSweepCommands,
  addPipelineCommand,
  addNocCommand,
  addServeCommand,
  addListCommand,
];
for (const add of COMMANDS) add(program);

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? process.exitCode : EXIT.fault),
);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.done : EXIT.badInput;
  } else if (error instanceof InputError) {
    console.error(`error: ${printable(error.message)}`);
    process.exitCode = EXIT.badInput;
  } else {
    console.error(
      'This is a fault in cgra-workbench, not in your input. Please report it.\n',
      error,
    );
    process.exitCode = EXIT.fault;
  }
}
