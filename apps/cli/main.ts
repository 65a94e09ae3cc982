import { Command, CommanderError } from 'commander';
import { addDoctor } from './doctor.ts';
import { addExport } from './export.ts';
import { addInit } from './init.ts';
import { addListing } from './listing.ts';
import { addRender } from './render.ts';
import { addRepeat } from './repeat.ts';
import { addRun } from './run.ts';
import { addStudies } from './study-commands.ts';
import { addView } from './view.ts';

const [DONE, FAILED, BAD_INPUT] = [0, 1, 2];

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? DONE : BAD_INPUT;
  const { name, message, stack } = error as Partial<Error>;
  const isExplained = name === 'InputError' || name === 'SimulationError';
  // Anything else was thrown by the model or is a fault of ours, and its stack says where.
  console.error(isExplained ? `Error: ${message}` : (stack ?? String(error)));
  return name === 'InputError' ? BAD_INPUT : FAILED;
}

export function buildProgram(version: string): Command {
  const program = new Command('cytoforge').description('Cell and tissue mechanics').version(version).exitOverride();
  addInit(program);
  addListing(program);
  addRun(program);
  addStudies(program);
  addView(program);
  addRender(program);
  addRepeat(program);
  addExport(program);
  addDoctor(program);
  return program;
}

/** Runs the command and gives its exit status. */
export async function main(args: readonly string[], version: string): Promise<number> {
  try {
    await buildProgram(version).parseAsync(args, { from: 'user' });
    return DONE;
  } catch (error) {
    return report(error);
  }
}
