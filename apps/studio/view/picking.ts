import type { Camera } from '../../../src/draw/camera.ts';
import { formatQuantity } from '../../../src/draw/format.ts';
import type { Polygons, Scene, Shapes } from '../../../src/draw/scene.ts';
import { dot, type Point, plus } from '../../../src/geometry/vector.ts';

/** How far from a small thing a click may land, in pixels. */
const SLACK = 6;

/** A shape on the screen: all within `radius` of its corners' outline, and what that encloses. */
export interface Seen {
  readonly id: number;
  readonly corners: readonly Point[];
  readonly radius: number;
}

/** The entities' shapes in the order in which they are painted; if `only` is given, those of that one. */
export function* shapesSeen(scene: Scene, camera: Camera, only?: number): Generator<Seen> {
  const { polygons, points, rods, films, lines } = scene;
  for (const shapes of [polygons, points, rods, films, lines] as (Shapes | Polygons)[]) {
    const { coordinates, ids } = shapes;
    for (let k = 0; k < ids.length; k++) {
      if (ids[k] < 0 || (only !== undefined && ids[k] !== only)) continue;
      const [count, stride, first] =
        'starts' in shapes
          ? [shapes.starts[k + 1] - shapes.starts[k], 3, 3 * shapes.starts[k]]
          : shapes === points
            ? [1, 4, 4 * k]
            : [2, 4, 8 * k];
      const corners = Array.from({ length: count }, (_, corner) =>
        camera.project(coordinates, first + stride * corner),
      );
      yield { id: ids[k], corners, radius: stride === 4 ? camera.scale * coordinates[first + 3] : 0 };
    }
  }
}

/** From a pixel to the outline of these corners; 0 inside it. */
function distanceTo(corners: readonly Point[], x: number, y: number): number {
  let [least, isInside] = [Infinity, false];
  corners.forEach(([ax, ay], k) => {
    const [bx, by] = corners[(k + 1) % corners.length];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0;
    const share = Math.min(Math.max(along, 0), 1);
    least = Math.min(least, Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y));
    if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) isInside = !isInside;
  });
  return isInside && corners.length > 2 ? 0 : least;
}

/** The lasting id of what is seen at a place in the picture, or of what is within `slack` pixels of it. */
export function pick(scene: Scene, camera: Camera, x: number, y: number, slack = SLACK): number | undefined {
  let [front, top]: [number | undefined, number] = [undefined, -Infinity];
  let [beside, least]: [number | undefined, number] = [undefined, slack];
  for (const { id, corners, radius } of shapesSeen(scene, camera)) {
    const distance = distanceTo(corners, x, y);
    const height = (scene.isFlat ? 0 : corners[0][2]) + Math.sqrt(radius ** 2 - distance ** 2);
    if (height >= top) [front, top] = [id, height];
    if (distance - radius < least) [beside, least] = [id, distance - radius];
  }
  return front ?? beside;
}

/** The value of the raster at a place in a flat scene, in words; '' where there is none. */
export function readingAt({ sheets: [sheet], isFlat }: Scene, place: Point): string {
  if (!isFlat || !sheet?.reading) return '';
  const { corner, across, up, width, height, reading } = sheet;
  const [s, t] = [across, up].map((edge) => dot(plus(place, corner, -1), edge) / dot(edge, edge));
  const value = reading.values[Math.floor(t * height) * width + Math.floor(s * width)];
  if (!(s >= 0 && s < 1 && t >= 0 && t < 1) || Number.isNaN(value)) return '';
  return `${reading.name}: ${reading.labels?.[value] ?? formatQuantity(value, reading.unit)}`;
}
