// Joins the bodies to the particles' columns. Every force is added to one side and taken from the other.

import { MatrixParticle, RigidBody } from '../../components/matrix.ts';
import { Drag } from '../../components/motion.ts';
import type { Columns, Simulation, Sum } from '../../src/engine.ts';
import { Balance, surroundings } from './forces.ts';
import type { Material } from './material.ts';
import { WallIntegrals } from './outline.ts';
import { Rates } from './stress.ts';
import { type Rim, TouchFinder } from './touches.ts';
import { type ParticleColumns, WallTerms } from './wall-terms.ts';

/** Gamma is about 0.25 in a right-angled corner. It is less only for a particle that has entered a body. */
const LEAST_OPEN_SHARE = 0.2;

const READ = [
  ...['held', 'intact', 'compression', 'restArea', 'currentArea', 'matrixViscosity', 'matrixBulkModulus'],
  ...['scaledPressure', 'scaledXX', 'scaledYY', 'scaledXY'],
] as const;

/** The value of each of these columns, since a read through `sim.columns` is a call. */
export async function hostColumns<F extends string>(
  sim: Simulation,
  columns: Columns<F>,
  names: readonly NoInfer<F>[],
): Promise<Columns<F>> {
  if (sim.backend === 'gpu') await sim.sync(names);
  return Object.fromEntries(names.map((name) => [name, columns[name]])) as Columns<F>;
}

export class Walls {
  /** The bodies of this step, and beside each its drag against the ground. */
  rims: Rim[] = [];
  drags: number[] = [];
  readonly #finder: TouchFinder;
  readonly #integrals: WallIntegrals;
  readonly #surroundings: Sum<never>;
  readonly #columns;

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
  ) {
    this.#finder = new TouchFinder(sim, material);
    this.#integrals = new WallIntegrals(material.smoothingName, material.w);
    this.#surroundings = surroundings(material);
    this.#columns = sim.columns(MatrixParticle, RigidBody, Balance, Rates, Drag);
  }

  /** Finds what touches each body, and adds the forces between them at the present velocities. */
  async addForces(): Promise<void> {
    const { sim, material } = this;
    this.rims = [];
    if (sim.count(RigidBody) === 0) return;
    const { contactCriterion } = await hostColumns(sim, this.#columns, ['contactCriterion']);
    if (sim.query(RigidBody).some((body) => contactCriterion[body])) sim.dispatch(this.#surroundings);
    if (sim.backend === 'gpu') await sim.sync([RigidBody, 'surrounded']);
    const columns = (await hostColumns(sim, this.#columns, READ as never)) as ParticleColumns;
    const terms = new WallTerms(material, this.#integrals, this.#finder.nearby, columns);
    this.rims = this.#finder.each((rim) => terms.add(rim));
    await this.#exchange();
  }

  async #exchange(): Promise<void> {
    const { sim, material } = this;
    const names = [
      'vx',
      'vy',
      'drag',
      'openShare',
      'friction',
      'elasticX',
      'elasticY',
      'viscousX',
      'viscousY',
    ] as const;
    const columns = await hostColumns(sim, this.#columns, names);
    const { vx, vy, drag, openShare, friction, elasticX, elasticY, viscousX, viscousY } = columns;
    this.drags = this.rims.map(({ body, touches }) => {
      friction[body] = elasticX[body] = elasticY[body] = viscousX[body] = viscousY[body] = 0;
      for (const touch of touches) {
        const { particle } = touch;
        const dragX = touch.friction * (vx[body] - vx[particle]);
        const dragY = touch.friction * (vy[body] - vy[particle]);
        openShare[particle] = Math.max(openShare[particle] - touch.hidden, LEAST_OPEN_SHARE);
        friction[particle] += touch.friction;
        friction[body] += touch.friction;
        elasticX[particle] += touch.forceX;
        elasticX[body] -= touch.forceX;
        elasticY[particle] += touch.forceY;
        elasticY[body] -= touch.forceY;
        viscousX[particle] += dragX;
        viscousX[body] -= dragX;
        viscousY[particle] += dragY;
        viscousY[body] -= dragY;
      }
      // Without inertia, a body that touches nothing would have no equation.
      const least = material.method === 'nsph' ? Math.max(material.viscosity - friction[body], 0) : 0;
      const own = sim.has(body, Drag) ? drag[body] : least;
      friction[body] += own;
      viscousX[body] -= own * vx[body];
      viscousY[body] -= own * vy[body];
      return own;
    });
  }

  /** Adds to `image` the viscous force against the velocities `along`, for one axis. */
  addFriction(along: ArrayLike<number>, image: Columns<'x'>['x']): void {
    this.rims.forEach(({ body, touches }, k) => {
      let total = this.drags[k] * along[body];
      for (const { particle, friction } of touches) {
        const force = friction * (along[body] - along[particle]);
        image[particle] -= force;
        total += force;
      }
      image[body] = total;
    });
  }

  /** With the new velocities: adds the walls' part of the rates, and notes the force on each body. */
  async addRates(): Promise<void> {
    if (this.rims.length === 0) return;
    const { vx, vy, flowXX, flowXY, flowYX, flowYY, compressing, matrixForceX, matrixForceY } = await hostColumns(
      this.sim,
      this.#columns,
      ['vx', 'vy', 'flowXX', 'flowXY', 'flowYX', 'flowYY', 'compressing', 'matrixForceX', 'matrixForceY'],
    );
    for (const { body, touches } of this.rims) {
      let [forceX, forceY] = [0, 0];
      for (const touch of touches) {
        const { particle } = touch;
        const dvx = vx[body] - vx[particle];
        const dvy = vy[body] - vy[particle];
        flowXX[particle] += dvx * touch.flowX;
        flowXY[particle] += dvx * touch.flowY;
        flowYX[particle] += dvy * touch.flowX;
        flowYY[particle] += dvy * touch.flowY;
        compressing[particle] -= dvx * touch.squeezeX + dvy * touch.squeezeY;
        forceX -= touch.forceX + touch.friction * dvx;
        forceY -= touch.forceY + touch.friction * dvy;
      }
      [matrixForceX[body], matrixForceY[body]] = [forceX, forceY];
    }
  }
}
