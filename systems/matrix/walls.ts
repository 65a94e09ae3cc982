// Joins the bodies to the particles' columns. Every force is added to one side and taken from the other.

import { MatrixParticle, RigidBody, Turning } from '../../components/matrix.ts';
import { Drag } from '../../components/motion.ts';
import { type Columns, type Entity, InputError, type Simulation, type Sum } from '../../src/engine.ts';
import { isTurning, outlineCache } from './bodies.ts';
import { Cortex, ringsOf } from './cortex.ts';
import { Balance, surroundings } from './forces.ts';
import type { Material } from './material.ts';
import { WallIntegrals } from './outline.ts';
import { Rates } from './stress.ts';
import type { Touch } from './terms.ts';
import { type Rim, TouchFinder } from './touches.ts';
import { Turner } from './turning.ts';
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

/** What the particles act on: a rigid body, or a vertex of a deformable cell. */
export interface WallNode {
  readonly node: Entity;
  /** The body that it is, or is part of. */
  readonly body: Entity;
  readonly touches: readonly Touch[];
  /** Its drag against the ground. */
  drag: number;
}

export class Walls {
  /** Of this step. */
  rims: Rim[] = [];
  nodes: WallNode[] = [];
  #turners: Turner[] = [];
  #cortices: Cortex[] = [];
  readonly #finder: TouchFinder;
  readonly #outlines: ReturnType<typeof outlineCache>;
  readonly #integrals: WallIntegrals;
  readonly #surroundings: Sum<never>;
  readonly #columns;

  constructor(
    private readonly sim: Simulation,
    private readonly material: Material,
  ) {
    this.#finder = new TouchFinder(sim, material);
    this.#outlines = outlineCache(sim);
    this.#integrals = new WallIntegrals(material.smoothingName, material.w);
    this.#surroundings = surroundings(material);
    this.#columns = sim.columns(MatrixParticle, RigidBody, Balance, Rates, Drag);
  }

