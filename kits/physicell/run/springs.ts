// Springs between cells. One adds sqrt(k_i A_ij k_j A_ji) (x_j - x_i) to the velocity of cell i: it has no rest length
// and never snaps. They act in the step in which they form, which is before the engine makes them entities.

import type { Entity } from '../../../engine.ts';
import { Spring } from './components.ts';
import type { Tissue } from './tissue.ts';

const [UNSPAWNED, DETACHED] = [0, -1];

/** The springs with the changes of this step. Spring s has the ends 2 s and 2 s + 1, and each cell chains its ends. */
export class Springs {
  readonly #links: Entity[] = [];
  readonly #cells: Entity[] = [];
  readonly #next: number[] = [];
  readonly #first: Int32Array;
  readonly #counts: Int32Array;
  #spawned: number;

  constructor(private readonly tissue: Tissue) {
    const { springA, springB } = tissue.sim.columns(Spring);
    const slots = (tissue.members.at(-1) ?? 0) + 1;
    this.#first = new Int32Array(slots).fill(-1);
    this.#counts = new Int32Array(slots);
    for (const link of tissue.sim.query(Spring)) this.#join(springA[link], springB[link], link);
    this.#spawned = this.#links.length;
  }

  get isEmpty(): boolean {
    return this.#links.length === 0;
  }

  countOf(cell: Entity): number {
    return this.#counts[cell];
  }

  /** The number of the spring between two cells, or -1. */
  between(a: Entity, b: Entity): number {
    for (let end = this.#first[a]; end >= 0; end = this.#next[end])
      if (this.#cells[end ^ 1] === b && this.#links[end >> 1] !== DETACHED) return end >> 1;
    return -1;
  }

  attach(a: Entity, b: Entity): void {
    if (this.between(a, b) < 0) this.#join(a, b, UNSPAWNED);
  }

  detach(spring: number): void {
    if (spring < 0) return;
    if (this.#links[spring] !== UNSPAWNED) this.tissue.sim.destroy(this.#links[spring], 'detached');
    this.#links[spring] = DETACHED;
    this.#counts[this.#cells[2 * spring]]--;
    this.#counts[this.#cells[2 * spring + 1]]--;
  }

  /** Detaches each of a cell's springs for which `breaks` says so. */
  shed(cell: Entity, breaks: () => boolean): void {
    for (let end = this.#first[cell]; end >= 0; end = this.#next[end])
      if (this.#links[end >> 1] !== DETACHED && breaks()) this.detach(end >> 1);
  }

  pull(): void {
    const { values, state, project } = this.tissue;
    const { x, y, z, fx, fy, fz, type } = state;
    const { affinity, elasticity } = project.words.at;
    for (let spring = 0; spring < this.#links.length; spring++) {
      if (this.#links[spring] === DETACHED) continue;
      const a = this.#cells[2 * spring];
      const b = this.#cells[2 * spring + 1];
      const affinities = values[affinity + type[b]][a] * values[affinity + type[a]][b];
      const stiffness = Math.sqrt(values[elasticity][a] * values[elasticity][b] * affinities);
      pullAlong(x, fx, a, b, stiffness);
      pullAlong(y, fy, a, b, stiffness);
      pullAlong(z, fz, a, b, stiffness);
    }
  }

  /** Spawns the new springs that have lasted. It comes last, since a spawn can move the columns. */
  commit(): void {
    for (; this.#spawned < this.#links.length; this.#spawned++) {
      const spring = this.#spawned;
      if (this.#links[spring] === UNSPAWNED)
        this.#links[spring] = this.tissue.sim.spawn([Spring], {
          springA: this.#cells[2 * spring],
          springB: this.#cells[2 * spring + 1],
        });
      // An attack that ends in its first step leaves no trace in the engine, so nothing else would clear this list.
      else if (spring % 1024 === 1023) this.tissue.revision++;
    }
  }

  #join(a: Entity, b: Entity, link: Entity): void {
    this.#links.push(link);
    for (const cell of [a, b]) {
      this.#next.push(this.#first[cell]);
      this.#first[cell] = this.#cells.push(cell) - 1;
      this.#counts[cell]++;
    }
  }
}

function pullAlong(place: Float64Array, velocity: Float64Array, a: Entity, b: Entity, stiffness: number): void {
  const pull = stiffness * (place[b] - place[a]);
  velocity[a] += pull;
  velocity[b] -= pull;
}
