// Opens what was dropped or chosen, according to what it is.

import type { InputFile } from '../../../src/engine.ts';
import { decodeCheckpoint } from '../../../src/io/checkpoint.ts';
import type { Model } from '../protocol.ts';
import { readResults } from '../saved-results.ts';
import { ask } from './connection.ts';
import { findUse, readInput } from './dropped.ts';
import { builtInModel } from './library.ts';
import { splitInterventions } from './link.ts';
import type { Studio } from './studio.ts';

const textOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

/** A table with a time and no place is a time course, and not cells. */
function isTimeCourse({ name, bytes }: InputFile): boolean {
  const header = textOf(bytes.subarray(0, 2000)).split('\n')[0];
  return (
    /\.(csv|tsv|txt)$/i.test(name) && /^\W*time\b/i.test(header) && !/(\b|_)x(\b|_)|centroid|position/i.test(header)
  );
}

function resume(studio: Studio, checkpoint: InputFile): void {
  const { scenario, params, seed, files, backend } = decodeCheckpoint(checkpoint.bytes, checkpoint.name);
  const saved = { params, seed, backend, inputs: files, checkpoint, off: [], interventions: [] };
  if (studio.setup && studio.description?.name === scenario) studio.replace(saved);
  else if (builtInModel(scenario)) studio.visit({ scenario }, saved);
  else throw new RangeError(`${checkpoint.name} is of the model "${scenario}". Open that model first.`);
}

/** Makes the run again, and says at its end whether it came out the same. */
function repeat(studio: Studio, { name, bytes }: InputFile): void {
  const { link, stateHash, isEdited } = readResults(name, textOf(bytes));
  const { scenario, params = {}, seed, backend = 'auto', interventions = [] } = link;
  const saved = { params, seed, backend, ...splitInterventions(interventions) };
  if (studio.setup && studio.description?.name === scenario) studio.replace(saved);
  else if (builtInModel(scenario) && !isEdited) studio.visit({ scenario }, saved);
  else throw new RangeError(`${name} is of your own code for "${scenario}". Open that model first.`);
  studio.expected = { name, stateHash };
}

export async function openFiles(studio: Studio, files: File[]): Promise<void> {
  const isProject = files.some(({ name }) => /(?<!\.ome)\.(xml|zip)$/i.test(name)) && !/\.tiff?$/i.test(files[0].name);
  const input = await readInput(
    isProject ? files.filter(({ name }) => /\.(xml|zip|[ct]sv|txt|mat|gz|c(pp|c|xx))$/i.test(name)) : files,
  );
  if (isProject) {
    // Its two lines of code are ours, and the rest is data, so it needs no consent.
    studio.visit({ code: await ask<Model>({ type: 'unpack', input }) });
    studio.runCode();
    return studio.showTab('parameters');
  }
  if (textOf(input.bytes.subarray(0, 20)) === 'cytoforge-checkpoint') return resume(studio, input);
  if (/\.m?[jt]s$/i.test(files[0].name)) {
    const sources = (input.entries ?? [input]).map(({ name, bytes }) => [name, textOf(bytes)]);
    const [entry] = sources.find(([, source]) => source.includes('export default')) ?? sources[0];
    return studio.visit({ code: { entry, files: Object.fromEntries(sources) } });
  }
  if (/\.json$/i.test(input.name) && textOf(input.bytes.subarray(0, 200)).includes('cytoforge-studio-results'))
    return repeat(studio, input);
  if (isTimeCourse(input) && studio.stage.info) return studio.overlay(input);
  const { scenario, param } = await findUse(files[0].name, studio.setup && studio.description);
  if (scenario) studio.visit({ scenario, params: { [param]: input.name } }, { inputs: { [param]: input } });
  else studio.setParam(param, input.name, input);
  studio.showTab('parameters');
}
