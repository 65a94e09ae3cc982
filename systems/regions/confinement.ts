// Walls of any shape. With d the signed distance from a region's wall, an entity is pushed by F = -f(-d) grad d, and a
// centre that has crossed the wall is put back on it.

import { Cell } from '../../components/cell.ts';
import { Drag, Force, Position, Sphere, Velocity } from '../../components/motion.ts';
import {
  brief,
  type Component,
  type DistanceMap,
  distance,
  distanceAt,
  InputError,
  type OptionsOf,
  param,
  plugin,
  pointFrom,
  type Region,
  rule,
  type Simulation,
  type Term,
} from '../../src/engine.ts';
import { cells } from '../cells/cells.ts';
import { laws } from '../cells/laws.ts';
import { matches } from '../cells/marks.ts';
import { constantsOf } from '../cells/mechanics.ts';
import { OVER_ALL } from '../options.ts';
import { REGION, showRegion } from './show-region.ts';

const DEFAULT_NODES = 2 ** 20;
/** In spacings: how far the map reaches beyond an obstacle or a periodic edge, where entities still feel the wall. */
const MARGIN = 8;

function mapOf(sim: Simulation, given: Region, radius: number, wanted: number | undefined): DistanceMap {
  const region = given.seenIn(sim.space);
  const axes = [sim.space.x, sim.space.y, sim.space.z];
  const boundsAt = (spacing: number) => {
    const margin = (k: number): number =>
      k < region.dimensions && (axes[k].period || !region.isBounded) ? MARGIN * spacing : 0;
    const { min, max } = region.bounds;
    return { min: pointFrom((k) => min[k] - margin(k)), max: pointFrom((k) => max[k] + margin(k)) };
  };
  const spacing = wanted ?? Math.max(radius / 2, region.spacingFor(radius > 0 ? DEFAULT_NODES : DEFAULT_NODES / 16));
  if (wanted === undefined && radius > 0 && spacing > 2 * radius) {
    sim.warn(
      `The region is large, so its wall is sampled every ${brief(spacing, 3)}, which is more than a cell's diameter. ` +
        'Thinner parts of it may be missed. Give confinement a spacing.',
    );
  }
  const map = region.distanceMap(spacing, boundsAt(spacing));
  const isSpeck = distance(region.bounds.min, region.bounds.max) < spacing;
  if (!isSpeck && map.values.some((value) => value < 0) && map.values.some((value) => value > 0)) return map;
  throw new InputError(
    `The region of confinement has no wall that a spacing of ${brief(spacing, 3)} can find. It is empty, fills the ` +
      'space, or is thinner than that. Check its unit, or give a finer spacing.',
  );
}

const componentsOf = (over: readonly Term[]): Component[] => over.filter((term) => 'fields' in term);

/**
 * Keeps entities `inside` a region, or `outside` it. The wall pushes a cell as its mirror image would, like a wall of
 * the space. With `stiffness` (force/length) it is instead a spring on the overlap, for any `Sphere` named in `over`.
 * Entities that lack `Drag`, such as pinned cells, are not moved. `spacing` is by default half the default radius.
 *
 * @example
 * sim.use(confinement({ inside: regions.ball({ centre: [0, 0], radius: 8 }) }));
 */
