// One stiff cell of radius 1 in a ball of gel of radius 4 that is fixed on its surface.

import {
  Anchored,
  Cell,
  cells,
  createSimulation,
  type Entity,
  gel,
  gelAt,
  gelSummary,
  InGel,
  pin,
  regions,
  rule,
  type Simulation,
} from 'cytoforge';

const SHELL = 4;
/** A cell's surface is this many times as stiff as a brick of gel. */
const STIFFER = 40;

export interface Sphere {
  /** Bricks to the cell's radius. */
  bricks: number;
  poisson: number;
}

async function inShell<T>({ bricks, poisson }: Sphere, act: (sim: Simulation, cell: Entity) => Promise<T>): Promise<T> {
  const sim = await createSimulation({ seed: 1, dt: 1e-3, backend: 'wasm' });
  const box = [-SHELL, SHELL];
  // The fixed nodes form a staircase, which this radius centres on the shell.
  const held = regions.ball({ centre: [0, 0, 0], radius: SHELL - 0.25 / bricks }).outside();
  sim.use(cells());
  sim.use(
    gel({
      shearModulus: 1,
      poisson,
      spacing: 1 / bricks,
      x: box,
      y: box,
      z: box,
      held,
      cellModulus: STIFFER * bricks,
      tolerance: 1e-5,
      every: 1e-3,
    }),
  );
  const cell = sim.spawn([Cell], { radius: 1 });
  pin(sim, cell);
  try {
    return await act(sim, cell);
  } finally {
    sim.dispose();
  }
}

async function anchor(sim: Simulation, cell: Entity): Promise<void> {
  sim.add(cell, Anchored, { anchorReach: 0 });
  await sim.step();
  await sim.step();
}

/** The wall's displacement over the pressure, at small strain, and the displacement half way out over the wall's. */
export function cavity(sphere: Sphere): Promise<{ compliance: number; decay: number }> {
  return inShell(sphere, async (sim, cell) => {
    await anchor(sim, cell);
    const before = { ...gelSummary(sim), far: gelAt(sim, [2, 0, 0], 'start').displacement.x };
    sim.set(cell, { contraction: 0.002 });
    await sim.step();
    const { radius, pressure } = gelSummary(sim);
    const far = gelAt(sim, [2, 0, 0], 'start').displacement.x - before.far;
    return {
      compliance: (radius - before.radius) / (pressure - before.pressure),
      decay: far / (radius - before.radius),
    };
  });
}

/** The force on a bonded sphere over its move, and that force less the supports', over the force. */
export function bondedSphere(sphere: Sphere): Promise<{ stiffness: number; imbalance: number }> {
  return inShell(sphere, async (sim, cell) => {
    await anchor(sim, cell);
    sim.set(cell, { x: 0.002 });
    await sim.step();
    const { force, reaction } = gelSummary(sim);
    return { stiffness: -force.x / 0.002, imbalance: Math.abs(1 - reaction.x / force.x) };
  });
}

/** The cavity's stretch and the pressure on its wall as the cell swells to each of these radii, by contact alone. */
export function inflation(sphere: Sphere, radii: readonly number[]): Promise<{ stretch: number; pressure: number }[]> {
  return inShell(sphere, async (sim, cell) => {
    await sim.step();
    const first = gelSummary(sim).radius;
    const points = [];
    for (const radius of radii) {
      sim.set(cell, { radius });
      await sim.step();
      const found = gelSummary(sim);
      points.push({ stretch: found.radius / first, pressure: found.pressure });
    }
    return points;
  });
}

/** Closed forms for G = 1. */
export function exactSphere(poisson: number): { compliance: number; decay: number; stiffness: number } {
  const [B, l, bulk] = [SHELL ** 3, 1 / SHELL, (2 * (1 + poisson)) / (3 * (1 - 2 * poisson))];
  const [a, b] = [2 - 3 * poisson, 5 - 6 * poisson];
  return {
    compliance: (B - 1) / (3 * bulk + 4 * B),
    decay: (B / 4 - 2) / (B - 1),
    stiffness:
      (24 * Math.PI * (1 - poisson) * a * (1 - l ** 5)) /
      (a * b * (1 - l) * (1 - l ** 5) - 1.25 * l * (1 - l * l) ** 2),
  };
}

/** One cell grows until the gel's pressure on it reaches `limit`. Gives the stretch of the cavity at which it stops. */
export function stoppingStretch(sphere: Sphere, limit: number): Promise<number> {
  return inShell(sphere, async (sim) => {
    await sim.step();
    const first = gelSummary(sim).radius;
    const grow = rule({ name: 'grow', over: [InGel], params: { limit } }, (cell, p) => {
      cell.radius *= 1 + 0.2 * (1 - cell.gelPressure / p.limit);
    });
    sim.addSystem(grow, { derived: false });
    await sim.run(12 * sim.dt);
    return gelSummary(sim).radius / first;
  });
}

/** Pressure over G against stretch for the solid's law with k = 10 G in this shell, from 200 radial finite elements. */
export const INFLATION = {
  poisson: 28 / 62,
  stretch: [1, 1.1, 1.2, 1.5, 2],
  pressure: [0, 0.4008, 0.7277, 1.537, 3.062],
};

/** That curve between its points, by the cubic through the first four. It holds up to a stretch of about 1.5. */
export function exactPressure(stretch: number): number {
  const nodes = INFLATION.stretch.slice(0, 4);
  return nodes.reduce(
    (sum, own, k) =>
      sum +
      nodes.reduce(
        (product, other) => (other === own ? product : (product * (stretch - other)) / (own - other)),
        INFLATION.pressure[k],
      ),
    0,
  );
}
