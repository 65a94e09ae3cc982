// The forces and torques between rods, and from the walls of the space.

import { Cell, Pressure } from '../../components/cell.ts';
import { Rod } from '../../components/shapes.ts';
import {
  AXES,
  component,
  type Entity,
  nearestImage,
  neighbourSum,
  reduction,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { cells } from '../cells/cells.ts';
import { capsuleOf, contactsOf, gapAt } from './rod-contact.ts';
import type { ContactVisitor } from './shape.ts';

/** Its length and radius when they last agreed, how far it reaches, the sum of its repulsions, and its excess of overlap. */
export const Work = component(
  '$RodWork',
  { $rodLength: 0, $rodSize: 0, $rodReach: 0, $rodLoad: 0, $rodCrush: 0 },
  { internal: true },
);

/** In sums of the two rods' radii: the gap up to which they attract, and that up to which they count as touching. */
export const [ADHESIVE_GAP, TOUCHING_GAP] = [0.25, 0.1];
const RANGE = { field: '$rodReach', times: 1 } as const;
const STEPS_BETWEEN_CHECKS = 64;

export function addForces(
  sim: Simulation,
  { stiffness, adhesion }: Record<'stiffness' | 'adhesion', number>,
  hasPressure: boolean,
): void {
  const [{ space }, factors] = [sim, cells.optionsIn(sim)?.types?.adhesion ?? null];
  const params = { stiffness, adhesion, factors, space, ADHESIVE_GAP, capsuleOf, contactsOf, gapAt };
  const contacts = neighbourSum(
    { name: 'rod-forces', over: [Rod, Work], range: RANGE, params, accumulate: true },
    ({ r, dx, dy, dz }, p, a, b) => {
      const [apart, one, other] = [[dx, dy, dz], p.capsuleOf(a), p.capsuleOf(b)];
      const [touch, pull] = [one.radius + other.radius, p.adhesion * (p.factors ? p.factors[a.type][b.type] : 1)];
      const [force, moment] = [
        [0, 0, 0],
        [0, 0, 0],
      ];
      let [load, crush] = [0, 0];
      for (const contact of p.contactsOf(apart, one, other)) {
        const gap = p.gapAt(apart, one, other, contact);
        const distance = Math.sqrt(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
        const beyond = Math.min((distance - touch) / (p.ADHESIVE_GAP * touch), 1);
        const tension =
          contact[2] * (distance < touch ? p.stiffness * (distance - touch) : 4 * pull * beyond * (1 - beyond));
        // Axes that have crossed have no direction between them, so their centres push each other.
        const isApart = distance > 1e-4 * touch;
        for (let k = 0; k < 3; k++) {
          const part = (tension * (isApart ? gap[k] : apart[k])) / (isApart ? distance : r);
          force[k] += part;
          moment[k] += contact[0] * part;
        }
        load += Math.max(-tension, 0);
        crush += Math.max(touch / 2 - distance, 0);
      }
      const [x, y, z] = one.axis;
      return {
        ...{ fx: force[0], fy: force[1], fz: force[2], $rodLoad: load, $rodCrush: crush },
        ...{
          torqueX: y * moment[2] - z * moment[1],
          torqueY: z * moment[0] - x * moment[2],
          torqueZ: x * moment[1] - y * moment[0],
        },
      };
    },
  );
  sim.addSystem(contacts, { phase: 'force' });
  // A wall pushes each cap as the rod's mirror image would.
  const walls = rule({ name: 'wall-forces', over: [Rod], params }, (rod, p) => {
    const { axis, half, radius } = p.capsuleOf(rod);
    const push = (at: number, { boundary, min, max }: typeof p.space.x): number =>
      boundary === 'walls' ? p.stiffness * (Math.max(radius - (at - min), 0) - Math.max(radius - (max - at), 0)) : 0;
    for (const along of [-half, half]) {
      const [x, y, z] = [along * axis[0], along * axis[1], along * axis[2]];
      const [u, v, w] = [push(rod.x + x, p.space.x), push(rod.y + y, p.space.y), push(rod.z + z, p.space.z)];
      [rod.fx, rod.fy, rod.fz] = [rod.fx + u, rod.fy + v, rod.fz + w];
      [rod.torqueX, rod.torqueY, rod.torqueZ] = [
        rod.torqueX + y * w - z * v,
        rod.torqueY + z * u - x * w,
        rod.torqueZ + x * v - y * u,
      ];
    }
  });
  if (AXES.some((axis) => space[axis].boundary === 'walls')) sim.addSystem(walls, { phase: 'force' });
  const press = rule({ name: 'pressure', over: [Rod, Work, Pressure], params }, (rod, p) => {
    const girth =
      p.space.dimensions === 2
        ? 2 * (Math.PI * rod.rodRadius + rod.rodLength)
        : 2 * Math.PI * rod.rodRadius * (2 * rod.rodRadius + rod.rodLength);
    rod.pressure = rod.$rodLoad / girth;
  });
  if (hasPressure) {
    sim.require(Cell, Pressure);
    sim.addSystem(press, { phase: 'correction', derived: false });
    const first = (): void => [contacts, press].forEach((kernel) => void sim.dispatch(kernel));
    sim.addSystem({
      name: 'first-pressure',
      after: 'pressure',
      derived: true,
      uses: [],
      run: (_, { dt }) => dt === 0 && first(),
    });
  }
  const deepest = reduction({ name: 'rod-overlaps', over: [Rod, Work], combine: { crush: 'max' } }, (rod) => ({
    crush: rod.$rodCrush,
  }));
  const check = async (): Promise<void> => {
    if ((await sim.reduce(deepest)).crush > 0)
      sim.warn('Rods overlap by over half of their width, so they may pass through each other. Raise their stiffness.');
  };
  sim.addSystem({
    name: 'rod-overlaps',
    phase: 'correction',
    uses: [],
    run: () => sim.steps % STEPS_BETWEEN_CHECKS === STEPS_BETWEEN_CHECKS - 1 && check(),
  });
}

/** The size of a contact is the stretch along which the rods lie side by side, plus one radius; in 3D times that radius. */
export function visitContacts(sim: Simulation, visit: ContactVisitor): void {
  const { x, y, z, axisX, axisY, axisZ, rodLength, rodRadius, radius } = sim.columns(Rod);
  const capsule = (k: Entity): ReturnType<typeof capsuleOf> =>
    capsuleOf({
      axisX: axisX[k],
      axisY: axisY[k],
      axisZ: axisZ[k],
      rodLength: rodLength[k],
      rodRadius: rodRadius[k],
      radius: radius[k],
    });
  for (const a of sim.query(Rod)) {
    for (const b of sim.neighbours(a, [Rod, Work], RANGE)) {
      if (b < a) continue;
      const [one, other] = [capsule(a), capsule(b)];
      const apart = [x, y, z].map((at, k) => nearestImage(at[b] - at[a], sim.space[AXES[k]].period));
      const [nearest, low, high] = contactsOf(apart, one, other);
      const width = (one.radius + other.radius) / 2;
      if (Math.hypot(...gapAt(apart, one, other, nearest)) > 2 * (1 + TOUCHING_GAP) * width) continue;
      visit(a, b, (width + 2 * low[2] * Math.max(high[0] - low[0], 0)) * (sim.space.dimensions === 2 ? 1 : width));
    }
  }
}
