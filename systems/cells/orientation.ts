// Overdamped rotation of a unit vector p under a torque T:  dp/dt = (T / turnDrag) x p.
// The three parts of p are advanced by the integrator of the positions, and p is then scaled back to length 1, which
// keeps that integrator's order. Rotational diffusion is a step along a great circle, after the deterministic one.

import { Oriented } from '../../components/motion.ts';
import { type Arrival, plugin, type Rule, rule, type Simulation, type Step } from '../../src/engine.ts';
import { overdamped, overdampedStability } from '../motion/overdamped.ts';

/** In radians. An explicit scheme that turns this far in a step overshoots, and may settle at a false angle. */
const GREATEST_TURN = 1;

const clearTorques = rule({ name: 'clear-torques', over: [Oriented] }, (body) => {
  [body.torqueX, body.torqueY, body.torqueZ] = [0, 0, 0];
});

/** For an axis that the model has assigned. One that is a unit vector to rounding keeps its bits. */
const rescale = rule({ name: 'rescale-axes', over: [Oriented] }, (body) => {
  const length = Math.hypot(body.axisX, body.axisY, body.axisZ);
  if (length === 0 || Math.abs(length - 1) < 1e-5) return;
  [body.axisX, body.axisY, body.axisZ] = [body.axisX / length, body.axisY / length, body.axisZ / length];
});

function turning(isChecked: boolean): Rule<never> {
  return rule({ name: 'turn-rates', over: [Oriented], params: { isChecked, GREATEST_TURN } }, (body, p, step) => {
    const [x, y, z] = [body.torqueX / body.turnDrag, body.torqueY / body.turnDrag, body.torqueZ / body.turnDrag];
    body.axisRateX += y * body.axisZ - z * body.axisY;
    body.axisRateY += z * body.axisX - x * body.axisZ;
    body.axisRateZ += x * body.axisY - y * body.axisX;
    if (p.isChecked && Math.hypot(body.axisRateX, body.axisRateY, body.axisRateZ) * step.dt > p.GREATEST_TURN)
      step.fail(
        'it turns by over a radian in one step. Use a smaller dt or the adaptive integrator, or raise its turnDrag.',
      );
  });
}

function settling(dimensions: number): Rule<never> {
  return rule({ name: 'orientation', over: [Oriented], params: { dimensions } }, (body, p, step) => {
    const length = Math.hypot(body.axisX, body.axisY, body.axisZ);
    if (!(length > 0)) step.fail('its axis has length 0. Give it a direction.');
    const [x, y, z] = [body.axisX / length, body.axisY / length, body.axisZ / length];
    [body.axisX, body.axisY, body.axisZ] = [x, y, z];
    if (body.rotationalDiffusion === 0) return;
    const kick = [step.normal(), step.normal(), p.dimensions === 3 ? step.normal() : 0];
    const along = kick[0] * x + kick[1] * y + kick[2] * z;
    const [u, v, w] = [kick[0] - along * x, kick[1] - along * y, kick[2] - along * z];
    const size = Math.max(Math.hypot(u, v, w), 1e-15);
    const angle = size * Math.sqrt(2 * body.rotationalDiffusion * step.dt);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle) / size];
    [body.axisX, body.axisY, body.axisZ] = [cos * x + sin * u, cos * y + sin * v, cos * z + sin * w];
  });
}

function startAxis(sim: Simulation, { entity }: Arrival): void {
  const given = { x: sim.get(entity, 'axisX'), y: sim.get(entity, 'axisY'), z: sim.get(entity, 'axisZ') };
  const length = Math.sqrt(given.x ** 2 + given.y ** 2 + given.z ** 2);
  const [{ x, y, z }, scale] = length > 0 ? [given, length] : [sim.random('first axis', entity).direction(), 1];
  sim.set(entity, { axisX: x / scale, axisY: y / scale, axisZ: z / scale });
}

/**
 * Turns the axis of each Oriented entity at torque / turnDrag, in radians per unit of time. Systems of the force phase
 * add to `torqueX`, `torqueY` and `torqueZ`, of which 2D has only the last. An entity given no axis draws one at random.
 *
 * @example
 * sim.use(orientation());
 * sim.addSystem(rule({ name: 'face-east', over: [Oriented] }, (cell) => { cell.torqueZ -= cell.axisY; }), { phase: 'force' });
 * sim.spawn([Cell, Oriented], { axisY: 1, rotationalDiffusion: 0.1 });
 */
export const orientation = plugin({
  name: 'orientation',
  stage: 'motion',
  serves: [Oriented],
  needs: [overdamped],
  build(sim) {
    sim.addSystem(clearTorques, { phase: 'neighbours' });
    // Only at the start of a step: the later stages of an integrator lie off the unit sphere by design.
    const run = (_: Simulation, { time }: Step): void => {
      if (time === sim.time) sim.dispatch(rescale);
    };
    sim.addSystem({ name: rescale.name, phase: 'neighbours', uses: [], run });
    sim.addSystem(turning(overdampedStability(sim) !== undefined), { phase: 'force', last: true });
    sim.addSystem(settling(sim.space.dimensions), { after: 'integrate' });
    sim.onAdd(Oriented, (arrival) => startAxis(sim, arrival), { uses: 'entity' });
  },
});
