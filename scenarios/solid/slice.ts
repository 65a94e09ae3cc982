// What the studies of one slice share.

import { param } from 'cytoforge';
import tension from './tension.ts';

const FOR_LABELS_AND_MODES = ['materials', 'reset', 'switchAfter'];

/** The parameters of `tension` other than those that a study sets, for a square slice this many voxels wide. */
export function sliceParams(width: number, varied: readonly string[]): typeof tension.params {
  const defaults: Record<string, number[] | string> = { size: [width, width], model: 'plane-stress' };
  const kept = Object.entries(tension.params).filter(([name]) => ![...varied, ...FOR_LABELS_AND_MODES].includes(name));
  return Object.fromEntries(kept.map(([name, spec]) => [name, { ...spec, default: defaults[name] ?? spec.default }]));
}

export const cellWidths = param.data({ default: [8, 4, 2], about: 'Voxels along x and y in a cell, for each grid' });

export const cellsOf = (widths: readonly number[]): number[][] => widths.map((width) => [width, width, 2]);
