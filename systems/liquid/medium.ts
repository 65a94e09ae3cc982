import { Matter } from '../../components/liquid.ts';
import { InputError, type Simulation, type Smoothing } from '../../src/engine.ts';
import { gravityOf } from '../motion/inertial.ts';

/** The constants of a simulation's liquid, in consistent units. In 2D, masses and forces are per unit of depth. */
export interface Medium {
  readonly spacing: number;
  readonly density: number;
  readonly viscosity: number;
  /** The volume and mass of one particle, such that a full lattice is at the rest density exactly. */
  readonly volume: number;
  readonly mass: number;
  readonly gravity: readonly number[];
}

/** The part of it that is known as soon as the liquid is added. Gravity may come with a later plugin. */
export type Material = Omit<Medium, 'gravity'>;

/** Sums over the neighbours of one point of a full square or cubic lattice. */
export interface LatticeSums {
  /** Turns the smoothing function's shape into a share of the rest density. */
  readonly share: number;
  /** The share that comes from one side of the point, as from a flat wall. */
  readonly oneSide: number;
  /** The sum of |volume x gradient of W|^2. */
  readonly gradients: number;
  /** The sum of volume x |W'| / r, which sets the rate at which viscosity evens out velocities. */
  readonly diffusion: number;
}

export function latticeSums(w: Smoothing, spacing: number, dimensions: 2 | 3): LatticeSums {
  const across = Math.ceil(w.support / spacing);
  const deep = dimensions === 3 ? across : 0;
  let [all, below, squares, slopes] = [0, 0, 0, 0];
  for (let i = -across; i <= across; i++) {
    for (let j = -across; j <= across; j++) {
      for (let k = -deep; k <= deep; k++) {
        const q = (Math.hypot(i, j, k) * spacing) / w.support;
        all += w.shape(q);
        if (j < 0) below += w.shape(q);
        if (q > 0) slopes -= w.shapeSlopeOverQ(q);
        squares += (q * w.shapeSlopeOverQ(q)) ** 2;
      }
    }
  }
  return {
    share: 1 / all,
    oneSide: below / all,
    gradients: squares / (all * w.support) ** 2,
    diffusion: slopes / all / w.support ** 2,
  };
}

export function storeMedium(sim: Simulation, medium: Material): void {
  sim.state('liquid medium', medium);
}

/** The constants of the liquid in use. */
export function liquidMedium(sim: Simulation): Medium {
  if (!sim.plugins.some(({ serves }) => serves?.includes(Matter)))
    throw new InputError('This needs the liquid plugin. Call sim.use(liquid({ spacing })) first.');
  return { ...sim.state('liquid medium', {} as Medium), gravity: gravityOf(sim) };
}
