// The file that Save > Results writes, and the run that it describes.

import { InputError } from '../../src/core/errors.ts';
import { type Link, readLink, writeLink } from './page/link.ts';

export const RESULTS = { format: 'cytoforge-studio-results', version: 2 } as const;

/** Version 1 did not name its scenario, which is then taken from the file's name, as in "tumour-results.json". */
export function readResults(name: string, text: string): { link: Link; stateHash: string; isEdited: boolean } {
  let found: Record<string, unknown> | null = null;
  try {
    found = JSON.parse(text);
  } catch {
    // Reported below.
  }
  if (found?.format !== RESULTS.format || typeof found.stateHash !== 'string')
    throw new InputError(`${name} does not hold results that the studio saved. Choose a file from Save > Results.`);
  if (Number(found.version) > RESULTS.version)
    throw new InputError(`${name} is from a newer Cytoforge. Update Cytoforge.`);
  const { scenario = /([^\\/]+?)-results[^\\/]*$/.exec(name)?.[1], params, seed, backend, interventions } = found;
  if (typeof scenario !== 'string')
    throw new InputError(`${name} does not say which scenario it is of. Name it as in tumour-results.json.`);
  try {
    const link = readLink(writeLink({ scenario, params, seed, backend, interventions } as Link));
    return { link, stateHash: found.stateHash, isEdited: found.isEdited === true };
  } catch (cause) {
    throw new InputError(`${name} is damaged: its parameters, seed or interventions cannot be read.`, { cause });
  }
}
