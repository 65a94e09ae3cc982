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
