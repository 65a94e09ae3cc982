import { readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { InputError } from '../core/errors.ts';

/** A holder touches its lock this often, so that one left on another machine of a cluster is seen to go stale. */
const [TOUCH_MS, STALE_MS] = [10_000, 60_000];

/**
 * On Linux, when a living process began, which tells it from a later one with its number. It is undefined for a killed
 * process that is still listed because its parent has not collected it, as happens in containers.
 */
function startOf(pid: number): string | undefined {
  try {
    const [state, ...fields] = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return 'ZX'.includes(state) ? undefined : fields[18];
  } catch {
    return undefined;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Throws if a living process holds the lock. */
export function checkUnlocked(path: string): void {
  const touched = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (touched === undefined) return;
  const [pid, host, start] = readFileSync(path, 'utf8').split(' ');
  const isHere = host === hostname();
  const isCertain = isHere && Boolean(start);
  const isFresh = Boolean(host) && Date.now() - touched < STALE_MS;
  if (!(isCertain ? startOf(Number(pid)) === start : isFresh && (!isHere || isRunning(Number(pid))))) return;
  const doubt = isCertain ? '' : ' If it has ended, try again in a minute.';
  throw new InputError(
    `${dirname(path)} is in use by process ${pid} on ${host}. Wait for it to end, or stop it.${doubt}`,
  );
}

/** Keeps a second writer out of a folder. Gives the function that lets go. */
export function takeLock(path: string): () => void {
  const write = (flag: string): void =>
    writeFileSync(path, `${process.pid} ${hostname()} ${startOf(process.pid) ?? ''}`, { flag });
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
