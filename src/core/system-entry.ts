import type { Rule, Sum } from '../kernel/kernel.ts';
import type { Traits } from '../kernel/traits.ts';
import type { Access } from './access.ts';
import type { System, SystemOptions } from './api.ts';
import type { TimeGrid } from './clock.ts';
import type { Phase } from './schedule.ts';
import type { Origin } from './stages.ts';

export type AnySystem = System | Rule | Sum;

/** What a system runs, which `replaceSystem` swaps. Plain systems have `access`, and kernels have `traits`. */
export interface Body {
  system: AnySystem;
  access: Access | undefined;
  traits: (Traits & { readonly rates: readonly string[] }) | undefined;
  /** For a plain system this is unknown until it has run. */
  readsDt: boolean | undefined;
}

/** A system as the schedule holds it, with its placement and its switch. */
export interface Entry extends SystemOptions, Body {
  readonly name: string;
  readonly origin: Origin;
  /**
   * It belongs to a plugin of a mechanical stage, which is exempt from the checks on stray forces and on early use of
   * dt.
   */
  readonly isMechanical: boolean;
  readonly periods: TimeGrid | undefined;
  /** The phase in which the schedule has put it. */
  placedIn: Phase;
  enabled: boolean;
  /** Whether it was on at the end of the set-up. */
  enabledAtFirst: boolean;
  runs: number;
  seconds: number;
}

export const FORCE_FIELDS: readonly string[] = ['fx', 'fy', 'fz'];

/** The columns of motion, which the integrators own. */
export const MOTION_FIELDS: readonly string[] = ['x', 'y', 'z', 'vx', 'vy', 'vz', ...FORCE_FIELDS];
