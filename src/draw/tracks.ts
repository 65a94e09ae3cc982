import { AXES } from '../core/space.ts';
import type { Point } from '../geometry/vector.ts';
import { partsNamed, type Source } from './source.ts';

/** Every cell is followed until there are more than this many. From then on, only a chosen one is. */
const MOST_CELLS = 2000;
/** Past this many places in all, every other moment is forgotten. */
const MOST_PLACES = 400_000;

interface Moment {
  readonly time: number;
  /** By lasting id. */
  readonly places: Map<number, Point>;
}

function momentOf({ time, points }: Source, only?: number): Moment {
  const [cells] = partsNamed(points, ['Cell', 'Migrating']);
  const [x, y, z] = AXES.map(points.column);
  const isFew = cells && cells.rows.length <= MOST_CELLS;
  const rows = isFew ? cells.rows : only === undefined ? [] : points.rows.filter((row) => points.ids[row] === only);
  return { time, places: new Map(Array.from(rows, (row) => [points.ids[row], [x[row], y[row], z[row]]])) };
}

/** Where cells have been, within a bounded memory. */
export class Tracks {
  #moments: Moment[] = [];

  /** A moment that is known already is left as it is. */
  record(source: Source, followed?: number): void {
    if (this.#moments.some(({ time }) => time === source.time)) return;
    this.#moments.push(momentOf(source, followed));
    this.#moments.sort((a, b) => a.time - b.time);
    if (this.#moments.reduce((sum, { places }) => sum + places.size, 0) > MOST_PLACES)
      this.#moments = this.#moments.filter((_, k) => k % 2 === 0);
  }

  forgetAfter(time: number): void {
    this.#moments = this.#moments.filter((moment) => moment.time <= time);
  }

  /** The source, with the tracks that lead up to it. */
  onto(source: Source): Source {
    const tracks: Source['tracks'] = (only) => {
      if (only === -1) return [];
      const past = this.#moments.filter(({ time }) => time < source.time);
      const present = [...momentOf(source, only).places].filter(([id]) => only === undefined || id === only);
      return present.map(([id, now]) => [id, [...past.map(({ places }) => places.get(id)).filter((at) => !!at), now]]);
    };
    return { ...source, tracks };
  }
}
