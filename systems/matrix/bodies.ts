import { RigidBody, Turning } from '../../components/matrix.ts';
import { Position } from '../../components/motion.ts';
import {
  checkKeys,
  checkNumber,
  component,
  confine,
  type Entity,
  InputError,
  partsOf,
  portableMath,
  type Simulation,
  type System,
  type VectorLike,
} from '../../src/engine.ts';
import { cortexOutline, ringsOf } from './cortex.ts';
import { stateFor } from './material.ts';
import { discOutline, type Outline, type Point, polygonOutline, signedArea, turned } from './outline.ts';

export interface BodyOptions {
  /** By default the origin. */
  centre?: VectorLike;
  /** A disc. Give this or `polygon`. */
  radius?: number;
  /** Corners measured from `centre`, in either direction. */
  polygon?: readonly VectorLike[];
  /** The material is inside the polygon, which is a container. */
  hollow?: boolean;
  /** A lasting force on it, per unit thickness. */
  load?: VectorLike;
  /** Holds it to this velocity whatever the forces; [0, 0] makes a wall. Otherwise its velocity is solved for. */
  velocity?: VectorLike;
  /** It turns about `centre` as the torques on it ask. With `velocity: [0, 0]` it is on an axle. */
  turns?: boolean;
  /** A lasting torque on it, per unit thickness, anticlockwise. It implies `turns`. */
  torque?: number;
  /** Holds it to this rate of turning whatever the torques. */
  angularVelocity?: number;
  /** Particles feel it only once in contact. Turn it on for a body that meets a free surface. */
  contactCriterion?: boolean;
}

const MAX_CORNERS = 5000;
const MAX_SEGMENTS = 1_000_000;

/** These two only show a polygon in the studio and in frames. */
const OutlinePoint = component(
  'OutlinePoint',
  { outlineOf: { type: 'entity' }, outlineX: { unit: 'length' }, outlineY: { unit: 'length' } },
  { requires: [Position], link: true },
);
const OutlineEdge = component('OutlineEdge', { outlineFrom: { type: 'entity' }, outlineTo: { type: 'entity' } });

export function checkPoint(name: string, value: unknown): [number, number] {
  const parts = partsOf(value);
  if (parts?.length !== 2)
    throw new InputError(`${name} must be two numbers, as in [0, 1]; got ${JSON.stringify(value)}.`);
  return [checkNumber(`Each part of ${name}`, parts[0]), checkNumber(`Each part of ${name}`, parts[1])];
}

export const isTurning = (sim: Simulation, body: Entity): boolean =>
  sim.components.includes(Turning) && sim.has(body, Turning);

const angleOf = (sim: Simulation, body: Entity): number =>
  isTurning(sim, body) ? sim.columns(Turning).bodyAngle[body] : 0;

function crosses(a: Point, b: Point, c: Point, d: Point): boolean {
  const side = (p: Point, q: Point, r: Point): number =>
    Math.sign((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]));
  return side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0;
}

/** Without repeated corners, and turned so that the material is on the right. */
function checkPolygon(given: unknown, hollow: boolean): [number, number][] {
  if (!Array.isArray(given) || given.length > MAX_CORNERS) {
    throw new InputError(`polygon must list 3 to ${MAX_CORNERS} corners, each [x, y].`);
  }
  const all = given.map((corner, k) => checkPoint(`corner ${k} of polygon`, corner));
  const points = all.filter((point, k) => String(point) !== String(all[(k + 1) % all.length]));
  for (let i = 0; i < points.length; i++) {
    for (let j = i + 2; j < points.length; j++) {
      if (!crosses(points[i], points[i + 1], points[j], points[(j + 1) % points.length])) continue;
      throw new InputError(
        `The polygon's edges from [${points[i]}] and [${points[j]}] cross. List its corners in order around it.`,
      );
    }
  }
  const area = signedArea(points);
  if (area === 0) throw new InputError('polygon encloses no area. Give at least 3 corners that are not in line.');
  return area > 0 === hollow ? points.reverse() : points;
}

/**
 * Adds a disc or polygon to which the matrix sticks. Add bodies before `fillMatrix`, which leaves room for them.
 *
 * @example
 * const bead = addBody(sim, { centre: [0, 0], radius: 4, load: [0.1, 0], turns: true });
 */
