// A persistent random walk. With probability dt / persistence, a cell's motility vector becomes
// speed x unit(bias g + (1 - bias) ξ), where ξ is a random direction and g the direction that chemotaxis favours.

import { type Entity, plugin, portableMath, type Random } from '../../../engine.ts';
import { spanOf } from './cells.ts';
import { Microenvironment } from './microenvironment.ts';
import { happens, PROJECT, Tissue } from './tissue.ts';

/** A gradient much below this is rounding noise, and gives no direction. */
const LEAST_LENGTH = 1e-16;

function normalised(vector: number[]): number[] {
  const scale =
    1 / Math.sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2] + LEAST_LENGTH * LEAST_LENGTH);
  return [scale * vector[0], scale * vector[1], scale * vector[2]];
}

export function favouredDirection(tissue: Tissue, cell: Entity): number[] {
  const { project, values, state } = tissue;
  const { chemotaxis, attractant, direction } = project.definitions[state.type[cell]];
  const [sum, fields] = [[0, 0, 0], Microenvironment.of(tissue)];
  for (let s = 0; s < project.substrates.length && chemotaxis !== 'none'; s++) {
    const weight =
      chemotaxis === 'simple' ? (s === attractant ? direction : 0) : values[project.words.at.sensitivity + s][cell];
    if (weight === 0) continue;
    const gradient = fields.gradientAt(s, cell);
    const part = chemotaxis === 'normalised' ? normalised(gradient) : gradient;
    for (let axis = 0; axis < 3; axis++) sum[axis] += weight * part[axis];
  }
  return normalised(sum);
}

function turn(tissue: Tissue, cell: Entity, random: Random): void {
  const { project, values, state } = tissue;
  const [bias, speed] = [values[project.words.at.bias][cell], values[project.words.at.speed][cell]];
  const isPlanar = project.domain.dimensions === 2 || project.definitions[state.type[cell]].isPlanar;
  const [angle, height] = [random.uniform(0, 2 * Math.PI), isPlanar ? 0 : random.uniform(-1, 1)];
  const [across, favoured] = [(1 - bias) * Math.sqrt(1 - height * height), favouredDirection(tissue, cell)];
  const heading = normalised([
    bias * favoured[0] + across * portableMath.cos(angle),
    bias * favoured[1] + across * portableMath.sin(angle),
    bias * favoured[2] + (1 - bias) * height,
  ]);
  state.$motileX[cell] = speed * heading[0];
  state.$motileY[cell] = speed * heading[1];
  state.$motileZ[cell] = speed * heading[2];
}

export const physicellMotility = plugin({
  name: 'physicell-motility',
  stage: 'mechanics',
  options: { project: PROJECT },
  build(sim, { project }) {
    const tissue = Tissue.of(sim, project);
    const random = sim.random('physicell motility');
    const walkers = tissue.cached(() => {
      const { type, vitality } = tissue.state;
      return tissue.members.filter(
        (cell) => project.definitions[type[cell]].isMotile && vitality[cell] === 0 && tissue.isMovable(cell),
      );
    });
    if (!project.definitions.some(({ isMotile }) => isMotile)) return;
    sim.addSystem({
      ...{ name: 'physicell-motility', phase: 'force', uses: ['fx', 'fy', 'fz'] },
      run() {
        if (!tissue.due.mechanics) return;
        tissue.follow();
        const [cells, dt, persistence] = [
          walkers(),
          spanOf(tissue, 'mechanics'),
          tissue.values[project.words.at.persistence],
        ];
        const { fx, fy, fz, $motileX, $motileY, $motileZ, frozen } = tissue.state;
        for (let k = 0; k < cells.length; k++) {
          const cell = cells[k];
          if (frozen[cell] === 0 && happens(random, dt / persistence[cell])) turn(tissue, cell, random);
          fx[cell] += $motileX[cell];
          fy[cell] += $motileY[cell];
          fz[cell] += $motileZ[cell];
        }
      },
    });
  },
});
