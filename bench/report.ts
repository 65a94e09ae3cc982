/** One measured figure. With `atLeast` or `atMost`, missing it fails the benchmark. */
export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly unit?: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

/** A file in cases/ exports one of these by default. A string is a remark, such as why something was not timed. */
export type Benchmark = () => AsyncIterable<Figure | string>;

export function isMet({ value, atLeast = -Infinity, atMost = Infinity }: Figure): boolean {
  return value >= atLeast && value <= atMost;
}

export function describeFigure(figure: Figure): string {
  const { name, value, unit = '', atLeast, atMost } = figure;
  const bounds = [atLeast !== undefined && `at least ${atLeast}`, atMost !== undefined && `at most ${atMost}`];
  const target = bounds.filter(Boolean).join(', ');
  const shown = Number.isInteger(value) ? value : Number(value.toPrecision(3));
  return `${name.padEnd(64)} ${`${shown} ${unit}`.padEnd(24)} ${target && `${isMet(figure) ? 'met' : 'MISSED'}: ${target}`}`.trimEnd();
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** How often a comparison is repeated. Set CYTOFORGE_ROUNDS for a quicker or a steadier figure. */
export const ROUNDS = Number(process.env.CYTOFORGE_ROUNDS ?? 3);
