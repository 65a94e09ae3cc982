const REDRAW_MS = 100;
/** The rate is judged over this long, since a growing colony slows down. */
const RATE_WINDOW_MS = 3000;
const BAR_WIDTH = 24;

export function formatSeconds(seconds: number): string {
  if (seconds < 10) return `${seconds.toPrecision(2)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** One line on a terminal, redrawn in place. Elsewhere it prints nothing. */
export class ProgressBar {
  readonly #samples: { at: number; fraction: number }[] = [];
  #drawnAt = -Infinity;

  constructor(
    private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>,
    private readonly now: () => number = () => performance.now(),
  ) {}

  update(fraction: number, detail: () => string): void {
    if (!this.stream.isTTY) return;
    const at = this.now();
    if (at - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = at;
    const samples = this.#samples;
    samples.push({ at, fraction });
    while (samples.length > 2 && at - samples[1].at > RATE_WINDOW_MS) samples.shift();
    const left = ((1 - fraction) * (at - samples[0].at)) / (fraction - samples[0].fraction) / 1000;
    const filled = Math.round(fraction * BAR_WIDTH);
    const parts = [`${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}`, `${Math.floor(100 * fraction)} %`];
    if (Number.isFinite(left)) parts.push(`${formatSeconds(left)} left`);
    this.stream.write(`\r${[...parts, detail()].join('  ').slice(0, (this.stream.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.#samples.length > 0) this.stream.write('\r\x1b[K');
  }
}
