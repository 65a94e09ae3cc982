import { parseColour } from '../../../src/draw/palette.ts';
import { type Scene, type Shapes, type Triple, triple } from '../scene/scene.ts';

const WALL = parseColour('#8fa0bd', 220);
const DASHES = 24;

const cross = (a: Triple, b: Triple): Triple =>
  triple((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const unit = (vector: Triple): Triple => triple((k) => vector[k] / Math.hypot(...vector));

/** The part of each plane that faces the model: a line in 2D, and in 3D a square. */
function planeOutlines({ look, focus: { min, max }, space }: Scene): number[] {
  const middle = triple((k) => (min[k] + max[k]) / 2);
  return (look.walls ?? []).flatMap(({ point, normal }) => {
    const out = unit(triple((k) => normal[k] ?? 0));
    const height = out.reduce((sum, part, k) => sum + part * (middle[k] - (point[k] ?? 0)), 0);
    const along = unit(cross(Math.abs(out[2]) < 0.9 ? [0, 0, 1] : [1, 0, 0], out));
    const [first, second] = [along, cross(out, along)].map((direction) => {
      const reach = 0.6 * Math.hypot(...triple((k) => direction[k] * (max[k] - min[k])));
      return triple((k) => reach * direction[k]);
    });
    const at = (a: number, b: number): Triple =>
      triple((k) => middle[k] - height * out[k] + a * first[k] + b * second[k]);
    if (space.dimensions === 2) return [...at(-1, 0), ...at(1, 0)];
    return [-1, 1].flatMap((side) => [...at(side, -1), ...at(side, 1), ...at(-1, side), ...at(1, side)]);
  });
}

/** The edges of a closed space: solid along walls, and dashed where it wraps round. */
export function wallsOf(scene: Scene): Pick<Shapes, 'coordinates' | 'colours'> {
  const { space, bounds } = scene;
  const axes = [space.x, space.y, space.z];
  const ends = axes.map(({ boundary, min, max }, k) => {
    if (k >= space.dimensions) return [0];
    return boundary === 'open' ? [bounds.min[k], bounds.max[k]] : [min, max];
  });
  const coordinates = planeOutlines(scene);
  for (let along = 0; along < space.dimensions; along++) {
    const [first, second] = [(along + 1) % 3, (along + 2) % 3];
    const faces = [axes[first].boundary, axes[second].boundary];
    if (faces.every((boundary) => boundary === 'open')) continue;
    const [from, to] = ends[along];
    const pieces = faces.includes('walls') ? 1 : 2 * DASHES - 1;
    for (const a of ends[first]) {
      for (const b of ends[second]) {
        const at = (piece: number): Triple =>
          triple((k) => (k === first ? a : k === second ? b : from + ((to - from) * piece) / pieces));
        for (let piece = 0; piece < pieces; piece += 2) coordinates.push(...at(piece), ...at(piece + 1));
      }
    }
  }
  return { coordinates: Float32Array.from(coordinates), colours: new Uint32Array(coordinates.length / 6).fill(WALL) };
}
