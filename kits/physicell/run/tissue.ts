// The cells of one simulation, as all of this kit's plugins see them.

import {
  brief,
  type Component,
  type FieldsOf,
  InputError,
  param,
  requireUnits,
  type Simulation,
  SimulationError,
} from '../../../engine.ts';
import { isInside } from '../read/microenvironment.ts';
import type { Project } from '../read/project.ts';
import { fieldsOf, PhysiCell, Private, type ProjectFields } from './components.ts';

type StateField = FieldsOf<[typeof PhysiCell, typeof Private]> | 'id';

export const PROJECT = param.value<Project>({
  expected: 'a project, as readProject gives it',
  accepts: (value) => Boolean((value as Project)?.definitions),
});

const tissues = new WeakMap<Simulation, Tissue>();

/**
 * It keeps the columns at hand, since `sim.columns` marks a field as written at every look. So whatever writes a field
 * that a kernel or a cache reads must call `touch`.
 */
export class Tissue {
  readonly fields: ProjectFields;
  readonly Cell: Component;
  readonly terms: readonly Component[];
  /** The fields of every cell, its behaviours as the vocabulary numbers them, and those of each substrate. */
  state!: Record<StateField, Float64Array>;
  values!: Float64Array[];
  levels!: Float64Array[];
  amounts!: Float64Array[];
  members: Int32Array = new Int32Array();
  /** It rises whenever members, sizes or behaviours may have changed. Caches are made anew when it has. */
  revision = 0;
  /** What falls due in this step. */
  readonly due = { tick: 0, phenotype: false, mechanics: false };
  readonly counters: { cellId: number };
  readonly #columns: Record<string, Float64Array>;

  private constructor(
    readonly sim: Simulation,
    readonly project: Project,
  ) {
    if (sim.backend === 'gpu' || sim.precision !== 'f64')
      throw new InputError('A PhysiCell project runs on the CPU in f64. Leave out the backend and the precision.');
    requireUnits(sim, 'This PhysiCell project', project.units);
    const { dimensions } = project.domain;
    if (
      sim.space.dimensions !== dimensions ||
      [sim.space.x, sim.space.y, sim.space.z].some((axis) => axis.boundary !== 'open')
    )
      throw new InputError(
        `This project needs the space { dimensions: ${dimensions} }, with no walls or periodic axes.`,
      );
    this.fields = fieldsOf(project);
    this.Cell = this.fields.Cell;
    this.terms = Object.freeze([this.Cell]);
    this.counters = sim.state('physicell counters', { cellId: 0 });
    this.#columns = sim.columns(this.Cell) as Record<string, Float64Array>;
    this.follow();
  }

  static of(sim: Simulation, project?: Project): Tissue {
    const tissue = tissues.get(sim) ?? (project && new Tissue(sim, project));
    if (!tissue || (project && tissue.project !== project))
      throw new InputError('A simulation runs one PhysiCell project, whose plugins must be added first.');
    tissues.set(sim, tissue);
    return tissue;
  }

  /** Takes the columns anew if they have grown, as they may before any system and at any spawn. */
  follow(): void {
    const columns = this.#columns;
    if (this.state?.id === columns.id) return;
    const names = [...this.sim.requiredBy(PhysiCell), Private].flatMap(({ fields }) => fields.map(({ name }) => name));
    const stateNames = ['id', 'fx', 'fy', 'fz', ...names];
    this.state = Object.fromEntries(stateNames.map((name) => [name, columns[name]])) as Tissue['state'];
    [this.values, this.levels, this.amounts] = [this.project.words.names, this.fields.levels, this.fields.amounts].map(
      (list) => list.map((name) => columns[name]),
    );
  }

  /** Takes the members anew. */
  enlist(): void {
    this.follow();
    this.members = this.sim.query(this.Cell);
    this.revision++;
  }

  touch(fields: readonly string[]): void {
    for (const name of fields) void this.#columns[name];
  }

  /** A number that rises whenever one of the fields may have been written. */
  version(fields: readonly string[]): number {
    let sum = 0;
    for (let k = 0; k < fields.length; k++) sum += this.sim.workspace.version(fields[k]);
    return sum;
  }

  /** Gives a function that calls `make` once for each revision. */
  cached<T>(make: () => T): () => T {
    let [revision, value] = [-1, undefined as T];
    return () => {
      if (revision !== this.revision) [value, revision] = [make(), this.revision];
      return value;
    };
  }

  /** The members for which one of `count` behaviours from `first` on differs from `usual`. */
  having(first: number, count: number, usual = 0): Set<number> {
    const found = new Set<number>();
    for (const column of this.values.slice(first, first + count)) addUnusual(this.members, column, usual, found);
    return found;
  }

  isMovable(cell: number): boolean {
    return this.values[this.project.words.at.movable][cell] > 0.5 && this.state.frozen[cell] === 0;
  }

  /** A cell outside the box is frozen for good. */
  freezeIfOutside(cell: number): void {
    const { x, y, z, frozen } = this.state;
    if (!isInside(this.project.domain, x[cell], y[cell], z[cell])) frozen[cell] = 1;
  }

  fail(cell: number, problem: string): never {
    const { id, type } = this.state;
    const name = this.project.definitions[type[cell]]?.name ?? 'no type';
    throw new SimulationError(`At t = ${brief(this.sim.time)}, cell ${id[cell]} (${name}) ${problem}.`);
  }
}

function addUnusual(members: Int32Array, column: Float64Array, usual: number, found: Set<number>): void {
  for (let k = 0; k < members.length; k++) if (column[members[k]] !== usual) found.add(members[k]);
}

/** Whether an event of probability `chance` happens. PhysiCell takes rate x step as the probability, capped at 1. */
export function happens(random: { uniform(): number }, chance: number): boolean {
  return chance > 0 && (chance >= 1 || random.uniform() < chance);
}
