import { checkNumber, InputError } from '../core/errors.ts';
import type { Space } from '../core/space.ts';

/** Three numbers from two or three. With `sim`, it must lie in the plane of a 2D simulation. */
export function checkVector(
  name: string,
  value: readonly number[],
  sim?: { readonly space: Space },
): [number, number, number] {
  if (!Array.isArray(value) || value.length < 2 || value.length > 3) {
    throw new InputError(`${name} must be [x, y] or [x, y, z]; got ${JSON.stringify(value)}.`);
  }
  const [x, y, z = 0] = value.map((part) => checkNumber(`Each part of ${name}`, part));
  if (z !== 0 && sim?.space.dimensions === 2) {
    throw new InputError(`${name} cannot have a z part in a 2D simulation. Set it to 0, or space.dimensions to 3.`);
  }
  return [x, y, z];
}
