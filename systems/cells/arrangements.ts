import { checkNumber } from '../../src/engine.ts';

/** A hexagon of points one `spacing` apart: 1, 7, 19, 37 ... of them for 0, 1, 2, 3 ... rings. */
export function honeycomb(rings: number, spacing = 1): { x: number; y: number }[] {
  checkNumber('rings', rings, { integer: true, min: 0, max: 2000 });
  const points = [];
  for (let row = -rings; row <= rings; row++) {
    for (let column = Math.max(-rings, -rings - row); column <= Math.min(rings, rings - row); column++) {
      points.push({ x: spacing * (column + row / 2), y: (spacing * row * Math.sqrt(3)) / 2 });
    }
  }
  return points;
}
