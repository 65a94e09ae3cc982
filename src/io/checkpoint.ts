import type { Simulation } from '../core/api.ts';
import { InputError } from '../core/errors.ts';
import type { GivenParams, InputFile } from '../core/params.ts';
import { checkSnapshot, isCount, isRecord, isRecordOf } from '../core/snapshot-check.ts';
import type { Snapshot } from '../core/snapshot-format.ts';
import { type Scenario, type ScenarioRun, type StartOptions, startScenario } from '../scenario/scenario.ts';
import { bytesOf, joinPieces } from './bytes.ts';
import { fromFormat1, paramsFromFormat1 } from './checkpoint-migration.ts';
import { crc32 } from './crc32.ts';
import { pack, unpack } from './packing.ts';

/** All that is needed to carry a run on, other than the scenario's code. */
export interface Checkpoint {
  /** The scenario's name. */
  readonly scenario: string;
  readonly params: GivenParams;
  readonly files: Readonly<Record<string, InputFile>>;
  readonly seed: number;
  readonly backend: Simulation['backend'];
  readonly snapshot: Snapshot;
}

const MAGIC = 'cytoforge-checkpoint';
const VERSION = 2;
/** Offsets in the header, which is little-endian. The checksum covers all that follows it. */
const AT = { version: 20, checksum: 24, treeBytes: 28, totalBytes: 32, tree: 40 };

/** Call it between runs of the simulation, or while one is paused. */
export async function takeCheckpoint({ scenario, params, files, sim }: ScenarioRun): Promise<Checkpoint> {
  return {
    scenario: scenario.name,
    params,
    files,
    seed: sim.seed,
    backend: sim.backend,
    snapshot: await sim.snapshot(),
  };
}

/** The file, in parts that share the checkpoint's memory. */
export function checkpointPieces(checkpoint: Checkpoint): Uint8Array[] {
  const { tree, blocks } = pack(checkpoint);
  const header = new Uint8Array(AT.tree);
  const body = [bytesOf(JSON.stringify(tree)), ...blocks];
  const fields = new DataView(header.buffer);
  header.set(bytesOf(MAGIC));
  fields.setUint32(AT.version, VERSION, true);
  fields.setUint32(AT.treeBytes, body[0].length, true);
  fields.setBigUint64(AT.totalBytes, BigInt(body.reduce((sum, { length }) => sum + length, AT.tree)), true);
  fields.setUint32(
    AT.checksum,
    body.reduce((crc, part) => crc32(part, crc), crc32(header.subarray(AT.treeBytes))),
    true,
  );
  return [header, ...body];
}

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array<ArrayBuffer> {
  return joinPieces(checkpointPieces(checkpoint));
}

/** `name` is for messages. */
export function decodeCheckpoint(bytes: Uint8Array, name = 'The file'): Checkpoint {
  const decoder = new TextDecoder();
  if (!MAGIC.startsWith(decoder.decode(bytes.subarray(0, MAGIC.length))))
    throw new InputError(`${name} is corrupt, or is not a Cytoforge checkpoint.`);
  if (bytes.length < AT.tree) throw new InputError(`${name} is truncated: it has only ${bytes.length} bytes.`);
  const fields = new DataView(bytes.buffer, bytes.byteOffset, AT.tree);
  const version = fields.getUint32(AT.version, true);
  if (version > VERSION) {
    throw new InputError(
      `${name} has checkpoint format ${version}, from a newer Cytoforge; this one reads up to ${VERSION}. Update Cytoforge.`,
    );
  }
  const total = Number(fields.getBigUint64(AT.totalBytes, true));
  if (bytes.length < total) throw new InputError(`${name} is truncated: it has ${bytes.length} of ${total} bytes.`);
  if (version < 1 || crc32(bytes.subarray(AT.treeBytes)) !== fields.getUint32(AT.checksum, true))
    throw new InputError(`${name} is corrupt: its checksum does not match.`);
  const blocks = AT.tree + fields.getUint32(AT.treeBytes, true);
  let found: Checkpoint;
  try {
    found = unpack(JSON.parse(decoder.decode(bytes.subarray(AT.tree, blocks))), bytes.subarray(blocks)) as Checkpoint;
  } catch (error) {
    throw new InputError(`${name} is corrupt: its contents cannot be unpacked.`, { cause: error });
  }
  if (!isDescribed(found)) throw new InputError(`${name} is corrupt: there is a fault in its description of the run.`);
  checkSnapshot(found.snapshot, name);
  return version === 1 ? { ...found, snapshot: fromFormat1(found.snapshot) } : found;
}

function isInputFile(file: InputFile): boolean {
  if (!isRecord(file) || typeof file.name !== 'string' || !(file.bytes instanceof Uint8Array)) return false;
  if (
    file.excerpt !== undefined &&
    !(isRecord(file.excerpt) && isCount(file.excerpt.size) && isRecord(file.excerpt.parts))
  )
    return false;
  return file.entries === undefined || (Array.isArray(file.entries) && file.entries.every(isInputFile));
}

function isDescribed(found: Checkpoint): boolean {
  return (
    isRecord(found) &&
    typeof found.scenario === 'string' &&
    isRecord(found.params) &&
    isRecordOf(found.files, isInputFile) &&
    isCount(found.seed) &&
    ['wasm', 'js', 'gpu'].includes(found.backend)
  );
}

/**
 * Sets the scenario up again and restores the saved state. With no options it goes on exactly as it would have.
 * A new `seed` makes a branch: what has been drawn already, such as the time of a pending division, stands.
 */
export async function resumeScenario(
  scenario: Scenario,
  checkpoint: Checkpoint,
  options: Omit<StartOptions, 'precision'> = {},
): Promise<ScenarioRun> {
  const { files, snapshot } = checkpoint;
  if (scenario.name !== checkpoint.scenario)
    throw new InputError(
      `The checkpoint is of "${checkpoint.scenario}", not "${scenario.name}". Resume it with that scenario.`,
    );
  const run = await startScenario(scenario, {
    ...options,
    params: { ...paramsFromFormat1(scenario, checkpoint.params), ...options.params },
    seed: options.seed ?? checkpoint.seed,
    backend: options.backend ?? checkpoint.backend,
    precision: snapshot.precision,
    readFile(name, endings) {
      const saved = Object.values(files).find((file) => file.name === name);
      if (saved) return saved.entries ?? saved.bytes;
      if (options.readFile) return options.readFile(name, endings);
      throw new InputError(`The checkpoint does not hold ${name}. Give resumeScenario a readFile option.`);
    },
  });
  try {
    run.sim.restore(snapshot);
  } catch (error) {
    run.sim.dispose();
    throw error;
  }
  return run;
}
