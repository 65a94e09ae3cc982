import type { Scene } from '../scene/scene.ts';
import type { Camera } from './camera.ts';

/** How far from a small thing a click may land, in pixels. */
const SLACK = 6;

export interface Disc {
  x: number;
  y: number;
  radius: number;
  near: number;
}

/** Where a point is on the screen. One that the slice misses has no radius. */
export function discOf({ points: { coordinates }, look }: Scene, camera: Camera, index: number): Disc {
  const at = 4 * index;
  const [x, y, near] = camera.project(coordinates[at], coordinates[at + 1], coordinates[at + 2]);
  const off = camera.mode === 'slice' ? coordinates[at + look.sliceAxis] - look.sliceAt : 0;
  const radius = camera.scale * Math.sqrt(Math.max(coordinates[at + 3] ** 2 - off ** 2, 0));
  return { x, y, radius, near: camera.mode === 'projection' ? near * camera.scale : 0 };
}

function nearestLine({ lines: { coordinates, ids }, look, grain }: Scene, camera: Camera, x: number, y: number) {
  let best = { id: undefined as number | undefined, gap: SLACK };
  const end = (at: number) => camera.project(coordinates[at], coordinates[at + 1], coordinates[at + 2]);
  for (let k = 0; k < ids.length; k++) {
    if (camera.mode === 'slice' && Math.abs(coordinates[6 * k + look.sliceAxis] - look.sliceAt) > 2 * grain) continue;
    const [[ax, ay], [bx, by]] = [end(6 * k), end(6 * k + 3)];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
    const gap = Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y);
    if (along > 0.3 && along < 0.7 && gap < best.gap) best = { id: ids[k], gap };
  }
  return best;
}

/** The lasting id of what is seen at a place in the picture, or of what is within `slack` pixels of it. */
export function pick(scene: Scene, camera: Camera, x: number, y: number, slack = SLACK): number | undefined {
  let [front, top] = [-1, -Infinity];
  let [beside, least] = [-1, slack];
  for (let k = 0; k < scene.points.ids.length; k++) {
    const disc = discOf(scene, camera, k);
    if (disc.radius === 0) continue;
    const distance = Math.hypot(disc.x - x, disc.y - y);
    const height = disc.near + Math.sqrt(disc.radius ** 2 - distance ** 2);
    if (height > top) [front, top] = [k, height];
    if (distance - disc.radius < least) [beside, least] = [k, distance - disc.radius];
  }
  const line = nearestLine(scene, camera, x, y);
  const isOnLine = front < 0 ? line.gap < least : camera.mode !== 'projection' && line.gap < 2;
  return (isOnLine ? line.id : undefined) ?? scene.points.ids[front >= 0 ? front : beside];
}
