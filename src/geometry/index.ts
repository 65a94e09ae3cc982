import { around, fill, insideOf } from './interior.ts';
import { remesh } from './remesh.ts';
import { boundsOf } from './shape.ts';
import { ball, block, place, slab, tank, where } from './solids.ts';
import { sheet, shell, tube } from './surfaces.ts';

/** Builders of geometry, for addLiquid, addElastic and addWall. */
export const shapes = Object.freeze({
  block,
  ball,
  tank,
  slab,
  shell,
  sheet,
  tube,
  fill,
  around,
  remesh,
  where,
  place,
  insideOf,
  boundsOf,
});