export function addBody(sim: Simulation, options: BodyOptions): Entity {
  const keys = [
    'centre',
    'radius',
    'polygon',
    'hollow',
    'load',
    'velocity',
    'turns',
    'torque',
    'angularVelocity',
    'contactCriterion',
  ];
  checkKeys('option of addBody', options, keys);
  const { spacing, polygons } = stateFor(sim, 'addBody');
  const { radius, polygon, hollow = false, velocity } = options;
  if ((radius === undefined) === (polygon === undefined) || (hollow && !polygon)) {
    throw new InputError('A body needs either a radius or a polygon, and only a polygon can be hollow.');
  }
  const { torque, angularVelocity, turns = torque !== undefined || angularVelocity !== undefined } = options;
  if (angularVelocity === undefined ? (turns ? hollow : torque !== undefined) : torque !== undefined || !turns)
    throw new InputError(
      'Give a body that turns either a torque or an angularVelocity. A hollow one needs the latter.',
    );
  const turning = {
    loadTorque: checkNumber('torque', torque ?? 0),
    angularVelocity: checkNumber('angularVelocity', angularVelocity ?? 0),
    heldTurn: angularVelocity === undefined ? 0 : 1,
  };
  const [x, y] = checkPoint('centre', options.centre ?? [0, 0]);
  const [loadX, loadY] = checkPoint('load', options.load ?? [0, 0]);
  const [vx, vy] = checkPoint('velocity', velocity ?? [0, 0]);
  const points = polygon ? checkPolygon(polygon, hollow) : [];
  const size = polygon ? spacing / 2 : checkNumber('radius', radius, { min: spacing / 2 });
  const perimeter = points.reduce((sum, [px, py], k) => {
    const [lastX, lastY] = points.at(k - 1) as Point;
    return sum + Math.hypot(px - lastX, py - lastY);
  }, 0);
  if (Math.max(perimeter, 2 * Math.PI * size) > MAX_SEGMENTS * spacing) {
    throw new InputError(`The body is more than ${MAX_SEGMENTS} spacings round. Check that both share a unit.`);
  }
  const body = sim.spawn([RigidBody], {
    ...{ x, y, vx, vy, loadX, loadY },
    radius: size,
    held: velocity ? 1 : 0,
    outline: polygon ? polygons.push(points) - 1 : -1,
    contactCriterion: options.contactCriterion ? 1 : 0,
  });
  if (turns) sim.add(body, Turning, turning);
  const shown = points.map(([outlineX, outlineY]) =>
    sim.spawn([OutlinePoint], { outlineOf: body, outlineX, outlineY, x: x + outlineX, y: y + outlineY }),
  );
  shown.forEach((outlineTo, k) => {
    sim.spawn([OutlineEdge], { outlineFrom: shown.at(k - 1), outlineTo });
  });
  return body;
}

export const moveOutlines: System = {
  name: 'move-outlines',
  phase: 'behaviour',
  uses: [],
  async run(sim) {
    if (sim.count(OutlinePoint) === 0) return;
    await sim.sync(sim.components.includes(Turning) ? [OutlinePoint, 'bodyAngle'] : [OutlinePoint]);
    const { x, y, outlineOf, outlineX, outlineY } = sim.columns(OutlinePoint);
    for (const point of sim.query(OutlinePoint)) {
      const angle = angleOf(sim, outlineOf[point]);
      const [cos, sin] = angle ? [portableMath.cos(angle), portableMath.sin(angle)] : [1, 0];
      x[point] = confine(x[outlineOf[point]] + cos * outlineX[point] - sin * outlineY[point], sim.space.x);
      y[point] = confine(y[outlineOf[point]] + sin * outlineX[point] + cos * outlineY[point], sim.space.y);
    }
  },
};

/** Gives each body's outline as it is now, by slot. Those of rigid ones are kept while their shape stays the same. */
export function outlineCache(sim: Simulation): (rings?: Map<Entity, Entity[]>) => Outline[] {
  const state = stateFor(sim, 'A body');
  const known: { shape: unknown; made: Outline }[] = [];
  return (rings = ringsOf(sim)) => {
    const { outline, radius } = sim.columns(RigidBody);
    const outlines: Outline[] = [];
    for (const body of sim.query(RigidBody)) {
      const [ring, shape] = [rings.get(body), outline[body] < 0 ? radius[body] : state.polygons[outline[body]]];
      if (!shape) throw new InputError('A RigidBody needs a radius above 0, or a polygon given through addBody().');
      if (!ring && known[body]?.shape !== shape) {
        const made =
          typeof shape === 'number' ? discOutline(shape, state.spacing) : polygonOutline(shape, state.spacing);
        known[body] = { shape, made };
      }
      const angle = typeof shape === 'number' ? 0 : angleOf(sim, body);
      outlines[body] = ring
        ? cortexOutline(sim, body, ring, state.spacing)
        : angle
          ? turned(known[body].made, angle)
          : known[body].made;
    }
    return outlines;
  };
}
