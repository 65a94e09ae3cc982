// The face of any surface: a membrane, a loaded shell, a cell's cortex or an edge of a vertex sheet. Each of those is a
// component that requires one of these two, so whatever reads, sums over or draws faces serves them all.

import { component } from '../src/core/component.ts';

const CORNER = { type: 'entity' } as const;

/** A segment between two points. On a closed outline it runs anticlockwise, so the inside is on its left. */
export const Face2D = component('Face2D', { segmentA: CORNER, segmentB: CORNER });

/** A triangle on three points. On a closed surface they run anticlockwise, seen from outside. */
export const Face3D = component('Face3D', { triangleA: CORNER, triangleB: CORNER, triangleC: CORNER });
