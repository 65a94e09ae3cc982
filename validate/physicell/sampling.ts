// Compares means over seeds with PhysiCell's, in units of their sampling error.

export interface Mean {
  readonly mean: number;
  readonly sd: number;
  readonly count: number;
}

export function meanOf(values: readonly number[]): Mean {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, sd: Math.sqrt(squares / Math.max(values.length - 1, 1)), count: values.length };
}

/** The references are written with 7 to 10 digits, so closer than this is equal. */
const ROUNDING = 1e-6;

/** Student's t of two samples, with their variances pooled. */
export function separation(ours: Mean, theirs: Mean): number {
  const gap = Math.abs(ours.mean - theirs.mean);
  if (gap <= ROUNDING * Math.max(Math.abs(theirs.mean), ROUNDING)) return 0;
  const pooled =
    ((ours.count - 1) * ours.sd ** 2 + (theirs.count - 1) * theirs.sd ** 2) / (ours.count + theirs.count - 2);
  return gap / Math.sqrt(pooled * (1 / ours.count + 1 / theirs.count));
}
