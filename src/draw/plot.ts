/** One line or set of points. */
export interface Curve {
  readonly name: string;
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** The edges of a band around it, such as a confidence interval. */
  readonly low?: readonly number[];
  readonly high?: readonly number[];
  /** By default `line`. */
  readonly style?: 'line' | 'dashed' | 'points';
  /** The single values behind its means. They are drawn as faint dots, and the means get markers. */
  readonly samples?: readonly (readonly [x: number, y: number])[];
  /** As in CSS. By default the next of a palette that suits colour-blind readers. */
  readonly colour?: string;
}

/** A chart, as plain data. */
export interface Plot {
  readonly title: string;
  /** With units, as in "time (h)". */
  readonly xLabel: string;
  readonly yLabel: string;
  readonly logX?: boolean;
  readonly logY?: boolean;
  readonly curves: readonly Curve[];
  /** False leaves out the names of the curves. */
  readonly hasKey?: boolean;
}
