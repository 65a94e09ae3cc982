import { MatrixNode, MatrixParticle, RigidBody } from '../../components/matrix.ts';
import { component, rule, type Simulation, type System } from '../../src/engine.ts';
import { Balance, drive, viscousResponse } from './forces.ts';
import type { Material } from './material.ts';
import { hostColumns, type Walls } from './walls.ts';

/** The area whose mass resists acceleration. */
const Inertia = component('$MatrixInertia', { $inertArea: 1 }, { internal: true });

const name = 'matrix-velocities';

const tryVelocities = rule({ name, over: [MatrixNode, Balance] }, (node) => {
  node.$trialX = node.vx;
  node.$trialY = node.vy;
});

/** Forces are multiplied through by gamma, so mass is too. */
const weighParticles = rule({ name, over: [MatrixParticle, Balance, Inertia] }, (particle) => {
  particle.$inertArea = particle.restArea * particle.$openShare;
});

/** Inertial SPH, in place of the solve: the same forces change the velocities. A body is as dense as the matrix. */
export function accelerator(sim: Simulation, material: Material, walls: Walls): System['run'] {
  const response = viscousResponse(material, false);
  const params = { drive, density: material.density };
  const kick = rule({ name, over: [MatrixNode, Balance, Inertia], params }, (node, p, { dt }) => {
    const [fx, fy] = p.drive(node);
    const gain = node.held ? 0 : dt / (p.density * node.$inertArea);
    node.vx += gain * (fx - node.$responseX);
    node.vy += gain * (fy - node.$responseY);
  });
  const columns = sim.columns(RigidBody, Inertia);
  return async () => {
    for (const kernel of [tryVelocities, response, weighParticles]) sim.dispatch(kernel);
    await walls.addResponse();
    if (walls.rims.length > 0) {
      const { $inertArea } = await hostColumns(sim, columns, ['$inertArea']);
      for (const { body, outline } of walls.rims) $inertArea[body] = Math.abs(outline.area);
    }
    sim.dispatch(kick);
  };
}
