import { brief, InputError } from '../core/errors.ts';
import { AXES, type Space } from '../core/space.ts';
import type { Range } from '../kernel/kernel.ts';

/** A periodic box must exceed twice the range by this factor, which leaves room for rounding. */
const BOX_MARGIN = 1.0001;

export function describeRange(range: Range): string {
  return typeof range === 'number' ? String(range) : `${range.times} x ${range.field}`;
}

/** The greatest reach for which no entity meets two images of another. */
export function reachLimit(space: Space): number {
  return Math.min(...AXES.map((axis) => space[axis].period || Infinity)) / (4 * BOX_MARGIN);
}

export function checkReachFits(space: Space, reach: number): void {
  if (reach <= reachLimit(space)) return;
  const axis = AXES.find((name) => space[name].period > 0 && space[name].period < 4 * BOX_MARGIN * reach) ?? 'x';
  throw new InputError(
    `The periodic box is ${brief(space[axis].period)} long in ${axis}, but must be more than twice the ` +
      `interaction range of ${brief(2 * reach)}. Enlarge space.${axis} or shorten the range.`,
  );
}
