// Node's modules are looked up at run time, so that bundlers for the browser never see them.

export interface Thread {
  terminate(): void;
}

function builtin<T>(name: string): T | undefined {
  return (globalThis as { process?: { getBuiltinModule?(name: string): unknown } }).process?.getBuiltinModule?.(
    name,
  ) as T;
}

/** How many threads can share memory here: 1 in a page that is not cross-origin isolated. */
export function availableThreads(): number {
  const os = builtin<typeof import('node:os')>('node:os');
  if (os) return os.availableParallelism();
  return canUseThreads() ? navigator.hardwareConcurrency : 1;
}

export function canUseThreads(): boolean {
  return (
    builtin('node:worker_threads') !== undefined ||
    (globalThis.crossOriginIsolated === true && typeof Worker === 'function')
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
    const worker = new threads.Worker(source, { eval: true, workerData: message, execArgv: [], env: {} });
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
