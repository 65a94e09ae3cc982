// Turns shapes into particles.

import { Bond } from '../../components/bond.ts';
import {
  ElasticParticle,
  Liquid,
  MATTERS,
  MembraneSegment,
  MembraneTriangle,
  MovingWall,
  WallParticle,
} from '../../components/liquid.ts';
import { Mass } from '../../components/motion.ts';
import {
  AXES,
  brief,
  type Component,
  checkKeys,
  checkNumber,
  checkShape,
  checkVector,
  type Entity,
  edgesOf,
  InputError,
  type Point,
  PointIndex,
  type Shape,
  type Simulation,
  splitLongEdges,
  type VectorLike,
} from '../../src/engine.ts';
import { addBond, type BondProperties } from '../bonds/add-bond.ts';
import { liquidMedium } from './medium.ts';

export interface BodyOptions {
  /** One for all particles, or a function of the place. */
  velocity?: VectorLike | ((point: Point) => VectorLike);
  /** Further components for each particle, such as a tag of your own. */
  with?: readonly Component[];
}

export interface FreeBodyOptions extends BodyOptions {
  /** By default the liquid's. */
  density?: number;
}

export interface WallOptions extends BodyOptions {
  /** Whether a wall with a velocity travels, as it does by default, or only drags the liquid along, like a belt. */
  moves?: boolean;
}

export interface ElasticOptions extends FreeBodyOptions {
  /** Of each spring, in N/m. */
  stiffness: number;
  /** Of the dashpot beside each spring, in N s/m. */
  damping?: number;
  /** Each spring's rest length over its present length. */
  restRatio?: number;
  /** Whether the faces of a surface hold back liquid. By default they do. */
  membrane?: boolean;
  /** Which particles stay where they are. */
  pinned?(point: Point): boolean;
  /** Changes to the spring between two points, such as { muscle, maxForce } for a fibre. */
  bond?(a: Point, b: Point): Partial<BondProperties> | undefined;
}

const BODY_KEYS = ['velocity', 'with'];
const ELASTIC_KEYS = ['density', 'stiffness', 'damping', 'restRatio', 'membrane', 'pinned', 'bond'];
/** In a solid, springs join particles up to this many spacings apart: along the edges and across the faces of a lattice. */
const SPRING_REACH = 1.5;

/** Gives the function that spawns one particle of a body. */
export function spawner(sim: Simulation, matter: (typeof MATTERS)[number], options: FreeBodyOptions) {
  const medium = liquidMedium(sim);
  const { velocity = [0, 0], with: extras = [] } = options;
  const range = { min: medium.density / 10, max: medium.density * 100 };
  const mass = medium.volume * checkNumber('The density of a body', options.density ?? medium.density, range);
  const shared = { matter: MATTERS.indexOf(matter), radius: medium.spacing / 2, liquidDensity: medium.density };
  return (components: readonly Component[], point: Point, more?: Record<string, number>): Entity => {
    const [x, y, z] = checkVector('a point of the shape', point, sim);
    const [vx, vy, vz] = checkVector('velocity', typeof velocity === 'function' ? velocity(point) : velocity, sim);
    const values = { ...shared, x, y, z, vx, vy, vz, ...(components.includes(Mass) && { mass }), ...more };
    return sim.spawn([...components, ...extras], values);
  };
}

/** A block that was meant to fill a period is stretched to do so, or it would leave a crack where its ends meet. */
function acrossPeriods(sim: Simulation, { points, box }: Shape): readonly Point[] {
  const { spacing } = liquidMedium(sim);
  return AXES.reduce((placed, name, axis) => {
    const { period } = sim.space[name];
    const count = Math.floor(period / spacing + 1e-6);
    const stretch = period / (count * spacing);
    if (!box || !(Math.abs(box.max[axis] - box.min[axis] - period) < 1e-6 * spacing && stretch > 1 + 1e-5))
      return placed;
    if (stretch > 1.005) {
      sim.warn(
        `The period of ${brief(period)} in ${name} is ${brief(period / spacing, 4)} spacings, so a block is stretched by ` +
          `${brief(100 * (stretch - 1), 2)} % to fill it, and is that much too thin. Use a spacing of ${brief(period / count)}.`,
      );
    }
    const middle = (box.min[axis] + box.max[axis]) / 2;
    return placed.map((point) => point.with(axis, middle + stretch * (point[axis] - middle)) as unknown as Point);
  }, points);
}

