import { parseColour } from '../scene/palette.ts';
import { type Scene, type Shapes, type Triple, triple } from '../scene/scene.ts';

const WALL = parseColour('#8fa0bd', 220);
const DASHES = 24;

/** The edges of a closed space: solid along walls, and dashed where it wraps round. */
export function wallsOf({ space, bounds }: Scene): Pick<Shapes, 'coordinates' | 'colours'> {
  const axes = [space.x, space.y, space.z];
  const ends = axes.map(({ boundary, min, max }, k) => {
    if (k >= space.dimensions) return [0];
    return boundary === 'open' ? [bounds.min[k], bounds.max[k]] : [min, max];
  });
  const coordinates: number[] = [];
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
