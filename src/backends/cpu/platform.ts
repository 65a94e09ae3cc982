// Node's modules are looked up at run time, so that bundlers for the browser never see them.

export interface Thread {
  terminate(): void;
}

function builtin<T>(name: string): T | undefined {
  return (globalThis as { process?: { getBuiltinModule?(name: string): unknown } }).process?.getBuiltinModule?.(
    name,
  ) as T;
}

const THREAD_ADDRESSES = 2e9;

/** Empty where the system has no such file. */
function readSystemFile(path: string): string {
  try {
    return builtin<typeof import('node:fs')>('node:fs')?.readFileSync(path, 'utf8') ?? '';
  } catch {
    return '';
  }
}

/** The bytes that `ulimit -v` lets this process address. */
export function addressSpace(): number {
  return Number(/^Max address space\s+(\d+)/m.exec(readSystemFile('/proc/self/limits'))?.[1] ?? Infinity);
}

/** The cores that a container's quota or a Slurm job allows, which the count of cores does not show. */
export function allowedCores(
  env: Readonly<Record<string, string | undefined>>,
  read: (path: string) => string,
): number {
  // A quota can be set on the process's control group or on any above it.
  const parts = (/^0::(.*)$/m.exec(read('/proc/self/cgroup'))?.[1] ?? '').split('/');
  const quotas = parts.map((_, k) => read(`/sys/fs/cgroup${parts.slice(0, k + 1).join('/')}/cpu.max`).split(' '));
  quotas.push(['quota', 'period'].map((part) => read(`/sys/fs/cgroup/cpu/cpu.cfs_${part}_us`)));
  const limits = [
    Number(env.SLURM_CPUS_PER_TASK ?? env.SLURM_CPUS_ON_NODE),
    ...quotas.map(([quota, period]) => Number(quota) / Number(period)),
  ];
  return Math.max(Math.floor(Math.min(...limits.filter((limit) => limit > 0))), 1);
}

/** How many threads can share memory here: 1 in a page that is not cross-origin isolated. */
export function availableThreads(): number {
  const os = builtin<typeof import('node:os')>('node:os');
  if (!os) return canUseThreads() ? navigator.hardwareConcurrency : 1;
  // Each thread reserves addresses for its own heap and code.
  const room = Math.max(Math.floor(addressSpace() / THREAD_ADDRESSES), 1);
  return Math.min(os.availableParallelism(), allowedCores(process.env, readSystemFile), room);
}

export function canUseThreads(): boolean {
  return (
    builtin('node:worker_threads') !== undefined ||
    (globalThis.crossOriginIsolated === true && typeof Worker === 'function' && typeof SharedArrayBuffer === 'function')
  );
}

/** False on a Linux machine with no graphics device, where looking for a driver would only print warnings. */
export function mayHaveGpu(): boolean {
  const fs = builtin<typeof import('node:fs')>('node:fs');
  return (
    !fs || process.platform !== 'linux' || ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0'].some(fs.existsSync)
  );
}

/** A page's main thread may not sleep on an atomic. */
export function canSleep(): boolean {
  return typeof document === 'undefined';
}

/** Starts a thread that calls the function whose source is `main` with `message`. */
export function startThread(main: string, message: unknown, onError: (reason: string) => void): Thread {
  const threads = builtin<typeof import('node:worker_threads')>('node:worker_threads');
  if (threads) {
    const source = `(${main})(require('node:worker_threads').workerData)`;
    const resourceLimits = addressSpace() < Infinity ? { codeRangeSizeMb: 64 } : undefined;
    const worker = new threads.Worker(source, {
      eval: true,
      workerData: message,
      execArgv: [],
      env: {},
      resourceLimits,
    });
    worker.on('error', (error) => onError(String(error)));
    worker.unref();
    return worker;
  }
  const url = URL.createObjectURL(
    new Blob([`onmessage = ({ data }) => (${main})(data);`], { type: 'text/javascript' }),
  );
  const worker = new Worker(url);
  worker.onerror = (error) => onError(error.message ?? 'the page does not allow blob: workers');
  worker.postMessage(message);
  return {
    terminate() {
      worker.terminate();
      URL.revokeObjectURL(url);
    },
  };
}

/** Lets timers, signals and messages be handled. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    // Unlike a timer, a message is not delayed in a background tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve();
    port2.postMessage(null);
  });
}
