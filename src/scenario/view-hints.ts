import type { Simulation } from '../core/api.ts';
import { describeUnknown } from '../core/errors.ts';

/** How a scenario is first shown, in the studio and in its report. */
export interface ViewHints {
  /** The field that colours cells and particles, the one that colours links, and the raster drawn beneath them. */
  colour?: string;
  linkColour?: string;
  raster?: string;
  /** For a field whose values are the labels 0, 1, 2 ...: their names. */
  labels?: Readonly<Record<string, readonly string[]>>;
  /** For a field or raster: the ends of its colour bar, which otherwise follow its values, and its colour map. */
  ranges?: Readonly<Record<string, readonly [min: number, max: number]>>;
  maps?: Readonly<Record<string, 'viridis' | 'magma' | 'cividis' | 'blue-red' | 'grey'>>;
  /** The names of components whose entities start hidden, such as boundary particles that would cover the rest. */
  hide?: readonly string[];
  /** Two opposite corners of what the camera frames, which is otherwise everything. */
  region?: readonly [min: readonly number[], max: readonly number[]];
  /** Planes to draw, beside the walls of the space: a point on each, and its normal. */
  walls?: readonly { point: readonly number[]; normal: readonly number[] }[];
  /** For 3D. */
  mode?: 'slice' | 'projection';
}

const KEYS = ['colour', 'linkColour', 'raster', 'labels', 'ranges', 'maps', 'hide', 'region', 'walls', 'mode'];
const MAPS = ['viridis', 'magma', 'cividis', 'blue-red', 'grey'];

/** Adds the names that the model has for a field's values, such as those of its cell types. */
export function withCategories({ categories }: Simulation, view: ViewHints): ViewHints {
  const known = Object.entries(categories).map(([field, each]) => [field, each.map(({ name }) => name)]);
  return known.length > 0 ? { ...view, labels: { ...Object.fromEntries(known), ...view.labels } } : view;
}

/** Warns of each hint that names nothing in the model. Call it at the end, when all components have been used. */
export function checkHints(sim: Simulation, view: ViewHints): void {
  const components = sim.components.map(({ name }) => name);
  const fields = sim.components.flatMap((component) => component.fields.map(({ name }) => name));
  const lengths = fields.flatMap((name) => (/.[xX]$/.test(name) ? [`|${name.slice(0, -1)}|`] : []));
  const tags = sim.components.flatMap(({ name, fields: own }) => (own.length === 0 ? [name] : []));
  const colours = ['id', 'kind', ...(fields.includes('vx') ? ['speed'] : []), ...fields, ...lengths, ...tags];
  const rasters = sim.rasters.map(({ name }) => name);
  const check = (what: string, names: readonly (string | undefined)[], known: readonly string[]): void => {
    for (const name of names)
      if (name && !known.includes(name)) sim.warn(`The view hint is ignored. ${describeUnknown(what, name, known)}`);
  };
  check('part of view', Object.keys(view), KEYS);
  check('field to colour by', [view.colour, view.linkColour], colours);
  check('raster', [view.raster], rasters);
  check('component to hide', view.hide ?? [], components);
  check('mode', [view.mode], ['slice', 'projection']);
  check('colour map', Object.values(view.maps ?? {}), MAPS);
  for (const part of ['labels', 'ranges', 'maps'] as const)
    check(`field or raster in ${part}`, Object.keys(view[part] ?? {}), [...colours, ...rasters]);
}
