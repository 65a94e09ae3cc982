// A behaviour acts on the cells that have its component, and each cell has its own values.

import { component } from '../src/core/component.ts';
import { Bond } from './bond.ts';
import { Position, Sphere } from './motion.ts';

export const Growth = component(
  'Growth',
  {
    growthRate: { default: 0.25, unit: '1/time', about: 'The rate at which its volume nears the target' },
    targetRadius: { default: 0.5, unit: 'length' },
  },
  { requires: [Sphere] },
);

export const Cycle = component('Cycle', {
  phase: { type: 'int', about: 'Its phase of the cycle, from 0' },
  phaseLeft: { unit: 'time', about: 'What remains of the phase at a pace of 1' },
  cyclePace: { default: 1, about: 'How fast it goes through its phases' },
  arrested: { type: 'int', about: '1 while the cycle is held' },
});

export const Vitality = component('Vitality', {
  vitality: { type: 'int', about: '0 alive, 1 apoptotic, 2 necrotic', bounds: { min: 0, max: 2 } },
});

export const Motility = component(
  'Motility',
  {
    motileSpeed: { default: 1, unit: 'length/time' },
    persistence: { default: 1, unit: 'time', about: 'The mean time between turns' },
    motileBias: { about: 'From -1 to 1: the weight of the cue in a new heading. Below 0, the cue repels' },
    cueX: { about: 'The direction that it favours' },
    cueY: {},
    cueZ: { depth: true },
    headingX: { about: 'A unit vector' },
    headingY: {},
    headingZ: { depth: true },
  },
  { requires: [Position] },
);

export const Sticky = component(
  'Sticky',
  {
    attachRate: { default: 1, unit: '1/time', about: 'How often it tries to attach to a cell that it touches' },
    maxAttachments: { type: 'int', default: 6 },
    attachments: { type: 'int', about: 'How many it has' },
  },
  { requires: [Sphere] },
);

/** Marks a Bond between two Sticky cells. */
export const Attachment = component('Attachment', {}, { requires: [Bond] });

const SEIZING = {
  default: 1,
  unit: '1/time',
  bounds: { min: 0 },
  about: 'How soon it seizes a target that it touches',
};
const HANDLING = { unit: 'time', bounds: { min: 0 }, about: 'How long it holds the target first' };
const HELD = { type: 'reference', about: 'The target that it holds' } as const;
/** Daughters split a tally, so that its total over the population is kept. */
const TALLY = { type: 'int', division: 'halved' } as const;

/** A cell that kills on contact, as a cytotoxic T cell does. See `killing`. */
export const Killer = component(
  'Killer',
  { killRate: SEIZING, killTime: HANDLING, victim: HELD, kills: TALLY },
  { requires: [Sphere] },
);

/** A cell that eats others, as a macrophage does. See `engulfing`. */
export const Phagocyte = component(
  'Phagocyte',
  {
    ...{ engulfRate: SEIZING, engulfTime: HANDLING, morsel: HELD, meals: TALLY },
    ingested: { division: 'halved', about: 'The volume of its meals, or their area in 2D' },
  },
  { requires: [Sphere] },
);

/** A cell that merges with others into a syncytium, as a myoblast does. See `fusion`. */
export const Fusing = component(
  'Fusing',
  { fusionRate: SEIZING, fusionTime: HANDLING, fusingWith: HELD, nuclei: { type: 'int', default: 1 } },
  { requires: [Sphere] },
);

/** The direction that a self-propelled body favours, for one that has no Motility. Its length plays no part. */
export const Cue = component('Cue', { cueX: {}, cueY: {}, cueZ: { depth: true } });