  /** Finds what touches each body, and adds the elastic forces between them. */
  async addForces(dt: number): Promise<void> {
    const { sim, material } = this;
    [this.rims, this.nodes, this.#turners, this.#cortices] = [[], [], [], []];
    if (sim.count(RigidBody) === 0) return;
    const { contactCriterion } = await hostColumns(sim, this.#columns, ['contactCriterion']);
    if (sim.query(RigidBody).some((body) => contactCriterion[body])) sim.dispatch(this.#surroundings);
    if (sim.backend === 'gpu')
      await sim.sync([RigidBody, Balance, ...READ, ...sim.components.filter((part) => part === Turning)]);
    const columns = (await hostColumns(sim, this.#columns, READ as never)) as ParticleColumns;
    const [terms, rings] = [new WallTerms(material, this.#integrals, this.#finder.nearby, columns), ringsOf(sim)];
    this.rims = this.#finder.each(this.#outlines(rings), (rim) => this.#addRim(rim, terms, rings.get(rim.body)));
    await this.#exchange(dt);
  }

  #addRim(rim: Rim, terms: WallTerms, ring: readonly Entity[] | undefined): void {
    const { body, outline } = rim;
    const turner = isTurning(this.sim, body) ? new Turner(body, outline) : undefined;
    if (!ring) {
      terms.add(rim, turner);
      this.nodes.push({ node: body, body, touches: rim.touches, drag: 0 });
      if (turner) this.#turners.push(turner);
      return;
    }
    if (turner) throw new InputError('A deformable cell turns with its vertices. Do not give it Turning.');
    const cortex = new Cortex(body, ring, outline);
    terms.add(rim, cortex);
    cortex.drive(this.sim);
    this.#cortices.push(cortex);
    for (const [k, node] of ring.entries())
      this.nodes.push({ node, body, touches: [...cortex.touches[k].values()], drag: 0 });
  }

  async #exchange(dt: number): Promise<void> {
    const { sim, material } = this;
    const names = ['drag', '$openShare', '$wallFriction', '$elasticX', '$elasticY'] as const;
    const { drag, $openShare, $wallFriction, $elasticX, $elasticY } = await hostColumns(sim, this.#columns, names);
    for (const { touches } of this.rims)
      for (const { particle, hidden } of touches)
        $openShare[particle] = Math.max($openShare[particle] - hidden, LEAST_OPEN_SHARE);
    for (const each of this.nodes) {
      const { node, touches } = each;
      $wallFriction[node] = $elasticX[node] = $elasticY[node] = 0;
      for (const { particle, friction, forceX, forceY } of touches) {
        $wallFriction[particle] += friction;
        $wallFriction[node] += friction;
        $elasticX[particle] += forceX;
        $elasticX[node] -= forceX;
        $elasticY[particle] += forceY;
        $elasticY[node] -= forceY;
      }
      // Without inertia, a body that touches nothing would have no equation.
      const least = material.method === 'nsph' ? Math.max(material.viscosity - $wallFriction[node], 0) : 0;
      each.drag = sim.has(node, Drag) ? drag[node] : least;
      $wallFriction[node] += each.drag;
    }
    for (const turner of this.#turners) turner.drive(sim, material, dt, $elasticX, $elasticY);
  }

  /** Adds the viscous forces against the trial velocities. */
  async addResponse(): Promise<void> {
    if (this.rims.length === 0) return;
    const names = ['$trialX', '$trialY', '$responseX', '$responseY'] as const;
    const { $trialX, $trialY, $responseX, $responseY } = await hostColumns(this.sim, this.#columns, names);
    for (const { node, touches, drag } of this.nodes) {
      let totalX = drag * $trialX[node];
      let totalY = drag * $trialY[node];
      for (const { particle, friction } of touches) {
        const forceX = friction * ($trialX[node] - $trialX[particle]);
        const forceY = friction * ($trialY[node] - $trialY[particle]);
        $responseX[particle] -= forceX;
        $responseY[particle] -= forceY;
        totalX += forceX;
        totalY += forceY;
      }
      $responseX[node] = totalX;
      $responseY[node] = totalY;
    }
    for (const turner of this.#turners) turner.respond($trialX, $trialY, $responseX, $responseY);
  }

  /** With the new velocities: adds the walls' part of the rates, and notes the force on each body. */
  async addRates(dt: number): Promise<void> {
    if (this.rims.length === 0) return;
    const names = [
      'vx',
      'vy',
      '$flowXX',
      '$flowXY',
      '$flowYX',
      '$flowYY',
      '$expanding',
      'matrixForceX',
      'matrixForceY',
    ] as const;
    const columns = await hostColumns(this.sim, this.#columns, names);
    const { vx, vy, $flowXX, $flowXY, $flowYX, $flowYY, $expanding, matrixForceX, matrixForceY } = columns;
    for (const { body } of this.rims) matrixForceX[body] = matrixForceY[body] = 0;
    for (const { node, body, touches } of this.nodes) {
      let [forceX, forceY] = [0, 0];
      for (const touch of touches) {
        const { particle } = touch;
        const dvx = vx[node] - vx[particle];
        const dvy = vy[node] - vy[particle];
        $flowXX[particle] += dvx * touch.flowX;
        $flowXY[particle] += dvx * touch.flowY;
        $flowYX[particle] += dvy * touch.flowX;
        $flowYY[particle] += dvy * touch.flowY;
        $expanding[particle] += dvx * touch.squeezeX + dvy * touch.squeezeY;
        forceX -= touch.forceX + touch.friction * dvx;
        forceY -= touch.forceY + touch.friction * dvy;
      }
      matrixForceX[body] += forceX;
      matrixForceY[body] += forceY;
    }
    if (this.#turners.length > 0 && this.sim.backend === 'gpu') await this.sim.sync([Turning]);
    for (const turner of this.#turners) turner.finish(this.sim, dt, columns);
    for (const cortex of this.#cortices) cortex.finish(this.sim);
  }
}
