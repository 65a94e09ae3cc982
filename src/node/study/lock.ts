import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { InputError } from '../../core/errors.ts';

/** A holder touches its lock this often, so that one left on another machine of a cluster is seen to go stale. */
const [TOUCH_MS, STALE_MS] = [10_000, 60_000];

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function holderOf(path: string): string | undefined {
  const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - touched > STALE_MS) return undefined;
  const [pid, host] = readFileSync(path, 'utf8').split(' ');
  return !host || (host === hostname() && !isRunning(Number(pid))) ? undefined : `process ${pid} on ${host}`;
}

/** Keeps a second call out of a study's folder. Gives the function that lets go. */
export function takeLock(path: string): () => void {
  const write = (flag: string): void => writeFileSync(path, `${process.pid} ${hostname()}`, { flag });
  try {
    write('wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const holder = holderOf(path);
    if (holder) throw new InputError(`${dirname(path)} is in use by ${holder}. Wait for it to end, or stop it.`);
    write('w');
  }
  const touch = (): void => statSync(path, { throwIfNoEntry: false }) && utimesSync(path, new Date(), new Date());
  const timer = setInterval(touch, TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    rmSync(path, { force: true });
  };
}
