import { Dormant, Matter, MovingWall, WallParticle } from '../../components/liquid.ts';
import { Mass, Position } from '../../components/motion.ts';
import {
  AXES,
  component,
  confine,
  type Entity,
  nearestImage,
  neighbourSum,
  type Rule,
  reduction,
  rule,
  type Simulation,
  type Smoothing,
  type Sum,
  without,
} from '../../src/engine.ts';
import { vectorFields } from '../motion/motion.ts';
import type { LatticeSums } from './medium.ts';
import { Work } from './work.ts';

/** Where a free particle stood when the walls were last woken. */
const Watch = component('$WallWatch', vectorFields('$wallWatch'), { internal: true });

/** Walls are woken this many spacings before a particle can feel them. */
const MARGIN = 1.5;
/** Blocks further apart than this share a key, which at worst wakes a wall needlessly. */
const BLOCK_BITS = 10;

/** Akinci's volumes: a wall particle counts for less the more crowded its wall is, so uneven sampling does no harm. */
export function wallVolumeKernels(w: Smoothing, { share }: LatticeSums): [Sum<never>, Rule<never>] {
  const options = { name: 'wall-volumes', over: [WallParticle, Work], params: { w, share } } as const;
  return [
    neighbourSum({ ...options, range: w.support }, ({ r }, p) => ({ $sphCrowd: p.w.shape(r / p.w.support) })),
    rule(options, (wall, p) => {
      if (wall.wallVolume <= 0) wall.wallVolume = 1 / (p.share * (p.w.shape(0) + wall.$sphCrowd));
    }),
  ];
}

export function wallMotion({ space }: Simulation): Rule<never> {
  return rule({ name: 'move-walls', over: [MovingWall], params: { space, confine } }, (wall, p, { dt }) => {
    wall.x = p.confine(wall.x + dt * wall.vx, p.space.x);
    wall.y = p.confine(wall.y + dt * wall.vy, p.space.y);
    wall.z = p.confine(wall.z + dt * wall.vz, p.space.z);
  });
}

/** Divides space into blocks at least `size` wide, named by one number. */
function blocksOf(sim: Simulation, size: number) {
  const axes = AXES.slice(0, sim.space.dimensions).map((name, axis) => {
    const { period, min } = sim.space[name];
    const across = Math.max(Math.floor(period / size), 1);
    const count = period > 0 ? Math.min(across, 2 ** BLOCK_BITS) : 2 ** BLOCK_BITS;
    return {
      name,
      count,
      shift: BLOCK_BITS * axis,
      start: period > 0 ? min : 0,
      scale: period > 0 ? count / period : 1 / size,
    };
  });
  return {
    keysOf(entities: Int32Array): Int32Array {
      const keys = new Int32Array(entities.length);
      for (const { name, count, shift, start, scale } of axes) {
        const at = sim.columns(Position)[name];
        for (let k = 0; k < entities.length; k++) {
          const index = Math.floor((at[entities[k]] - start) * scale);
          keys[k] |= (index - count * Math.floor(index / count)) << shift;
        }
      }
      return keys;
    },
    /** These blocks and those that touch them. */
    widen(keys: Iterable<number>): Set<number> {
      let found = new Set(keys);
      for (const { count, shift } of axes) {
        const wider = new Set(found);
        for (const key of found) {
          const index = (key >> shift) & (2 ** BLOCK_BITS - 1);
          const rest = key - (index << shift);
          wider.add(rest + (((index + 1) % count) << shift)).add(rest + (((index + count - 1) % count) << shift));
        }
        found = wider;
      }
      return found;
    },
  };
}

/** Keeps Dormant on the fixed walls that nothing is near, so that no loop visits them. Gives the function that reviews them. */
export function addDormancy(sim: Simulation, support: number, spacing: number): () => void {
  const margin = MARGIN * spacing;
  const blocks = blocksOf(sim, support + margin);
  const STILL = [WallParticle, without(MovingWall)] as const;
  const watched = {
    name: 'wake-walls',
    over: [Matter, Mass, Watch],
    params: { space: sim.space, nearestImage },
  } as const;
  const remember = rule(watched, (particle) => {
    [particle.$wallWatchX, particle.$wallWatchY, particle.$wallWatchZ] = [particle.x, particle.y, particle.z];
  });
  const travelled = reduction({ ...watched, combine: { furthest: 'max' } }, (particle, p) => ({
    furthest: Math.max(
      Math.abs(p.nearestImage(particle.x - particle.$wallWatchX, p.space.x.period)),
      Math.abs(p.nearestImage(particle.y - particle.$wallWatchY, p.space.y.period)),
      Math.abs(p.nearestImage(particle.z - particle.$wallWatchZ, p.space.z.period)),
    ),
  }));
  sim.register(Watch, Dormant);
  let sorted: Int32Array | undefined;
  const wallsIn = new Map<number, Entity[]>();

  function review(): void {
    const walls = sim.query(...STILL);
    if (walls !== sorted) {
      sorted = walls;
      wallsIn.clear();
      blocks.keysOf(walls).forEach((key, k) => {
        if (!wallsIn.get(key)?.push(walls[k])) wallsIn.set(key, [walls[k]]);
      });
    }
    if (walls.length === 0) return;
    const near = blocks.widen(blocks.keysOf(sim.query(Matter, Mass)));
    const awake = sim.query(...STILL, without(Dormant));
    blocks.keysOf(awake).forEach((key, k) => {
      if (!near.has(key)) sim.add(awake[k], Dormant);
    });
    for (const key of near) {
      for (const wall of wallsIn.get(key) ?? []) if (sim.has(wall, Dormant)) sim.remove(wall, Dormant);
    }
    sim.dispatch(remember);
  }

  sim.addSystem({
    name: 'wake-walls',
    phase: 'observation',
    uses: [],
    async run() {
      for (const wall of sim.query(MovingWall, Dormant)) sim.remove(wall, Dormant);
      if (sim.query(...STILL).length === 0 || !((await sim.reduce(travelled)).furthest > margin)) return;
      await sim.sync([Position]);
      review();
    },
  });
  return review;
}
