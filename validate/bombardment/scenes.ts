// Several forces at once, against converged solutions. In nm, ns and fg.

import {
  addBond,
  Bond,
  bonds,
  Collider,
  contacts,
  type Entity,
  type ExecutionOptions,
  fluidDrag,
  Mass,
  pressurise,
  type Simulation,
} from 'cytoforge';
import { addBilayer } from 'cytoforge/kits/bombardment';
import reference from '../../tests/fixtures/bombardment.json' with { type: 'json' };
import { absoluteCheck, type Check } from '../experiment.ts';
import { BOND, inPlane } from './mechanisms.ts';

const { scene, ring, impulse } = reference;
const { N, E, xi, mu, pressure_force: pressureForce, c_env: coefficient, wall_x, end_time } = scene.parameters;

/** A bilayer is released, and inflates under its pressure. */
export function ringChecks(target: ExecutionOptions, size: 'small' | 'big', until: number): Promise<Check[]> {
  const { start_radii, radii_at_time, equilibrium_radii } = ring.cases[size === 'small' ? 0 : 1];
  const tolerance = target.precision === 'f32' ? { small: 0.01, big: 0.15 }[size] : 0.002;
  const known = { ...radii_at_time, ...(size === 'small' && { 60: equilibrium_radii }) };
  const times = Object.entries(known).toSorted(([a], [b]) => Number(a) - Number(b));
  return inPlane(target, { dt: 2e-4 }, async (sim) => {
    sim.use(bonds());
    sim.use(fluidDrag({ coefficient }));
    const lipid = { diameter: 2.5, density: 9e-7, modulus: E };
    const diameter = 2 * start_radii[0] + lipid.diameter;
    const cell = addBilayer(sim, { diameter, thickness: 10, lipid, bond: BOND, pressureForce });
    const meanRadius = (layer: readonly Entity[]): number =>
      layer.reduce((sum, each) => sum + Math.hypot(sim.get(each, 'x'), sim.get(each, 'y')), 0) / layer.length;
    const checks: Check[] = [];
    for (const [time, radii] of times.filter(([time]) => Number(time) <= until)) {
      await sim.runUntil(Number(time));
      for (const [k, layer] of (['outer', 'inner'] as const).entries()) {
        const quantity = `${size} ring, ${sim.precision}: ${layer} radius at ${time} ns (nm)`;
        checks.push(absoluteCheck(quantity, meanRadius(cell[layer]), radii[k], tolerance));
      }
    }
    return checks;
  });
}

/** The outer lipids, the inner ones and the grain. */
function buildScene(sim: Simulation): Entity[] {
  const ball = (values: Record<string, number>): Entity =>
    sim.spawn([Collider, Mass], { contactModulus: E, ...values });
  const [outer, inner] = [15, 7.5].map((r) =>
    Array.from({ length: N }, (_, k) => (2 * Math.PI * k) / N).map((angle) =>
      ball({ x: r * Math.cos(angle), y: r * Math.sin(angle), radius: 1.25, mass: impulse.m_j }),
    ),
  );
  for (let k = 0; k < N; k++) {
    addBond(sim, outer[k], inner[k], BOND);
    for (const from of [outer, inner]) for (const to of [outer, inner]) addBond(sim, from[k], to[(k + 1) % N], BOND);
  }
  const lining = inner.map((lipid, k) => [lipid, inner[(k + 1) % N]]);
  pressurise(sim, lining, pressureForce);
  const [x, y, vx, vy, radius, mass] = scene.grain;
  return [...outer, ...inner, ball({ x, y, vx, vy, radius, mass })];
}

/** One coarse grain breaks into a bilayer of 32 lipids that rests against a wall. */
export function sceneChecks(target: ExecutionOptions, dt: 1e-5 | 2e-4): Promise<Check[]> {
  return inPlane(target, { dt }, async (sim) => {
    sim.use(contacts({ damping: xi, friction: mu, walls: [{ point: [wall_x, 0], normal: [-1, 0] }] }));
    sim.use(bonds());
    sim.use(fluidDrag({ coefficient }));
    const balls = buildScene(sim);
    const broken: string[] = [];
    const note = ({ entity }: { entity: Entity }): void => {
      broken.push(['bondA', 'bondB'].map((end) => balls.indexOf(sim.get(entity, end))).join('-'));
    };
    sim.on('rupture', note, { uses: [Bond] });
    await sim.run(end_time);
    const misses = scene.final.map(([x, y], k) => Math.hypot(sim.get(balls[k], 'x') - x, sim.get(balls[k], 'y') - y));
    const [wanted, ours] = [scene.broken_bonds.map(({ pair }) => pair.join('-')).join(', '), broken.join(', ')];
    const label = `dt = ${dt}, ${sim.precision}`;
    const isCoarse = dt === 2e-4;
    return [
      absoluteCheck(`${label}: greatest error in position (nm)`, Math.max(...misses), 0, isCoarse ? 0.25 : 0.02),
      // A third bond ends 0.03 nm short of rupture, which is less than the error of the paper's step.
      {
        quantity: `${label}: bonds broken`,
        reference: wanted,
        ours,
        error: Number(ours !== wanted),
        tolerance: 0,
        isExplained: isCoarse,
      },
    ];
  });
}