/** Puts a particle of liquid at each point of a shape. */
export function addLiquid(sim: Simulation, shape: Shape, options: FreeBodyOptions = {}): Entity[] {
  checkKeys('option of addLiquid', options, [...BODY_KEYS, 'density']);
  const spawn = spawner(sim, 'liquid', options);
  return acrossPeriods(sim, checkShape(shape)).map((point) => spawn([Liquid, Mass], point));
}

/**
 * Makes a wall of a shape. The layers of `shapes.tank` and `shapes.slab` put the surface exactly where it is asked for.
 * Liquid rests 1.2 spacings from any other wall, whose faces are divided as finely as it needs.
 */
export function addWall(sim: Simulation, shape: Shape, options: WallOptions = {}): Entity[] {
  checkKeys('option of addWall', options, [...BODY_KEYS, 'moves']);
  const spawn = spawner(sim, 'wall', options);
  const kind = (options.moves ?? options.velocity !== undefined) ? MovingWall : WallParticle;
  const { spacing } = liquidMedium(sim);
  const { depths, volumes, faces } = checkShape(shape);
  const points = faces
    ? splitLongEdges(shape, (faces[0].length === 3 ? 1.42 : 1.01) * spacing).points
    : acrossPeriods(sim, shape);
  return points.map((point, k) =>
    spawn([kind], point, depths && { wallVolume: volumes?.[k] ?? 1, wallDepth: depths[k] / spacing }),
  );
}

function needPlugin(sim: Simulation, served: Component, remedy: string): void {
  if (!sim.plugins.some(({ serves }) => serves?.includes(served))) throw new InputError(remedy);
}

/** Spawns one face of a membrane on elastic particles: three in 3D, two in 2D. */
export function addFace(sim: Simulation, corners: readonly Entity[]): Entity {
  const { dimensions } = sim.space;
  if (corners.length !== dimensions || new Set(corners).size !== dimensions) {
    throw new InputError(
      `In ${dimensions}D a face of a membrane has ${dimensions} different corners; got [${corners}].`,
    );
  }
  const [a, b, c] = corners;
  return dimensions === 3
    ? sim.spawn([MembraneTriangle], { triangleA: a, triangleB: b, triangleC: c })
    : sim.spawn([MembraneSegment], { segmentA: a, segmentB: b });
}

function nearPairs(sim: Simulation, points: readonly Point[]): [number, number][] {
  const reach = SPRING_REACH * liquidMedium(sim).spacing;
  const index = new PointIndex(points, reach, sim.space);
  return points.flatMap((point, k) =>
    index.near(point, reach).flatMap((other): [number, number][] => (other > k ? [[k, other]] : [])),
  );
}

/** Makes soft tissue of a shape. A surface gets springs along its edges and a membrane; a solid, springs between neighbours. */
export function addElastic(sim: Simulation, shape: Shape, options: ElasticOptions): Entity[] {
  checkKeys('option of addElastic', options ?? {}, [...BODY_KEYS, ...ELASTIC_KEYS]);
  const [{ faces }, points] = [checkShape(shape), acrossPeriods(sim, shape)];
  const { stiffness, damping, restRatio = 1, membrane = faces !== undefined, pinned, bond } = options ?? {};
  checkNumber('The stiffness of an elastic body', stiffness, { min: 0 });
  checkNumber('restRatio', restRatio, { min: 0 });
  const spawn = spawner(sim, 'elastic', options);
  needPlugin(sim, Bond, 'An elastic body needs its springs to act. Call sim.use(bonds()) first.');
  if (membrane) {
    if (!faces) throw new InputError('Only a surface can be a membrane. Use shapes.shell, sheet or tube, or a mesh.');
    const remedy = 'A surface needs sim.use(membranes()) first. For a net that liquid passes, give membrane: false.';
    needPlugin(sim, MembraneSegment, remedy);
  }
  const particles = points.map((point) => spawn(pinned?.(point) ? [ElasticParticle] : [ElasticParticle, Mass], point));
  for (const [a, b] of faces ? edgesOf(faces) : nearPairs(sim, points)) {
    const changes = bond?.(points[a], points[b]);
    const spring = addBond(sim, particles[a], particles[b], { stiffness, damping, ...changes });
    if (changes?.restLength === undefined) sim.set(spring, { restLength: restRatio * sim.get(spring, 'restLength') });
  }
  for (const face of membrane && faces ? faces : [])
    addFace(
      sim,
      face.map((corner) => particles[corner]),
    );
  return particles;
}
