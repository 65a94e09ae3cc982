import type { Found } from '../../study/fit-search.ts';

export interface FitOutcome {
  readonly out: string;
  readonly seed: number;
  /** The best values of the free parameters. */
  readonly params: Readonly<Record<string, number>>;
  /** By linearising about the best values. Null where the data cannot give one. */
  readonly standardErrors?: Found['standardErrors'];
  /** For data: the root mean square of the scaled residuals. */
  readonly misfit?: number;
  /** For a maximum or minimum: the result, and those that are limited, at the best values. */
  readonly results?: Readonly<Record<string, number | null>>;
  /** Whether the search reached its tolerance, and whether the best values keep within the limits. */
  readonly settled: boolean;
  readonly withinLimits: boolean;
  readonly points: number;
  readonly runs: number;
  readonly failed: number;
  /** Reasons to doubt the answer. */
  readonly cautions: readonly string[];
}
