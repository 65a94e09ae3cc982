import type { Command } from 'commander';
import { type ExportOptions, exportRun } from '../../node.ts';
import { SimulationError } from '../../src/engine.ts';
import { interruption } from './interruption.ts';

async function exportFolder(path: string, { quiet, ...flags }: ExportOptions & { quiet?: boolean }): Promise<void> {
  const { signal, listen, release } = interruption();
  listen();
  try {
    const files = await exportRun(path, {
      ...flags,
      signal,
      onWarning: (message) => console.error(`Warning: ${message}`),
    });
    if (!quiet) console.log(`Wrote ${files.join(', ')}`);
  } catch (error) {
    throw signal.aborted ? new SimulationError('The export was interrupted.') : error;
  } finally {
    release();
  }
}

export function addExport(program: Command): void {
  program
    .command('export')
    .description("write a run's cells over time as one table, and its rasters as NumPy arrays")
    .argument('<DIR>', "a run's folder")
    .option('--out <DIR>', "folder for the files (default: export, inside the run's)")
    .option('--format <name>', 'csv or parquet (default: csv)')
    .option('--all', 'every entity with a position, not only cells')
    .option('--overwrite', 'replace the files of an earlier export')
    .option('--quiet', 'print only warnings and errors')
    .action(exportFolder);
}
