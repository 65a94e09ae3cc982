import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { InputError } from '../core/errors.ts';

/** A holder touches its lock this often, so that one left on another machine of a cluster is seen to go stale. */
const [TOUCH_MS, STALE_MS] = [10_000, 60_000];

/** Linux goes on listing a killed process until its parent collects it, which in a container can be never. */
function isZombie(pid: number): boolean {
  try {
    return /\) [ZX] [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !isZombie(pid);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Throws if a living process holds the lock. */
export function checkUnlocked(path: string): void {
  const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - touched > STALE_MS) return;
  const [pid, host] = readFileSync(path, 'utf8').split(' ');
  if (!host || (host === hostname() && !isRunning(Number(pid)))) return;
  throw new InputError(
    `${dirname(path)} is in use by process ${pid} on ${host}. Wait for it to end, or stop it. If it has ended, try again in a minute.`,
  );
}

/** Keeps a second writer out of a folder. Gives the function that lets go. */
export function takeLock(path: string): () => void {
  const write = (flag: string): void => writeFileSync(path, `${process.pid} ${hostname()}`, { flag });
  try {
    write('wx');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    checkUnlocked(path);
    write('w');
  }
  const touch = (): void => statSync(path, { throwIfNoEntry: false }) && utimesSync(path, new Date(), new Date());
  const timer = setInterval(touch, TOUCH_MS).unref();
  return () => {
    clearInterval(timer);
    rmSync(path, { force: true });
  };
}
