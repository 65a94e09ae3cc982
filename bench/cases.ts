import { readdirSync } from 'node:fs';
import { checkChoice } from 'cytoforge/engine';

/** The cases in a folder that the command line names, or else all of them. */
export function chosenCases(folder: URL): string[] {
  const all = readdirSync(folder).map((file) => file.replace(/\.ts$/, ''));
  const named = process.argv.slice(2).map((name) => checkChoice('case', name, all));
  return named.length > 0 ? named : all;
}
