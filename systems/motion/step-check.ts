// Keeps an explicit scheme's step within the stiffness that the forces really have, a model's own included.
//
// A probe (stiffness-probe.ts) costs two to six evaluations of the forces, so it is made when there is cause: at the start, after events,
// when the top speed keeps rising, and when something is about to jump. A budget holds the rest to a small share.

import { Drag, Mass, Sphere } from '../../components/motion.ts';
import {
  brief,
  MECHANICAL_STAGES,
  reduction,
  type Simulation,
  type Step,
  type System,
  type Term,
  without,
} from '../../src/engine.ts';
import type { Fields } from './coordinates.ts';
import { ROUNDING } from './motion.ts';
import { StiffnessProbe } from './stiffness-probe.ts';

export interface Scheme {
  readonly isInertial: boolean;
  /** The share of Euler's or leapfrog's stable step over which it is stable. */
  readonly stability: number;
  /** The size of the smallest entity, if it is known, and the move at which the run is stopped as a blow-up. */
  length?(): number;
  maxMove?(): number;
}

/** In lengths: a move in one step that calls for a probe, and the most that a default step allows. */
const [JUMP, LONGEST_JUMP] = [0.3, 0.75];
/** A jump that takes away this share of a velocity splits a default step. The second is reported for a given one. */
const [OVERSHOOT, GIVEN_OVERSHOOT] = [0.9, 0.99];
/** As shares of the stable step: where a default step is split, where the motion itself counts, and the parts. */
const SHARES = { overdamped: { split: 0.9, motion: 0.6, part: 0.4 }, inertial: { split: 0.5, motion: 0.5, part: 0.2 } };
/** Evaluations of the forces that each step earns for probes, and the most that can be saved up. */
const [EARNED, SAVED] = [0.01, 12];
/** Where the top speed is not followed, these early steps are probed too, on the CPU. */
const EARLY_STEPS = [4, 16, 64];
const MOST_HALVINGS = 24;
/** A move below this share of an entity's size in each step would not be missed. */
const NOTICEABLE = 5e-5;

function stepState(sim: Simulation, name: string) {
  return sim.state(name, {
    credit: SAVED,
    /** The longest step that is allowed, or 0 if the whole is. While it holds, it is reviewed at widening intervals. */
    limit: 0,
    interval: 1,
    probedAt: 0,
    revision: 0,
    /** The top speed in the last step, for how many steps it has risen, and the longest jump that has proved safe. */
    speed: 0,
    rises: 0,
    safeJump: 0,
    lastTime: 0,
    isOff: false,
  });
}

/** Warns if an entity that is going somewhere moves by less than the spacing of f32 numbers at its position. */
function stallWatch(
  sim: Simulation,
  movers: readonly Term[],
  { isInertial, length }: Scheme,
): (dt: number) => Promise<void> {
  const params = {
    isInertial,
    spacing: ROUNDING.f32,
    velocities: isInertial ? ['vx', 'vy', 'vz'] : ['fx', 'fy', 'fz'],
  };
  const stalled = reduction(
    { name: 'check-rounding', over: movers, params, inputs: ['span'], combine: { move: 'max' } },
    (entity: Fields, p, { span }) => {
      const place = [entity.x, entity.y, entity.z];
      let lost = 0;
      for (let k = 0; k < 3; k++) {
        const move = (span * Math.abs(entity[p.velocities[k]])) / (p.isInertial ? 1 : entity.drag);
        if (move < 2 * p.spacing * Math.abs(place[k])) lost = Math.max(lost, move);
      }
      return { move: lost };
    },
  );
  const sizes = reduction(
    { name: 'check-rounding', over: [...movers, Sphere], combine: { least: 'min' } },
    (entity: Fields) => ({
      least: 2 * entity.radius,
    }),
  );
  return async (span) => {
    const { move } = await sim.reduce(stalled, { span });
    const size = length?.() ?? (sim.components.includes(Sphere) ? (await sim.reduce(sizes)).least : 1);
    if (!(move > NOTICEABLE * (size < Infinity ? size : 1))) return;
    sim.warn(
      'In f32, entities far from the origin lose their motion in rounding. Use precision f64, or move them nearer to the origin.',
    );
  };
}

