// Diffusion problems with closed forms. The tests run them small, and the validation at full size.

import {
  createSimulation,
  fields,
  massBalance,
  type Simulation,
  type Substance,
  substance,
  type Vector,
} from 'cytoforge';
import { AXES } from 'cytoforge/engine';

type Exact = (at: Vector) => number;

export interface Profile {
  /** The root mean square and the greatest over all nodes, as fractions of the greatest exact value. */
  error: number;
  worst: number;
  /** Along a row of nodes beside the x axis. */
  x: number[];
  ours: number[];
  exact: number[];
}

function compare(sim: Simulation, dye: Substance<'dye'>, exact: Exact, spacing: number): Profile {
  const { nodeX, nodeY, nodeZ, dyeLevel } = sim.columns(dye.Node);
  const profile: Profile = { error: 0, worst: 0, x: [], ours: [], exact: [] };
  let peak = 0;
  for (const node of sim.query(dye.Node)) {
    const [x, y, z] = [nodeX[node], nodeY[node], nodeZ[node]];
    const value = exact({ x, y, z });
    peak = Math.max(peak, value);
    profile.error += (dyeLevel[node] - value) ** 2 / sim.count(dye.Node);
    profile.worst = Math.max(profile.worst, Math.abs(dyeLevel[node] - value));
    if (y < 0 || y > spacing || z < 0 || z > spacing) continue;
    profile.x.push(x);
    profile.ours.push(dyeLevel[node]);
    profile.exact.push(value);
  }
  sim.dispose();
  return { ...profile, error: Math.sqrt(profile.error) / peak, worst: profile.worst / peak };
}

/** One octant or quadrant, since the closed faces through the origin are mirrors. */
async function octant(
  dye: Substance,
  dimensions: 2 | 3,
  side: number,
  voxels: number,
  dt: number,
): Promise<Simulation> {
  const sim = await createSimulation({ seed: 1, backend: 'wasm', threads: 1, dt, space: { dimensions } });
  const extent = [0, side] as const;
  sim.use(
    fields({ substances: [dye], spacing: side / voxels, x: extent, y: extent, ...(dimensions === 3 && { z: extent }) }),
  );
  return sim;
}

/** A decaying Gaussian of unit variance spreads to twice that. */
export async function spreadingGaussian(dimensions: 2 | 3, voxels: number, steps: number): Promise<Profile> {
  const [diffusion, decay, side] = [0.5, 0.3, 8];
  const gaussian = ({ x, y, z }: Vector, time: number): number => {
    const variance = 1 + 2 * diffusion * time;
    return Math.exp(-(x * x + y * y + z * z) / (2 * variance) - decay * time) / variance ** (dimensions / 2);
  };
  const dye = substance('dye', { diffusion, decay, initial: gaussian });
  const sim = await octant(dye, dimensions, side, voxels, 1 / steps);
  await sim.run(1);
  return compare(sim, dye, (at) => gaussian(at, 1), side / voxels);
}

/**
 * A unit sphere takes up at the rate D phi^2 in a medium that is at 1 far away. The steady profile is
 * sinh(phi r) / (phi r cosh phi) inside, and 1 - (1 - tanh(phi) / phi) / r outside. It is reached in one long step.
 */
export async function consumingSphere(voxels: number): Promise<Profile> {
  const [phi, side, points] = [3, 2, 8];
  const steady: Exact = ({ x, y, z }) => {
    const r = Math.hypot(x, y, z);
    return r < 1 ? Math.sinh(phi * r) / (phi * r * Math.cosh(phi)) : 1 - (1 - Math.tanh(phi) / phi) / r;
  };
  const held = { value: steady };
  const dye = substance('dye', { diffusion: 1, faces: { xMax: held, yMax: held, zMax: held }, tolerance: 1e-10 });
  const sim = await octant(dye, 3, side, voxels, 1e9);
  const spacing = side / voxels;
  const { nodeX, nodeY, nodeZ, dyeSink } = sim.columns(dye.Node);
  const offsets = Array.from({ length: points }, (_, k) => ((k + 0.5) / points - 0.5) * spacing);
  for (const node of sim.query(dye.Node)) {
    // The share of the voxel that lies in the sphere: exact along z, and by the midpoint rule across it.
    for (const dx of offsets) {
      for (const dy of offsets) {
        const height = Math.sqrt(Math.max(1 - (nodeX[node] + dx) ** 2 - (nodeY[node] + dy) ** 2, 0));
        dyeSink[node] += (phi / points) ** 2 * Math.min(Math.max((height - nodeZ[node]) / spacing + 0.5, 0), 1);
      }
    }
  }
  await sim.step();
  return compare(sim, dye, steady, spacing);
}

/** The order of convergence, from errors at one resolution and at twice that. */
export function orderOf(coarse: Profile, fine: Profile): number {
  return Math.log2(coarse.error / fine.error);
}

/** What a closed box and the wandering entities that feed on it have gained between them, over what they began with. */
export async function massDefect(steps: number): Promise<number> {
  const dye = substance('dye', { diffusion: 20, initial: 1 });
  const sim = await octant(dye, 3, 12, 12, 0.1);
  const random = sim.random('places');
  for (let k = 0; k < 500; k++) sim.spawn([dye.Exchange], k % 2 ? { dyeSecretion: 0.3 } : { dyeUptake: 0.5 });
  const first = massBalance(sim, dye).amount;
  let held = 0;
  for (let step = 0; step < steps; step++) {
    const cells = sim.columns(dye.Exchange);
    for (const k of sim.query(dye.Exchange)) for (const axis of AXES) cells[axis][k] = random.uniform(0, 12);
    await sim.step();
    for (const k of sim.query(dye.Exchange))
      held += sim.dt * (cells.dyeUptake[k] * cells.dye[k] - cells.dyeSecretion[k]);
  }
  sim.dispose();
  return (massBalance(sim, dye).amount + held - first) / first;
}
