import type { Units } from '../scenario/scenario.ts';
import { own } from './colouring.ts';
import { formatQuantity, unitIn } from './format.ts';
import type { Plot } from './plot.ts';
import type { Look } from './scene.ts';
import type { Source } from './source.ts';

export interface Inspection {
  readonly id: number;
  readonly family?: Plot;
  /** Empty if the entity is gone. */
  readonly parts: readonly { name: string; fields: { name: string; about: string; text: string }[] }[];
}

/** Every component and field of the entity with this lasting id. */
export function inspect({ points, links }: Source, id: number, { labels }: Look, units: Units): Inspection {
  for (const group of [points, ...links]) {
    const row = group.rows.find((each) => group.ids[each] === id);
    if (row === undefined) continue;
    const parts = group.parts
      .filter(({ rows }) => rows.includes(row))
      .map((part) => ({
        name: part.name,
        fields: part.fields.map(({ name, about, unit, type }) => {
          const value = group.column(name)[row];
          return {
            name,
            about,
            text:
              own(labels, name)?.[value] ??
              (type === 'int' ? String(value) : formatQuantity(value, unitIn(unit, units), 5)),
          };
        }),
      }));
    const ends = group.ends.map((end) => points.ids[end[row]]).join(', ');
    const joins = { name: 'Link', fields: [{ name: 'ends', about: 'The ids of what it joins', text: ends }] };
    return { id, parts: ends ? [joins, ...parts] : parts };
  }
  return { id, parts: [] };
}
