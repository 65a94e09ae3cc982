import type { Component, Entity, Simulation } from '../../src/engine.ts';
import { ROUNDING } from '../motion/motion.ts';
import { nodeValues } from './readings.ts';
import type { Substance } from './substance.ts';
import type { Transfers } from './transfers.ts';

/** Writes the concentration and its gradient to the entities that sense them. */
export class Sensing {
  readonly #state: { noise: number };

  constructor(
    private readonly sim: Simulation,
    private readonly transfers: Transfers,
    private readonly substance: Substance,
  ) {
    this.#state = sim.state(`noise of ${substance.name}`, { noise: 0 });
  }

  /** The difference between two nodes that the solver leaves in doubt. */
  set noise(noise: number) {
    this.#state.noise = noise;
  }

  refreshAll(): void {
    const { sim, transfers } = this;
    const { name, Sensor, Gradient } = this.substance;
    this.#sample(sim.query(Sensor));
    if (transfers.isOffGrid) {
      sim.warn(
        `Entities have left the grid of ${name}, and now sense and exchange with its nearest voxels. ` +
          'Give the fields a larger extent.',
      );
    }
    if (transfers.isInWall) {
      sim.warn(
        `Entities are outside the region of ${name}, and sense and exchange with its nearest voxels. ` +
          'Keep them in it with confinement({ inside: region }).',
      );
    }
    if (sim.count(Gradient) > 0) this.#differentiate(sim.query(Gradient));
  }

  refreshOne(part: Component, entity: Entity): void {
    this.#sample([entity]);
    if (part === this.substance.Gradient) this.#differentiate([entity]);
  }

  #sample(entities: ArrayLike<Entity>): void {
    const { sim, substance } = this;
    const columns = sim.columns(substance.Sensor);
    this.transfers.select(entities, columns).sample(nodeValues(sim, substance), columns[substance.name]);
  }

  /** A gradient that changes the value over a voxel by less than the solver's error and rounding is given as 0. */
  #differentiate(entities: ArrayLike<Entity>): void {
    const { sim, substance, transfers } = this;
    const columns = sim.columns(substance.Gradient);
    const [level, dx, dy, dz] = ['', 'Dx', 'Dy', 'Dz'].map((suffix) => columns[substance.name + suffix]);
    const { spacing, dimensions } = transfers.voxels.grid;
    transfers.select(entities, columns);
    for (let axis = 0; axis < dimensions; axis++)
      transfers.sample(nodeValues(sim, substance), [dx, dy, dz][axis], axis);
    const [{ noise }, rounding] = [this.#state, 4 * ROUNDING[sim.precision]];
    for (let k = 0; k < entities.length; k++) {
      const entity = entities[k];
      const rise =
        Math.abs(dx[entity]) * spacing[0] + Math.abs(dy[entity]) * spacing[1] + Math.abs(dz[entity]) * spacing[2];
      if (rise < noise + rounding * level[entity]) dx[entity] = dy[entity] = dz[entity] = 0;
    }
  }
}
