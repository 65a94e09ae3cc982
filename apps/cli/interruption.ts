const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on a signal that the terminal has sent too, so a second one this soon is the same request. */
const ECHO_MS = 1000;

/** Between `listen` and `release`, the first Ctrl-C aborts `signal`, and a later one ends the process at once. */
export function interruption(): { signal: AbortSignal; listen(): void; release(): void } {
  const controller = new AbortController();
  let askedAt: number | undefined;
  function listen(): void {
    for (const name of SIGNALS) process.on(name, interrupt);
  }
  function release(): void {
    for (const name of SIGNALS) process.off(name, interrupt);
  }
  function interrupt(signal: NodeJS.Signals): void {
    askedAt ??= performance.now();
    controller.abort();
    if (performance.now() - askedAt < ECHO_MS) return;
    release();
    process.kill(process.pid, signal);
  }
  return { signal: controller.signal, listen, release };
}
