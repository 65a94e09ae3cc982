// Counter-based random numbers. These are kernel helpers: the same source runs on every backend.

/** Scrambles 32 bits; the constants are those of Wellons' lowbias32. */
export function mix(bits: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

/** Draw number `draw` of entity `id` in the stream with this 64-bit key: uniform in (0, 1). */
export function keyedUniform(scramble: typeof mix, keyLow: number, keyHigh: number, id: number, draw: number): number {
  const bits = scramble(scramble(scramble(id ^ keyLow) ^ Math.imul(draw, 0x9e3779b1)) ^ keyHigh);
  // The cap is the last f32 below 1.
  return Math.min(((bits >>> 0) + 0.5) * 2 ** -32, 1 - 2 ** -24);
}

/** Box-Muller: a standard normal value from two uniform ones. */
export function normalFrom(u: number, v: number, math: Math = Math): number {
  return Math.sqrt(-2 * math.log(u)) * math.cos(2 * Math.PI * v);
}

export interface Vector {
  x: number;
  y: number;
  z: number;
}

/** A direction uniform on the circle or sphere, from two uniform values. */
export function directionFrom(u: number, v: number, dimensions: number, math: Math = Math): Vector {
  const z = dimensions === 3 ? 2 * v - 1 : 0;
  const across = Math.sqrt(1 - z * z);
  return { x: across * math.cos(2 * Math.PI * u), y: across * math.sin(2 * Math.PI * u), z };
}