/** Whether anything adds forces beside the plugins of the mechanics, which declare their limits. */
function hasOwnForces({ systems }: Simulation): boolean {
  return systems.some(({ phase, stage }) => phase === 'force' && !(stage && MECHANICAL_STAGES.includes(stage)));
}

class StepCheck {
  readonly #state: ReturnType<typeof stepState>;
  readonly #probe: StiffnessProbe;
  readonly #watchStalls: ((dt: number) => Promise<void>) | undefined;
  /** Another plugin splits the steps, so it is the last one's length that must be stable. */
  readonly #isSplit: boolean;

  constructor(
    private readonly sim: Simulation,
    private readonly name: string,
    private readonly scheme: Scheme,
  ) {
    const solved = sim.plugins.flatMap(({ moves = [] }) => moves.map(without));
    const movers = [scheme.isInertial ? Mass : Drag, ...solved];
    this.#state = stepState(sim, name);
    this.#probe = new StiffnessProbe(sim, name, movers, scheme.isInertial ? 'mass' : 'drag');
    this.#watchStalls = sim.precision === 'f32' ? stallWatch(sim, movers, scheme) : undefined;
    this.#isSplit = scheme.isInertial && sim.plugins.some(({ splitsSteps }) => splitsSteps);
  }

  run({ time, dt }: Step): Promise<void> | undefined {
    const state = this.#state;
    const { sim, scheme } = this;
    if (state.isOff) return undefined;
    const lastLength = time - state.lastTime;
    state.lastTime = time;
    state.credit = Math.min(state.credit + EARNED, SAVED);
    const hasChanged = sim.revision !== state.revision;
    // On the GPU each look at the speeds is a wait, so it is taken only after an event.
    const isFollowed = scheme.length && (sim.backend !== 'gpu' || state.limit > 0 || (hasChanged && sim.steps > 0));
    const isDue =
      state.credit === SAVED ||
      (hasChanged && state.credit > 0) ||
      (state.limit > 0 && sim.steps >= state.probedAt + state.interval) ||
      (!isFollowed && sim.backend !== 'gpu' && EARLY_STEPS.includes(sim.steps));
    if (!isDue && !isFollowed) return undefined;
    const whole = this.#isSplit && state.limit === 0 ? lastLength : sim.dt;
    const found = this.#probe.fastest();
    if (typeof found === 'number') return this.#follow(found, dt, whole, isDue);
    return found.then((speed) => this.#follow(speed, dt, whole, isDue));
  }

  /** `whole` is the step that must be stable. */
  #follow(speed: number, dt: number, whole: number, isDue: boolean): Promise<void> | undefined {
    const state = this.#state;
    const { scheme } = this;
    const jump = scheme.length ? (speed * dt) / scheme.length() : 0;
    state.rises = speed > 1.05 * state.speed ? state.rises + 1 : 0;
    state.speed = speed;
    const canBorrow = state.credit > -SAVED;
    const isJump = jump > JUMP && (canBorrow || jump > 1.2 * state.safeJump);
    return isDue || isJump || (state.rises >= 3 && canBorrow) ? this.#look(speed, dt, whole, isJump) : undefined;
  }

