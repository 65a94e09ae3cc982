// Measures how stiff the forces are, whatever systems make them, by moving the entities a little and looking again.
//
// With u = force / drag (or force / mass), a displacement d changes u by -K d. The greatest eigenvalue of K bounds the
// stable step, and a few rounds of power iteration from d = u find it if its mode has any part in the motion.

import { AXES, component, confine, reduction, rule, type Simulation, type Term } from '../../src/engine.ts';
import type { Fields } from './coordinates.ts';
import { largest, ROUNDING, StepStart, vectorFields } from './motion.ts';

/** u at the start of the step, and the direction of the next displacement, whose greatest length is 1. */
const Probe = component(
  '$StiffnessProbe',
  { ...vectorFields('$probeBase'), ...vectorFields('$probe') },
  { internal: true },
);

const PARTS = AXES.map((axis) => {
  const upper = axis.toUpperCase();
  return {
    axis,
    force: `f${axis}`,
    start: `$stepStart${upper}`,
    base: `$probeBase${upper}`,
    direction: `$probe${upper}`,
  };
});

const ROUNDS = 4;
/** The displacement is this share of the greatest move in a step, and this many times the rounding of a coordinate. */
const [SHARE_OF_MOVE, ABOVE_ROUNDING] = [1e-3, 1e3];

export interface Stiffness {
  /** Rayleigh's quotient along the present motion, and the greatest eigenvalue found. */
  readonly alongMotion: number;
  readonly greatest: number;
}

function kernelsFor({ space }: Simulation, name: string, movers: readonly Term[], resistance: string) {
  const params = { parts: PARTS, resistance, space, confine, largest };
  const shared = { name, over: [...movers, StepStart, Probe] as Term[], params };
  return {
    // This runs at every step of overdamped motion, where a root for each entity would double its cost. The square of
    // an acceleration in SI units could overflow in f32.
    fastest: reduction({ name, over: movers, params, combine: { top: 'max' } }, (entity: Fields, p) => {
      const squared = entity.fx * entity.fx + entity.fy * entity.fy + entity.fz * entity.fz;
      const mobility = 1 / entity[p.resistance];
      return { top: p.resistance === 'drag' ? squared * mobility * mobility : Math.sqrt(squared) * mobility };
    }),
    extent: reduction({ name, over: movers, params, combine: { extent: 'max' } }, (entity: Fields, p) => ({
      extent: p.largest(entity.x, entity.y, entity.z),
    })),
    begin: rule({ ...shared, inputs: ['scale'] }, (entity: Fields, p, { scale }) => {
      for (const { axis, force, start, base, direction } of p.parts) {
        entity[start] = entity[axis];
        entity[base] = entity[force] / entity[p.resistance];
        entity[direction] = scale * entity[base];
      }
    }),
    displace: rule({ ...shared, inputs: ['length'] }, (entity: Fields, p, { length }) => {
      for (const { axis, start, direction } of p.parts) {
        const moved = entity[start] + length * entity[direction];
        const isWalled = p.space[axis].boundary === 'walls';
        entity[axis] = isWalled && length > 0 ? p.confine(moved, p.space[axis]) : moved;
      }
    }),
    // Weighting by the squared direction lets one stiff spot stand out among many entities.
    respond: reduction(
      { ...shared, inputs: ['scale', 'least'], combine: { gain: 'max', work: 'sum', norm: 'sum', worst: 'max' } },
      (entity: Fields, p, { scale, least }) => {
        let [along, size, change] = [0, 0, 0];
        for (const { force, base, direction } of p.parts) {
          const response = scale * (entity[base] - entity[force] / entity[p.resistance]);
          along += response * entity[direction];
          size += entity[direction] ** 2;
          change += response ** 2;
        }
        const worst = size > least * least ? along / size : 0;
        return { gain: Math.sqrt(change), work: size * along, norm: size * size, worst };
      },
    ),
    turn: rule({ ...shared, inputs: ['scale'] }, (entity: Fields, p, { scale }) => {
      for (const { force, base, direction } of p.parts)
        entity[direction] = scale * (entity[force] / entity[p.resistance] - entity[base]);
    }),
  };
}

export class StiffnessProbe {
  /** Counts its evaluations of the forces. */
  evaluations = 0;
  readonly #kernels: ReturnType<typeof kernelsFor>;
  #speed = 0;

  /** `resistance` is the field `drag` or `mass`. */
  constructor(
    private readonly sim: Simulation,
    name: string,
    movers: readonly Term[],
    private readonly resistance: string,
  ) {
    this.#kernels = kernelsFor(sim, name, movers, resistance);
  }

  /** The greatest u of any entity, or 0 if there is none. */
  fastest(): number | Promise<number> {
    const found = this.sim.workspace.reduce(this.#kernels.fastest);
    return found instanceof Promise ? found.then(({ top }) => this.#speedOf(top)) : this.#speedOf(found.top);
  }

  /** Notes the positions and forces, with which `speed` is the greatest u. */
  begin(speed: number): void {
    this.#speed = speed;
    this.sim.dispatch(this.#kernels.begin, { scale: 1 / speed });
  }

  /**
   * Moves the entities along their velocities, the fastest by `move`. Among those that go further than `least`, gives
   * the greatest share of a velocity that this takes away. Above 1, an entity has passed the place where it would rest.
   */
  async overshoot(move: number, least: number): Promise<number> {
    await this.#evaluateAt(move);
    return (await this.sim.reduce(this.#kernels.respond, { scale: 1 / this.#speed, least: least / move })).worst;
  }

  /** `move` is the greatest displacement in a step. It stops after one round if the response is below `negligible`. */
  async stiffness(move: number, negligible: number): Promise<Stiffness> {
    const { sim } = this;
    const { extent } = await sim.reduce(this.#kernels.extent);
    const length = Math.max(SHARE_OF_MOVE * move, ABOVE_ROUNDING * ROUNDING[sim.precision] * extent);
    const quotients: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      await this.#evaluateAt(length);
      const { gain, work, norm } = await sim.reduce(this.#kernels.respond, { scale: 1 / length, least: 0 });
      quotients.push(work / norm || 0);
      if (!(gain > (round === 0 ? negligible : 0) && gain < Infinity)) break;
      if (round < ROUNDS - 1) sim.dispatch(this.#kernels.turn, { scale: 1 / (gain * length) });
    }
    // The direction turns round in each round, so a force that jumps to one side does not show in two running.
    const greatest = Math.max(Math.min(...quotients.slice(-2)), 0);
    return { alongMotion: Math.min(quotients[0], greatest), greatest };
  }

  /** Puts the entities back, and evaluates their forces again. */
  finish(): Promise<void> {
    return this.#evaluateAt(0);
  }

  /** After `finish`: whether the forces are what they were. Noise that is drawn at each evaluation is not. */
  async isRepeatable(): Promise<boolean> {
    return (await this.sim.reduce(this.#kernels.respond, { scale: 1 / this.#speed, least: 0 })).gain < 1e-4;
  }

  #speedOf(top: number): number {
    return this.resistance === 'drag' ? Math.sqrt(Math.max(top, 0)) : Math.max(top, 0);
  }

  #evaluateAt(length: number): Promise<void> {
    this.evaluations++;
    this.sim.dispatch(this.#kernels.displace, { length });
    return this.sim.evaluateForces(0);
  }
}
