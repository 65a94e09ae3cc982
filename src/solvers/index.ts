export { conjugateGradient, type LinearSystem, type SolveOptions, type SolveOutcome } from './conjugate-gradient.ts';
export { type Outlet, ScalarMultigrid } from './multigrid.ts';
export { type StiffSolver, stiffSolver } from './rosenbrock.ts';
export { type CycleLevel, vCycle } from './v-cycle.ts';
