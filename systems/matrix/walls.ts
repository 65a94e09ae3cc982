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
  ...['held', 'intact', 'compression', 'restArea', '$currentArea', 'matrixViscosity', 'matrixBulkModulus'],
  ...['$scaledPressure', '$scaledXX', '$scaledYY', '$scaledXY'],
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
  #drags: number[] = [];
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

  /** Finds what touches each body, and adds the elastic forces between them. */
  async addForces(): Promise<void> {
    const { sim, material } = this;
    this.rims = [];
    if (sim.count(RigidBody) === 0) return;
    const { contactCriterion } = await hostColumns(sim, this.#columns, ['contactCriterion']);
    if (sim.query(RigidBody).some((body) => contactCriterion[body])) sim.dispatch(this.#surroundings);
    if (sim.backend === 'gpu') await sim.sync([RigidBody, '$surrounded']);
    const columns = (await hostColumns(sim, this.#columns, READ as never)) as ParticleColumns;
    const terms = new WallTerms(material, this.#integrals, this.#finder.nearby, columns);
    this.rims = this.#finder.each((rim) => terms.add(rim));
    await this.#exchange();
  }

  async #exchange(): Promise<void> {
    const { sim, material } = this;
    const names = ['drag', '$openShare', '$wallFriction', '$elasticX', '$elasticY'] as const;
    const { drag, $openShare, $wallFriction, $elasticX, $elasticY } = await hostColumns(sim, this.#columns, names);
    this.#drags = this.rims.map(({ body, touches }) => {
      $wallFriction[body] = $elasticX[body] = $elasticY[body] = 0;
      for (const { particle, hidden, friction, forceX, forceY } of touches) {
        $openShare[particle] = Math.max($openShare[particle] - hidden, LEAST_OPEN_SHARE);
        $wallFriction[particle] += friction;
        $wallFriction[body] += friction;
        $elasticX[particle] += forceX;
        $elasticX[body] -= forceX;
        $elasticY[particle] += forceY;
        $elasticY[body] -= forceY;
      }
      // Without inertia, a body that touches nothing would have no equation.
      const least = material.method === 'nsph' ? Math.max(material.viscosity - $wallFriction[body], 0) : 0;
      const own = sim.has(body, Drag) ? drag[body] : least;
      $wallFriction[body] += own;
      return own;
    });
  }

  /** Adds the viscous forces against the trial velocities. */
  async addResponse(): Promise<void> {
    if (this.rims.length === 0) return;
    const names = ['$trialX', '$trialY', '$responseX', '$responseY'] as const;
    const { $trialX, $trialY, $responseX, $responseY } = await hostColumns(this.sim, this.#columns, names);
    this.rims.forEach(({ body, touches }, k) => {
      let totalX = this.#drags[k] * $trialX[body];
      let totalY = this.#drags[k] * $trialY[body];
      for (const { particle, friction } of touches) {
        const forceX = friction * ($trialX[body] - $trialX[particle]);
        const forceY = friction * ($trialY[body] - $trialY[particle]);
        $responseX[particle] -= forceX;
        $responseY[particle] -= forceY;
        totalX += forceX;
        totalY += forceY;
      }
      $responseX[body] = totalX;
      $responseY[body] = totalY;
    });
  }

  /** With the new velocities: adds the walls' part of the rates, and notes the force on each body. */
  async addRates(): Promise<void> {
    if (this.rims.length === 0) return;
    const { vx, vy, $flowXX, $flowXY, $flowYX, $flowYY, $expanding, matrixForceX, matrixForceY } = await hostColumns(
      this.sim,
      this.#columns,
      ['vx', 'vy', '$flowXX', '$flowXY', '$flowYX', '$flowYY', '$expanding', 'matrixForceX', 'matrixForceY'],
    );
    for (const { body, touches } of this.rims) {
      let [forceX, forceY] = [0, 0];
      for (const touch of touches) {
        const { particle } = touch;
        const dvx = vx[body] - vx[particle];
        const dvy = vy[body] - vy[particle];
        $flowXX[particle] += dvx * touch.flowX;
        $flowXY[particle] += dvx * touch.flowY;
        $flowYX[particle] += dvy * touch.flowX;
        $flowYY[particle] += dvy * touch.flowY;
        $expanding[particle] += dvx * touch.squeezeX + dvy * touch.squeezeY;
        forceX -= touch.forceX + touch.friction * dvx;
        forceY -= touch.forceY + touch.friction * dvy;
      }
      [matrixForceX[body], matrixForceY[body]] = [forceX, forceY];
    }
  }
}
