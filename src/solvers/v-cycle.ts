/** One grid of a multigrid hierarchy, other than the coarsest. */
export interface CycleLevel {
  /** Smooths from a guess of 0, and restricts the residual to the next grid. */
  descend(): void;
  /** Adds the next grid's solution, and smooths in the reverse order, which keeps the cycle symmetric. */
  ascend(): void;
}

/** One V-cycle over `levels`, finest first. */
export function vCycle(levels: readonly CycleLevel[], solveCoarsest?: () => void): void {
  for (const level of levels) level.descend();
  solveCoarsest?.();
  for (let depth = levels.length - 1; depth >= 0; depth--) levels[depth].ascend();
}
