// Places a project's first cells: at random, then from its table, and then draws their values from its distributions.

import { type Entity, InputError, portableMath, type Random, type Simulation } from '../../../engine.ts';
import { type Distribution, VOLUME } from '../read/initial-cells.ts';
import type { Project } from '../read/project.ts';
import { noteChanges } from './cells.ts';
import { fieldsOf } from './components.ts';
import { resize, startCell } from './life.ts';
import type { Tissue } from './tissue.ts';

const MAX_REDRAWS = 100_000;

function draw({ shape, min, max, mu, sigma, place }: Distribution, random: Random): number {
  if (shape === 'Uniform') return random.uniform(min, max);
  if (shape === 'LogUniform') return portableMath.exp(random.uniform(portableMath.log(min), portableMath.log(max)));
  for (let attempt = 0; attempt < MAX_REDRAWS; attempt++) {
    const normal = random.normal(mu, sigma);
    const value = shape === 'Normal' ? normal : portableMath.exp(shape === 'LogNormal' ? normal : normal * Math.LN10);
    if (value >= min && value <= max) return value;
  }
  throw new InputError(`${place}: ${MAX_REDRAWS} draws all fell outside the bounds. Check mu and sigma.`);
}

/** It comes before the plugins, so that their many internal columns are made once, at their full length. */
export function spawnFirstCells(sim: Simulation, project: Project): Entity[] {
  const { min, max, dimensions } = project.domain;
  const [random, cells, parts] = [sim.random('physicell first cells'), [] as Entity[], [fieldsOf(project).Phenotype]];
  for (let type = 0; type < project.definitions.length; type++) {
    for (let k = 0; k < project.randomCells; k++) {
      const [x, y, z] = min.map((low, axis) => (axis < dimensions ? random.uniform(low, max[axis]) : 0));
      cells.push(sim.spawn(parts, { x, y, z, type }));
    }
  }
  for (const { x, y, z, type } of project.listedCells)
    cells.push(sim.spawn(parts, { x, y, z: dimensions === 3 ? z : 0, type }));
  return cells;
}

export function startFirstCells(tissue: Tissue, cells: readonly Entity[]): void {
  const { sim, project } = tissue;
  const { min, max, dimensions } = project.domain;
  const [random, firstListed] = [sim.random('physicell first cells'), cells.length - project.listedCells.length];
  tissue.follow();
  for (const cell of cells) startCell(tissue, cell);
  // PhysiCell leaves this gap between the IDs of its first cells and those of the next.
  tissue.counters.cellId += project.definitions.length;
  const { state, values } = tissue;
  const give = (cell: Entity, behaviour: number, value: number, isTarget: boolean): void => {
    if (behaviour === VOLUME) resize(tissue, cell, value, isTarget);
    else values[behaviour][cell] = value;
  };
  project.listedCells.forEach(({ z, values: given }, k) => {
    for (const [behaviour, value] of given) give(cells[firstListed + k], behaviour, value, true);
    if (z < min[2] || z > max[2]) state.frozen[cells[firstListed + k]] = 1;
  });
  if (dimensions === 2 && project.listedCells.some(({ z }) => z !== 0))
    sim.warn('The project is 2D, but its table gives some cells a z. PhysiCell keeps that; here it is 0.');
  for (const distribution of project.distributions) {
    const { type, behaviour, place } = distribution;
    for (const cell of cells.filter((each) => state.type[each] === type)) {
      const value = draw(distribution, random);
      if (!Number.isFinite(value) || (behaviour === VOLUME && value <= 0))
        throw new InputError(
          `${place}: the distribution gave ${value}. Give it a lower_bound above 0, or an upper_bound.`,
        );
      const isBelow = value < 0 && !project.words.isSigned(behaviour);
      if (isBelow)
        sim.warn(`${place}: the distribution gives values below 0, which are taken as 0. Give it a lower bound.`);
      give(cell, behaviour, isBelow ? 0 : value, false);
    }
  }
  const outside = cells.reduce((sum, cell) => sum + state.frozen[cell], 0);
  if (outside > 0)
    sim.warn(`${outside} of the first cells lie outside the box. As in PhysiCell, they are counted but do nothing.`);
  noteChanges(tissue);
}
