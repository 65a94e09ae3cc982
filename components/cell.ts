import { component } from '../src/core/component.ts';
import { Force, Sphere } from './motion.ts';

const IDENTITY = {
  type: { type: 'int', about: "A number of the model's choosing" },
  parent: { type: 'int', default: -1, about: "The mother's lasting id, or -1" },
  founder: { type: 'int', default: -1, about: 'The lasting id of the first cell of its lineage' },
  generation: { type: 'int', about: 'Divisions since the founder' },
  born: { unit: 'time', about: 'Time of birth' },
} as const;

/** A centre-based cell: a sphere with a type and a lineage, which the `cells` plugin moves and divides. */
export const Cell = component('Cell', IDENTITY, { requires: [Sphere, Force] });

/** The type and lineage of anything else that divides, such as a rod or a vertex cell. See `lifeCycle`. */
export const Agent = component('Agent', IDENTITY, { servedBy: 'sim.use(lifeCycle())' });

/** A link between two cells that have touched and not yet torn apart. */
export const Contact = component('Contact', { contactA: { type: 'entity' }, contactB: { type: 'entity' } });

export const Pressure = component(
  'Pressure',
  { pressure: { unit: 'force/area', about: 'The sum of the repulsions by other cells, over its surface' } },
  { requires: [Sphere] },
);

/** A cell that has died and is yet to be removed. It still takes up room, but behaviours pass it by. */
export const Dying = component(
  'Dying',
  {
    finalRadius: { unit: 'length', about: 'The radius towards which it swells or shrinks' },
    radiusRate: { unit: 'length/time', about: 'How fast' },
  },
  { requires: [Sphere] },
);