export const confinement = plugin({
  name: ({ name }) => name,
  calledAs: 'confinement',
  stage: 'links',
  options: {
    inside: REGION,
    outside: REGION,
    over: { ...OVER_ALL, default: [Cell] as never } as typeof OVER_ALL,
    stiffness: param.number({
      optional: true,
      min: 0,
      unit: 'force/length',
      about: "In place of the cells' force law",
    }),
    spacing: param.number({ optional: true, above: 0, unit: 'length', about: 'At which the wall is sampled' }),
    name: param.text({ default: 'confinement', about: 'Needed for a second one' }),
  },
  checkOptions({ inside, outside }) {
    if (!inside === !outside) throw new InputError('Give confinement one region, as inside or as outside.');
  },
  needs: ({ over, stiffness }) => (stiffness === undefined || over.includes(Cell) ? [cells] : []),
  build(sim, { inside, outside, over, stiffness, spacing, name }) {
    const region = inside ?? (outside as Region).outside();
    const held = sim.requiredBy(...componentsOf(over));
    if (stiffness === undefined && !held.includes(Cell))
      throw new InputError(
        `${name} acts on entities that need not be cells. Give it a stiffness, or add Cell to its over.`,
      );
    const [hasRadius, hasVelocity] = [held.includes(Sphere), held.includes(Velocity)];
    if (stiffness && !hasRadius)
      throw new InputError(`The stiffness of ${name} needs a radius. Add Sphere to its over, or give 0.`);
    if (hasRadius) sim.register(Sphere);
    const map = mapOf(sim, region, hasRadius ? sim.defaultOf('radius') : 0, spacing);
    const { force = 'cubic' } = cells.optionsIn(sim) ?? {};
    const law = typeof force === 'string' ? laws[force] : force;
    const pushed = [...over, Force, ...(stiffness === undefined ? (law.options.components ?? []) : [])] as [
      typeof Cell,
      typeof Force,
    ];
    const params = { map, distanceAt, stiffness: stiffness ?? -1, law: constantsOf(law, null), hasVelocity };
    const push = rule({ name: `${name}-forces`, over: pushed, params }, (entity, p) => {
      const wall = p.distanceAt(p.map, entity.x, entity.y, entity.z);
      const strength =
        p.stiffness < 0
          ? p.law.wallRepulsion(-wall.distance, p.law, entity)
          : p.stiffness * Math.max(entity.radius + wall.distance, 0);
      entity.fx -= strength * wall.x;
      entity.fy -= strength * wall.y;
      entity.fz -= strength * wall.z;
    });
    if (stiffness !== 0) sim.addSystem(push, { phase: 'force' });

    const moved = [...over, Position, hasVelocity ? Velocity : Drag] as [typeof Position, typeof Velocity];
    const hold = rule({ name, over: moved, params: { map, distanceAt, hasVelocity } }, (entity, p) => {
      const wall = p.distanceAt(p.map, entity.x, entity.y, entity.z);
      const slope = Math.sqrt(wall.x * wall.x + wall.y * wall.y + wall.z * wall.z);
      if (!(wall.distance > 0 && slope > 0)) return;
      const [x, y, z] = [wall.x / slope, wall.y / slope, wall.z / slope];
      entity.x -= wall.distance * x;
      entity.y -= wall.distance * y;
      entity.z -= wall.distance * z;
      if (!p.hasVelocity) return;
      const outward = Math.max(entity.vx * x + entity.vy * y + entity.vz * z, 0);
      entity.vx -= outward * x;
      entity.vy -= outward * y;
      entity.vz -= outward * z;
    });
    sim.addSystem(hold, { phase: 'integration', derived: false });
    // A daughter may be placed beyond the wall.
    sim.addSystem({ ...hold, name: `${name}-after-events` }, { phase: 'observation', derived: false });

    const seen = region.seenIn(sim.space);
    sim.onSpawn(
      componentsOf(over)[0],
      ({ entity, cause }) => {
        if ((cause !== 'spawn' && cause !== 'table') || !matches(sim, entity, moved)) return;
        const at = pointFrom((axis) => sim.get(entity, 'xyz'[axis]));
        if (seen.holds(...at) || distanceAt(map, ...at).distance < map.spacing[0] / 2) return;
        throw new InputError(
          `Entity ${sim.get(entity, 'id')} starts at (${at
            .slice(0, region.dimensions)
            .map((part) => brief(part, 4))
            .join(', ')}), on the wrong ` +
            `side of the wall of ${name}. Move it, or take places from the region's points().`,
        );
      },
      { uses: 'entity' },
    );
    showRegion(sim, region);
  },
});

export type ConfinementOptions = OptionsOf<typeof confinement>;
