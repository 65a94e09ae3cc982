// Cuts a closed mesh by a plane, and closes each half.

import { dot, type Point, plus, scaled } from '../../../src/engine.ts';
import { addFace, addPoint, type Mesh, normalOf } from './remesh.ts';

/**
 * The half on the side of the plane to which `normal` points. Points within `clearance` of the plane count as that far
 * from it, on the side of `tie`. Undefined if the cut is not one loop that a fan from its middle can close.
 */
function halfOf(whole: Mesh, through: Point, normal: Point, clearance: number, tie: 1 | -1): Mesh | undefined {
  const half: Mesh = { points: [...whole.points], origins: [...whole.origins], faces: [], templates: [] };
  const heights = whole.points.map((point) => {
    const height = dot(plus(point, through, -1), normal);
    return Math.abs(height) < clearance ? tie * clearance : height;
  });
  const crossings = new Map<number, number>();
  const crossing = (inside: number, outside: number): number => {
    const [key, share] = [inside * heights.length + outside, heights[inside] / (heights[inside] - heights[outside])];
    const [from, to] = [whole.points[inside], whole.points[outside]];
    if (!crossings.has(key)) crossings.set(key, addPoint(half, plus(from, plus(to, from, -1), share), inside));
    return crossings.get(key) as number;
  };
  // Each face that is cut leaves the half at one point of the plane, and enters it at another. In 2D it does only one.
  const [exits, entries, templates]: number[][] = [[], [], []];
  whole.faces.forEach((corners, face) => {
    const kept: number[] = [];
    corners.forEach((from, k) => {
      const to = corners[(k + 1) % corners.length];
      if (heights[from] > 0) kept.push(from);
      if (heights[from] > 0 === heights[to] > 0 || (corners.length === 2 && k === 1)) return;
      const point = heights[from] > 0 ? crossing(from, to) : crossing(to, from);
      kept.push(point);
      (heights[from] > 0 ? exits : entries).push(point);
      if (heights[from] > 0) templates.push(whole.templates[face]);
    });
    if (kept.length === 4) addFace(half, [kept[0], kept[2], kept[3]], whole.templates[face]);
    if (kept.length > 0) addFace(half, kept.slice(0, 3), whole.templates[face]);
  });
  if (whole.faces[0].length === 2) {
    addFace(half, [exits[0], entries[0]], templates[0]);
    return exits.length === 1 ? half : undefined;
  }
  let loop = 1;
  for (let k = exits.indexOf(entries[0]); k > 0; k = exits.indexOf(entries[k])) loop++;
  if (loop !== exits.length) return undefined;
  const sum = exits.map((point) => half.points[point]).reduce((total, point) => plus(total, point));
  const middle = addPoint(half, scaled(sum, 1 / loop), exits[0]);
  const fan = exits.map((exit, k) => [entries[k], exit, middle]);
  for (const [k, face] of fan.entries()) addFace(half, face, templates[k]);
  return fan.every((face) => dot(normalOf(half.points, face), normal) < 0) ? half : undefined;
}

/** The half to which `normal` points comes first. */
export function cut(whole: Mesh, through: Point, normal: Point, clearance: number): [Mesh, Mesh] | undefined {
  const first = halfOf(whole, through, normal, clearance, 1);
  const second = first && halfOf(whole, through, scaled(normal, -1), clearance, -1);
  return first && second && [first, second];
}
