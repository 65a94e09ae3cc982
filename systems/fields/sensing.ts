import { AXES, type Component, type Entity, type Simulation, type Task } from '../../src/engine.ts';
import { ROUNDING } from '../motion/motion.ts';
import type { Grid } from './grid.ts';
import { HELPERS, type SampleData, sample } from './interpolation.ts';
import { nodeValues } from './readings.ts';
import type { Substance } from './substance.ts';

const CHUNK = 4096;

/** Writes the concentration and its gradient to the entities that sense them. */
export class Sensing {
  readonly #task: Task<SampleData>;
  readonly #state: { noise: number };
  #members: Int32Array;

  constructor(
    private readonly sim: Simulation,
    private readonly grid: Grid,
    private readonly substance: Substance,
  ) {
    this.#task = sim.workspace.task({ run: sample, ...HELPERS });
    this.#members = sim.workspace.allocate(Int32Array, CHUNK);
    this.#state = sim.state(`noise of ${substance.name}`, { noise: 0 });
  }

  /** The difference between two nodes that the solver leaves in doubt. */
  set noise(noise: number) {
    this.#state.noise = noise;
  }

  refreshAll(): void {
    const { sim, substance } = this;
    for (const part of [substance.Sensor, substance.Gradient]) this.#refresh(part, sim.query(part));
    this.#checkWithin(sim.query(substance.Sensor));
  }

  refreshOne(part: Component, entity: Entity): void {
    this.#refresh(part, [entity]);
  }

  #refresh(part: Component, entities: ArrayLike<Entity>): void {
    const { sim, grid, substance } = this;
    if (entities.length === 0) return;
    if (entities.length > this.#members.length) {
      sim.workspace.free(this.#members);
      this.#members = sim.workspace.allocate(Int32Array, 2 * entities.length);
    }
    this.#members.set(entities);
    const { name } = substance;
    const columns = sim.columns(part);
    const { x, y, z } = columns;
    const outputs =
      part === substance.Sensor
        ? { value: columns[name] }
        : { dx: columns[`${name}Dx`], dy: columns[`${name}Dy`], dz: columns[`${name}Dz`] };
    const values = nodeValues(sim, substance);
    const floor = { noise: this.#state.noise, rounding: 4 * ROUNDING[sim.precision] };
    this.#task({ grid, values, ...floor, members: this.#members, x, y, z, ...outputs }, entities.length, CHUNK);
  }

  #checkWithin(entities: Int32Array): void {
    const { sim, grid, substance } = this;
    for (let axis = 0; axis < grid.dimensions; axis++) {
      const coordinates = sim.columns(substance.Sensor)[AXES[axis]];
      const half = (grid.size[axis] * grid.spacing[axis]) / 2;
      const middle = grid.min[axis] + half;
      let farthest = 0;
      for (let k = 0; k < entities.length; k++)
        farthest = Math.max(farthest, Math.abs(coordinates[entities[k]] - middle));
      if (grid.periodic[axis] || farthest <= half * (1 + 1e-5)) continue;
      sim.warn(
        `Entities have left the grid of ${substance.name}, and now sense and exchange with its nearest voxels. ` +
          'Give the fields a larger extent.',
      );
    }
  }
}