  async #look(speed: number, dt: number, whole: number, isJump: boolean): Promise<void> {
    const { scheme } = this;
    await this.#watchStalls?.(whole);
    const isBlownUp = this.sim.isDtGiven && speed * dt > (scheme.maxMove?.() ?? Infinity);
    const before = this.#probe.evaluations;
    if (speed > 0 && speed < Infinity && whole > 0 && !isBlownUp && (!this.#isSplit || hasOwnForces(this.sim)))
      await this.#measure(speed, dt, whole, isJump);
    this.#spend(Math.max(this.#probe.evaluations - before, 1));
  }

  #spend(evaluations: number): undefined {
    const credit = Math.max(this.#state.credit - evaluations, -2 * SAVED);
    Object.assign(this.#state, { credit, rises: 0, probedAt: this.sim.steps, revision: this.sim.revision });
  }

  async #measure(speed: number, dt: number, whole: number, isJump: boolean): Promise<void> {
    const [state, probe, { sim, scheme }] = [this.#state, this.#probe, this];
    const shares = SHARES[scheme.isInertial ? 'inertial' : 'overdamped'];
    // The stable step is 2 / K without inertia, and 2 / sqrt(K) with it.
    const stableAt = (stiffness: number): number =>
      (2 * scheme.stability) / (scheme.isInertial ? Math.sqrt(stiffness) : stiffness);
    const [moveTime, negligible] = scheme.isInertial ? [(dt * dt) / 2, 0.1 / whole ** 2] : [dt, 0.25 / whole];
    probe.begin(speed);
    const jumpLimit = isJump ? await this.#longestJump(speed, dt) : Infinity;
    const found = await probe.stiffness(speed * Math.min(moveTime, jumpLimit), state.limit > 0 ? 0 : negligible);
    await probe.finish();
    const stable = stableAt(found.greatest);
    const isStiff =
      sim.isDtGiven || (this.#isSplit && state.limit === 0)
        ? whole > 1.05 * stable
        : whole >
          Math.min(
            (state.limit > 0 ? shares.part : shares.split) * stable,
            shares.motion * stableAt(Math.max(found.alongMotion, 0)),
          );
    const limit = Math.min(jumpLimit, isStiff ? shares.part * stable : Infinity, 2 * state.limit || Infinity);
    if (limit >= sim.dt && state.limit === 0) return;
    if (!(await probe.isRepeatable())) return this.#giveUp();
    state.interval = limit < 0.7 * state.limit || limit > 1.4 * state.limit ? 2 : Math.min(2 * state.interval, 64);
    state.limit = limit < sim.dt ? limit : 0;
    state.isOff = sim.isDtGiven;
    const isOvershoot = jumpLimit === limit;
    const cause = isOvershoot ? 'the no-overshoot bound' : "the forces' stable step";
    const bound = sim.isDtGiven && !isOvershoot ? stable : limit;
    sim.limitStep(this.name, { advised: limit, stable: bound, cause });
    if (sim.shortenStep(dt)) await sim.evaluateForces(0);
  }

  /** The longest step, up to `dt`, in which nothing jumps past its place of rest. Infinity if `dt` itself will do. */
  async #longestJump(speed: number, dt: number): Promise<number> {
    const { isDtGiven } = this.sim;
    const length = this.scheme.length?.() as number;
    let step = isDtGiven ? dt : Math.min(dt, (LONGEST_JUMP * length) / speed);
    for (let halvings = 0; halvings < MOST_HALVINGS && speed * step > JUMP * length; halvings++, step /= 2) {
      const overshoot = await this.#probe.overshoot(speed * step, JUMP * length);
      if (overshoot <= (isDtGiven ? GIVEN_OVERSHOOT : OVERSHOOT)) break;
    }
    this.#state.safeJump = (speed * step) / length;
    return step < dt ? step : Infinity;
  }

  #giveUp(): void {
    this.#state.isOff = true;
    this.sim.warn(
      `The forces differ between two evaluations of one state, so dt = ${brief(this.sim.dt)} cannot be checked against them. ` +
        'Draw noise in a kernel, with step.normal(), and keep other changes of state out of the force phase.',
    );
  }
}

export function stepCheck(name: string, scheme: Scheme): System {
  // It is made at the first step, when all plugins are in place.
  let check: StepCheck | undefined;
  return {
    name,
    phase: 'step',
    shortens: true,
    uses: [],
    run(sim, step) {
      check ??= new StepCheck(sim, name, scheme);
      return check.run(step);
    },
  };
}
