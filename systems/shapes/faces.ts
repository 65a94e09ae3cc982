// What all surfaces do with their faces, in either number of dimensions.

import { Face2D, Face3D } from '../../components/face.ts';
import type { Component, Entity, Simulation } from '../../src/engine.ts';

export function faceIn({ space }: Simulation): Component {
  return space.dimensions === 3 ? Face3D : Face2D;
}

/** The values that give a face these two or three corners. */
export function cornerValues([a, b, c]: readonly Entity[]): Record<string, Entity> {
  return c === undefined ? { segmentA: a, segmentB: b } : { triangleA: a, triangleB: b, triangleC: c };
}

export function cornersOf(sim: Simulation, faces: ArrayLike<Entity>): Entity[][] {
  const kind = faceIn(sim);
  const columns = sim.columns(kind);
  const corners = kind.fields.map(({ name }) => columns[name]);
  return Array.from(faces, (face) => corners.map((corner) => corner[face]));
}

/**
 * A kernel helper: minus `tension` times the gradient of a triangle's area, at the corner from which the sides u and v
 * start. Give the sides in a unit near their length, since the fourth power of a length in metres is too small for f32.
 */
export function areaPull([ux, uy, uz]: number[], [vx, vy, vz]: number[], tension: number): number[] {
  const uu = ux * ux + uy * uy + uz * uz;
  const uv = ux * vx + uy * vy + uz * vz;
  const vv = vx * vx + vy * vy + vz * vz;
  const scale = tension / (2 * Math.sqrt(Math.max(uu * vv - uv * uv, 1e-6)));
  const [alongU, alongV] = [scale * (vv - uv), scale * (uu - uv)];
  return [alongU * ux + alongV * vx, alongU * uy + alongV * vy, alongU * uz + alongV * vz];
}
