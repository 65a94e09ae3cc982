// One mechanism at a time, against closed forms and converged solutions. In nm, ns and fg.

import {
  addBond,
  bonds,
  Collider,
  contacts,
  createSimulation,
  type Entity,
  type ExecutionOptions,
  fluidDrag,
  type InertialOptions,
  inertial,
  Mass,
  type Simulation,
} from 'cytoforge';
import reference from '../../tests/fixtures/bombardment.json' with { type: 'json' };
import { absoluteCheck, type Check, relativeCheck } from '../experiment.ts';

const { m_i: GRAIN_MASS, m_j: LIPID_MASS } = reference.impulse;
export const BOND = { stiffness: 5e-3, damping: 1e-5, breakStrain: 0.5 };
const BOND_LENGTH = 7.5;

/** Runs an experiment in a plane, with inertial motion. */
export async function inPlane<T>(
  target: ExecutionOptions,
  { dt, ...motion }: InertialOptions & { dt: number },
  experiment: (sim: Simulation) => Promise<T>,
): Promise<T> {
  const sim = await createSimulation({ seed: 1, threads: 1, ...target, dt, space: { dimensions: 2 } });
  try {
    sim.use(inertial(motion));
    return await experiment(sim);
  } finally {
    sim.dispose();
  }
}

type Collision = (typeof reference.collisions.cases)[number];

async function collide(sim: Simulation, { id, a, b, E, poisson, xi, mu, expect }: Collision): Promise<Check[]> {
  const walls = typeof b === 'string' ? [{ point: [a.radius, 0], normal: [-1, 0] }] : [];
  sim.use(contacts({ damping: xi, friction: mu, walls }));
  const material = { contactModulus: E, contactPoisson: poisson };
  const [vx, vy] = a.velocity;
  const balls = [sim.spawn([Collider, Mass], { ...material, radius: a.radius, mass: a.mass, vx, vy })];
  const reach = typeof b === 'string' ? 0 : a.radius + b.radius;
  if (typeof b !== 'string') balls.push(sim.spawn([Collider, Mass], { ...material, ...b, x: reach }));
  const apart = (field: string): number => (reach ? sim.get(balls[1], field) : 0) - sim.get(balls[0], field);
  let deepest = 0;
  const hasParted = (): boolean => {
    const overlap = reach ? reach - Math.hypot(apart('x'), apart('y')) : -apart('x');
    deepest = Math.max(deepest, overlap);
    return overlap <= 0;
  };
  await sim.runUntil(2 * expect.duration, { pauseWhen: hasParted });
  const wanted = [...expect.v_a, ...(expect.v_b ?? [])];
  const found = balls.flatMap((ball) => [sim.get(ball, 'vx'), sim.get(ball, 'vy')]);
  const error = Math.max(...found.map((value, k) => Math.abs(value - wanted[k]))) / Math.hypot(vx, vy);
  const listed = (values: number[]): string => values.map((value) => value.toFixed(2)).join(', ');
  return [
    relativeCheck(`${id}: duration (ns)`, sim.time, expect.duration, 0.01),
    relativeCheck(`${id}: greatest overlap (nm)`, deepest, expect.max_overlap, 0.01),
    {
      quantity: `${id}: velocities (nm/ns)`,
      ...{ reference: listed(wanted), ours: listed(found), error, tolerance: 0.001, relative: true },
    },
    ...(expect.restitution ? [absoluteCheck(`${id}: restitution`, apart('vx') / vx, expect.restitution, 0.001)] : []),
  ];
}

export async function collisionChecks(target: ExecutionOptions): Promise<Check[]> {
  const checks: Check[] = [];
  for (const collision of reference.collisions.cases) {
    checks.push(...(await inPlane(target, { dt: 2e-6 }, (sim) => collide(sim, collision))));
  }
  return checks;
}

/** Two bonded lipids that start to part at `speed`. `brokeAt` is Infinity if the bond holds. */
function pullApart(target: ExecutionOptions, motion: InertialOptions & { dt: number }, speed: number, time: number) {
  return inPlane(target, motion, async (sim) => {
    sim.use(bonds());
    const lipid = (sense: number): Entity =>
      sim.spawn([Mass], { mass: LIPID_MASS, x: (sense * BOND_LENGTH) / 2, vx: (sense * speed) / 2 });
    const [left, right] = [lipid(-1), lipid(1)];
    addBond(sim, left, right, BOND);
    let brokeAt = Infinity;
    sim.on('rupture', (event) => {
      brokeAt = event.time;
    });
    await sim.run(time);
    const apart = (field: string): number => sim.get(right, field) - sim.get(left, field);
    return { elongation: apart('x') - BOND_LENGTH, speed: apart('vx'), brokeAt };
  });
}

