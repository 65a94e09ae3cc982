// Closed-form cases for bodies that turn in the 2D matrix, and for its Maxwell relaxation. G and the spacing are 1.

import {
  addBody,
  Cell,
  cells,
  createSimulation,
  fillMatrix,
  type MatrixOptions,
  MatrixParticle,
  Migrating,
  matrix,
  matrixDegradation,
  matrixMigration,
  type Simulation,
  type SpaceOptions,
} from 'cytoforge';
import { deformableCells } from '../../systems/shapes/index.ts';

async function inMatrix<T>(
  options: Partial<MatrixOptions>,
  space: SpaceOptions,
  act: (sim: Simulation) => Promise<T>,
): Promise<T> {
  const sim = await createSimulation({ seed: 1, threads: 1, backend: 'wasm', space: { dimensions: 2, ...space } });
  sim.use(matrix({ spacing: 1, viscosity: 1, bulkModulus: 3, shearModulus: 1, ...options }));
  try {
    return await act(sim);
  } finally {
    sim.dispose();
  }
}

/**
 * A torque on a disc within a fixed ring of three times its radius. Gives the rate of turning of a fluid, or the angle
 * of a solid, over Couette's T (b^2 - a^2) / (4 pi a^2 b^2), with the viscosity or the shear modulus 1.
 */
export function couette(a: number, material: 'fluid' | 'solid'): Promise<number> {
  const [b, torque] = [3 * a, 1e-3 * a * a];
  return inMatrix({ shearModulus: material === 'fluid' ? 0 : 1 }, {}, async (sim) => {
    const disc = addBody(sim, { radius: a, torque });
    const count = Math.round(2 * Math.PI * b);
    const polygon = Array.from({ length: count }, (_, k) =>
      [Math.cos, Math.sin].map((f) => b * f((2 * Math.PI * k) / count)),
    );
    addBody(sim, { polygon, hollow: true, velocity: [0, 0] });
    fillMatrix(sim, { x: [-b - 1, b + 1], y: [-b - 1, b + 1], layout: 'rings', walls: [] });
    await (material === 'fluid' ? sim.step() : sim.run(8));
    return (
      sim.get(disc, material === 'fluid' ? 'angularVelocity' : 'bodyAngle') /
      ((torque * (b * b - a * a)) / (4 * Math.PI * a * a * b * b))
    );
  });
}

export const TAU = 20;
export const VISCOSITY = 1;

/** A layer between a fixed plate and one that slides along the periodic axis. */
function layer<T>(height: number, act: (sim: Simulation, plate: number[]) => Promise<T>): Promise<T> {
  return inMatrix({ relaxationTime: TAU, viscosity: VISCOSITY }, { x: { periodic: [0, 6] } }, (sim) => {
    const particles = fillMatrix(sim, { y: [0, height] });
    return act(
      sim,
      particles.filter((particle) => sim.get(particle, 'y') > height - 0.5),
    );
  });
}

/** The shear stress in the middle, over G times the strain, at these times after a quick shear. It should be exp(-t / tau). */
export function relaxation(height: number, times: readonly number[]): Promise<number[]> {
  const [strain, quick] = [0.01, TAU / 200];
  return layer(height, async (sim, plate) => {
    for (const particle of plate) sim.set(particle, { vx: (strain * height) / quick });
    await sim.run(quick);
    for (const particle of plate) sim.set(particle, { vx: 0 });
    const middle = sim
      .query(MatrixParticle)
      .find((particle) => Math.abs(sim.get(particle, 'y') - height / 2) < 0.6) as number;
    const stresses = [];
    for (const time of times) {
      await sim.runUntil(quick / 2 + time);
      stresses.push(sim.get(middle, 'deviatorXY') / strain);
    }
    return stresses;
  });
}

/** The compliance of a Maxwell element beside a dashpot, which is Jeffreys' fluid. */
export function exactCreep(time: number): number {
  const share = TAU / (TAU + VISCOSITY);
  return time / (TAU + VISCOSITY) + share * share * (1 - Math.exp(-time / (VISCOSITY * share)));
}

/** The compliance at these times, from the middle's displacement under a uniform body force between fixed plates. */
export function creep(height: number, times: readonly number[]): Promise<number[]> {
  const force = 0.01 / height;
  return layer(height, async (sim) => {
    const particles = sim.query(MatrixParticle);
    for (const particle of particles) sim.set(particle, { loadX: force });
    const middle = particles.find((particle) => sim.get(particle, 'y') === height / 2) as number;
    const compliances = [];
    for (const time of times) {
      await sim.runUntil(time);
      compliances.push(sim.get(middle, 'ux') / ((force * height * height) / 8));
    }
    return compliances;
  });
}

/**
 * A cell of radius 4 that pushes itself along x from a degraded pocket, and degrades the matrix ahead at `rate`.
 * With a `tension` it is a deformable polygon, and otherwise a disc. Gives its fields at each of these times.
 */
export function crawl(
  { tension, rate, length }: { tension?: number; rate: number; length: number },
  times: readonly number[],
): Promise<Record<'x' | 'ux' | 'matrixForceX' | 'clearance' | 'innerPressure', number>[]> {
  return inMatrix({ bulkModulus: 30, shearModulus: 10, smoothing: 'wendland', tolerance: 1e-5 }, {}, async (sim) => {
    sim.use(cells({ shape: tension ? deformableCells({ radius: 4, tension }) : undefined, drag: 20, dt: 0.0025 }));
    sim.use(matrixMigration());
    sim.use(matrixDegradation({ rate }));
    const cell = sim.spawn([Cell, Migrating], { radius: 4, migrationForce: 60 });
    for (const particle of fillMatrix(sim, { x: [-11, length], y: [-11, 11], layout: 'rings' }))
      if (Math.hypot(sim.get(particle, 'x'), sim.get(particle, 'y')) < 8) sim.set(particle, { intact: 0 });
    const samples = [];
    for (const time of times) {
      await sim.runUntil(time);
      const [x, ux, matrixForceX, clearance] = ['x', 'ux', 'matrixForceX', 'clearance'].map((field) =>
        sim.get(cell, field),
      );
      samples.push({ x, ux, matrixForceX, clearance, innerPressure: tension ? sim.get(cell, 'innerPressure') : 0 });
    }
    return samples;
  });
}
