// Bodies that turn. A piece of wall at r from the centre moves at U + omega p, with p = (-r_y, r_x). The balance of torques,
//   omega (sum c |p|^2 + drag) = torque - sum_i m_i . (U - v_i),      m_i = sum c p over the pieces near particle i,
// gives omega from the velocities, so it is eliminated from the solve, which stays symmetric and positive definite.

import { Turning } from '../../components/matrix.ts';
import { Drag } from '../../components/motion.ts';
import { type Entity, InputError, type Simulation } from '../../src/engine.ts';
import type { Material } from './material.ts';
import type { Outline } from './outline.ts';
import type { Spread, Terms, Touch } from './terms.ts';

type Numbers = { [slot: number]: number };

/** The terms of one particle for a unit of omega: the friction m, the velocity gradient, and the rate of compression. */
interface Lever {
  readonly particle: Entity;
  x: number;
  y: number;
  flowXX: number;
  flowXY: number;
  flowYX: number;
  flowYY: number;
  squeeze: number;
}

/** The integral of r^2 over a polygon. */
function polarMoment({ corners }: Outline): number {
  return corners.reduce((sum, a, k) => {
    const b = corners[(k + 1) % corners.length];
    return (
      sum + ((a.x * b.y - b.x * a.y) * (a.x * a.x + a.x * b.x + b.x * b.x + a.y * a.y + a.y * b.y + b.y * b.y)) / 12
    );
  }, 0);
}

/** One body in one step. */
export class Turner implements Spread {
  readonly #levers = new Map<Touch, Lever>();
  /** The matrix's torque with everything at rest, and its resistance to turning. */
  #elastic = 0;
  #friction = 0;
  /** Omega with everything else at rest, and 1 / resistance, which is 0 for a body that is held to its turning. */
  #free = 0;
  #compliance = 0;

  constructor(
    private readonly body: Entity,
    private readonly outline: Outline,
  ) {}

  add(touch: Touch, k: number, along: number, terms: Terms): void {
    const { x, y, length, normalX, normalY } = this.outline.corners[k];
    const [px, py] = [-(y + along * length * normalX), x - along * length * normalY];
    const lever = this.#levers.get(touch) ?? {
      particle: touch.particle,
      x: 0,
      y: 0,
      flowXX: 0,
      flowXY: 0,
      flowYX: 0,
      flowYY: 0,
      squeeze: 0,
    };
    this.#levers.set(touch, lever);
    lever.x += terms.friction * px;
    lever.y += terms.friction * py;
    lever.flowXX += px * terms.flowX;
    lever.flowXY += px * terms.flowY;
    lever.flowYX += py * terms.flowX;
    lever.flowYY += py * terms.flowY;
    lever.squeeze += px * terms.squeezeX + py * terms.squeezeY;
    this.#friction += terms.friction * (px * px + py * py);
    this.#elastic -= px * terms.forceX + py * terms.forceY;
  }

  /**
   * The viscous force of the particles is mu times the Laplacian of v, whose traction lacks the part mu (grad v)^T n.
   * On a wall that turns, that part is a torque of -mu omega (r . n) for each unit of length, and half of the whole on a disc.
   */
  wet(k: number, length: number, viscosity: number): void {
    const { x, y, normalX, normalY } = this.outline.corners[k];
    this.#friction += viscosity * length * (x * normalX + y * normalY);
  }

  /** Adds the forces that the turning would exert with everything else at rest. */
  drive(sim: Simulation, material: Material, dt: number, forceX: Numbers, forceY: Numbers): void {
    const { body, outline } = this;
    const { heldTurn, angularVelocity, loadTorque, id } = sim.columns(Turning);
    this.#free = angularVelocity[body];
    if (!heldTurn[body]) {
      if (outline.area < 0)
        throw new InputError(`Body ${id[body]} is hollow, and can turn only at a given angularVelocity.`);
      const squared = outline.extent ** 2;
      // Inertia is taken implicitly. Without it, a body that touches nothing would have no equation.
      const inertia = material.method === 'sph' ? (material.density * polarMoment(outline)) / dt : 0;
      const ground = sim.has(body, Drag) ? (sim.columns(Drag).drag[body] * squared) / 2 : 0;
      const resistance = this.#friction + inertia + ground;
      this.#compliance = 1 / (inertia + ground > 0 ? resistance : Math.max(resistance, material.viscosity * squared));
      this.#free = this.#compliance * (loadTorque[body] + this.#elastic + inertia * angularVelocity[body]);
    }
    this.#exert(this.#free, forceX, forceY);
  }

  /** Adds to the viscous forces against the trial velocities. */
  respond(trialX: Numbers, trialY: Numbers, responseX: Numbers, responseY: Numbers): void {
    this.#exert(this.#compliance * this.#drag(trialX, trialY), responseX, responseY);
  }

  /** With the new velocities: turns the body, and adds its part of the particles' rates and of the force on it. */
  finish(sim: Simulation, dt: number, columns: Readonly<Record<string, Numbers>>): void {
    const { body } = this;
    const drag = this.#drag(columns.vx, columns.vy);
    const omega = this.#free - this.#compliance * drag;
    const { angularVelocity, bodyAngle, matrixTorque } = sim.columns(Turning);
    angularVelocity[body] = omega;
    bodyAngle[body] += dt * omega;
    matrixTorque[body] = this.#elastic - drag - omega * this.#friction;
    for (const { particle, x, y, flowXX, flowXY, flowYX, flowYY, squeeze } of this.#levers.values()) {
      columns.$flowXX[particle] += omega * flowXX;
      columns.$flowXY[particle] += omega * flowXY;
      columns.$flowYX[particle] += omega * flowYX;
      columns.$flowYY[particle] += omega * flowYY;
      columns.$expanding[particle] += omega * squeeze;
      columns.matrixForceX[body] -= omega * x;
      columns.matrixForceY[body] -= omega * y;
    }
  }

  /** The torque against the body from these velocities, if it did not turn. */
  #drag(vx: Numbers, vy: Numbers): number {
    let sum = 0;
    for (const { particle, x, y } of this.#levers.values())
      sum += x * (vx[this.body] - vx[particle]) + y * (vy[this.body] - vy[particle]);
    return sum;
  }

  #exert(omega: number, forceX: Numbers, forceY: Numbers): void {
    for (const { particle, x, y } of this.#levers.values()) {
      forceX[particle] += omega * x;
      forceY[particle] += omega * y;
      forceX[this.body] -= omega * x;
      forceY[this.body] -= omega * y;
    }
  }
}