export async function bondChecks(target: ExecutionOptions): Promise<Check[]> {
  const { oscillation, rupture, slowest_speed_that_breaks: threshold } = reference.bond;
  const pull = (speed: number, time: number) => pullApart(target, { dt: 2e-5 }, speed, time);
  const swung = await pull(oscillation.start_separation_speed, oscillation.time);
  const torn = await pull(rupture.start_separation_speed, 0.03);
  let [holds, breaks] = [0.98 * threshold, 1.02 * threshold];
  while (breaks - holds > 0.002 * threshold) {
    const speed = (holds + breaks) / 2;
    if ((await pull(speed, 0.05)).brokeAt < Infinity) breaks = speed;
    else holds = speed;
  }
  return [
    relativeCheck('Bond: elongation at 0.2 ns (nm)', swung.elongation, oscillation.elongation, 0.005),
    relativeCheck('Bond: speed at 0.2 ns (nm/ns)', swung.speed, oscillation.separation_speed, 0.005),
    relativeCheck('Bond: time of rupture (ns)', torn.brokeAt, rupture.break_time, 0.005),
    relativeCheck('Bond: speed after rupture (nm/ns)', torn.speed, rupture.separation_speed_after, 0.005),
    relativeCheck('Bond: least speed that breaks it (nm/ns)', (holds + breaks) / 2, threshold, 0.005),
  ];
}

export async function trapezoidChecks(target: ExecutionOptions): Promise<Check[]> {
  const { start_separation_speed: speed, time } = reference.bond.oscillation;
  const checks: Check[] = [];
  for (const { phi, elongation, separation_speed } of reference.trapezoid.cases) {
    const found = await pullApart(target, { dt: 0.005, integrator: 'trapezoidal', phi, tolerance: 1e-12 }, speed, time);
    checks.push(
      relativeCheck(`Trapezoidal rule, phi = ${phi}: elongation (nm)`, found.elongation, elongation, 1e-6),
      relativeCheck(`Trapezoidal rule, phi = ${phi}: speed (nm/ns)`, found.speed, separation_speed, 1e-6),
    );
  }
  return checks;
}

export function dragChecks(target: ExecutionOptions): Promise<Check[]> {
  const { start_speed, time, speed, distance, stopping_distance } = reference.drag;
  return inPlane(target, { dt: 2e-4 }, async (sim) => {
    sim.use(fluidDrag({ coefficient: 5e-6 }));
    const grain = sim.spawn([Mass], { mass: GRAIN_MASS, vx: start_speed });
    await sim.run(time);
    const checks = [
      relativeCheck('Drag: speed at 0.5 ns (nm/ns)', sim.get(grain, 'vx'), speed, 0.002),
      relativeCheck('Drag: distance at 0.5 ns (nm)', sim.get(grain, 'x'), distance, 0.002),
    ];
    await sim.run(5 * time);
    return [...checks, relativeCheck('Drag: stopping distance (nm)', sim.get(grain, 'x'), stopping_distance, 0.002)];
  });
}

export function impulseChecks(target: ExecutionOptions): Promise<Check[]> {
  const { m_i, m_j, v_i, v_j, f_i, f_j, e, duration, expect } = reference.impulse;
  return inPlane(target, { dt: 100 * duration }, async (sim) => {
    sim.use(contacts({ model: 'impulse', restitution: e }));
    const i = sim.spawn([Collider, Mass], { mass: m_i, vx: v_i, radius: 0.625 });
    const j = sim.spawn([Collider, Mass], { mass: m_j, vx: v_j, radius: 1.25, x: 1.87 });
    const push = (): void => {
      const { fx } = sim.columns(Mass);
      fx[i] += f_i;
      fx[j] += f_j;
    };
    sim.addSystem({ name: 'other-forces', phase: 'force', run: push });
    await sim.step();
    // The reference is at the end of the collision, and the other forces act for the rest of the step.
    const after = (ball: Entity, force: number): number =>
      sim.get(ball, 'vx') - (force / sim.get(ball, 'mass')) * (sim.dt - duration);
    const meanForce = (m_i * (after(i, f_i) - v_i)) / duration - f_i;
    return [
      relativeCheck('Impulse: velocity of the grain (nm/ns)', after(i, f_i), expect.v_i, 1e-6),
      relativeCheck('Impulse: velocity of the lipid (nm/ns)', after(j, f_j), expect.v_j, 1e-6),
      relativeCheck('Impulse: mean force (nN)', meanForce, expect.mean_force_on_i, 1e-6),
    ];
  });
}
