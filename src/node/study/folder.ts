import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, showValue } from '../../core/errors.ts';
import { writeAtomically } from '../files.ts';
import { takeLock } from '../lock.ts';
import type { RunRecord } from './job.ts';
import { digest } from './model.ts';
import { Records } from './records.ts';
import { isActive, listTasks } from './slurm-commands.ts';

const [MANIFEST, LOCK] = ['study.json', '.lock'];
/** All that a study writes. Nothing else in its folder is ever removed. */
const OWN = [
  ...['records', 'checkpoints', 'slurm', 'runs', 'results.csv', 'means.csv', 'series.csv', 'report.html'],
  ...['summary.json', 'fit.csv', 'best.json'],
];

/** Everything that the results depend on, and nothing of where or when the runs are made. */
export interface Identity {
  readonly seed: number;
  readonly [part: string]: unknown;
}

interface Manifest {
  readonly format: 'cytoforge-study';
  readonly version: 1;
  /** New for each study, so that a late record from one that was overwritten is not taken for this one's. */
  readonly id: string;
  readonly study: Identity;
}

/** The study that a folder holds, if any. A folder that holds something else is refused. */
export function readManifest(out: string): Manifest | undefined {
  const path = join(out, MANIFEST);
  let manifest: Partial<Manifest> | undefined;
  try {
    if (existsSync(path)) manifest = JSON.parse(readFileSync(path, 'utf8'));
    else if (
      !existsSync(out) ||
      readdirSync(out).every((name) => name.startsWith('.') || name.startsWith(`${MANIFEST}.`))
    )
      return undefined;
  } catch (error) {
    throw new InputError(`Cannot read a study from ${out}: ${(error as Error).message}. Choose another folder.`);
  }
  if (manifest?.format !== 'cytoforge-study' || !manifest.study)
    throw new InputError(`The folder ${out} is not empty, and holds no study. Choose another.`);
  if (manifest.version !== 1)
    throw new InputError(`${path} has version ${manifest.version}, and this Cytoforge reads 1. Update Cytoforge.`);
  return manifest as Manifest;
}

function differences(before: unknown, now: unknown, name = ''): string[] {
  // Each run records its own version, so a study can be carried on by a later one.
  if (name === 'cytoforge' || JSON.stringify(before) === JSON.stringify(now)) return [];
  const isObject = (value: unknown): value is Record<string, unknown> => value?.constructor === Object;
  if (name === 'source' || name.startsWith('files.'))
    return [`${name === 'source' ? 'the model' : name.slice(6)} has changed`];
  if (!isObject(before) || !isObject(now))
    return [`${name} was ${showValue(before ?? null)} and is now ${showValue(now ?? null)}`];
  const keys = [...new Set([...Object.keys(before), ...Object.keys(now)])];
  const found = keys.flatMap((key) => differences(before[key], now[key], name ? `${name}.${key}` : key));
  // Only these orders decide which run has which number.
  return found.length === 0 && ['vary', 'free'].includes(name) ? [`${name} is in another order`] : found;
}

function jobNameOf(path: string, { id }: Manifest): string {
  return `cytoforge-${digest(`${id} ${path}`).slice(0, 10)}`;
}

async function refuseWhileQueued(path: string, manifest: Manifest): Promise<void> {
  if (!existsSync(join(path, 'slurm'))) return;
  const name = jobNameOf(path, manifest);
  // The folder may have been brought to a machine that has no Slurm.
  if (!(await listTasks(name).catch(() => [])).some(isActive)) return;
  throw new InputError(
    `Slurm still has tasks of the study in ${path}. Follow them with --executor slurm, or first run scancel --name=${name}.`,
  );
}

/** A study's folder, held by this process until `close`. */
export class StudyFolder {
  readonly records: Records;
  readonly slurm: string;
  readonly checkpoints: string;
  /** The name of all its Slurm jobs. */
  readonly jobName: string;

  private constructor(
    readonly path: string,
    manifest: Manifest,
    onRecord: (record: RunRecord) => void,
    private readonly release: () => void,
  ) {
    this.records = new Records(join(path, 'records'), `${manifest.id}-`, onRecord, String(manifest.study.cytoforge));
    this.slurm = join(path, 'slurm');
    this.checkpoints = join(path, 'checkpoints');
    this.jobName = jobNameOf(path, manifest);
  }

  static async open(
    study: Identity,
    { out, overwrite, executor }: { out: string; overwrite?: boolean; executor?: string },
    onRecord: (record: RunRecord) => void,
  ): Promise<StudyFolder> {
    try {
      mkdirSync(out, { recursive: true });
    } catch (error) {
      throw new InputError(`Cannot make the folder ${out} (${(error as NodeJS.ErrnoException).code}). Choose another.`);
    }
    const path = realpathSync(out);
    const release = takeLock(join(path, LOCK));
    try {
      let manifest = readManifest(out);
      const changes = manifest && !overwrite ? differences(manifest.study, JSON.parse(JSON.stringify(study))) : [];
      if (changes.length > 0) {
        throw new InputError(
          `The folder ${out} holds a different study: ${changes.slice(0, 4).join('; ')}. Choose another folder, or add --overwrite.`,
        );
      }
      if (manifest && (overwrite || executor !== 'slurm')) await refuseWhileQueued(path, manifest);
      if (!manifest || overwrite) {
        for (const name of OWN) rmSync(join(path, name), { recursive: true, force: true });
        manifest = { format: 'cytoforge-study', version: 1, id: randomBytes(4).toString('hex'), study };
        writeAtomically(join(path, MANIFEST), [`${JSON.stringify(manifest, null, 2)}\n`]);
      }
      return new StudyFolder(path, manifest, onRecord, release);
    } catch (error) {
      release();
      throw error;
    }
  }

  write(name: string, pieces: Iterable<string | Uint8Array>): void {
    writeAtomically(join(this.path, name), pieces);
  }

  writeJson(name: string, value: object): void {
    this.write(name, [`${JSON.stringify(value, null, 2)}\n`]);
  }

  close(): void {
    this.records.close();
    this.release();
  }
}
