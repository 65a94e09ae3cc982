import { GridNode, MaterialPoint, SolidBody } from '../../components/solid.ts';
import {
  AXES,
  checkNumber,
  type Entity,
  InputError,
  resolveOptions,
  type Simulation,
  SimulationError,
  type Vector,
} from '../../src/engine.ts';
import { buildBody, SOLID_OPTIONS, type SolidOptions } from './body.ts';
import { CentredPoints } from './centred-points.ts';
import { FreePoints } from './free-points.ts';
import { type Triple, triple } from './lattice.ts';
import { LinearSolver } from './linear-solver.ts';
import { type Load, Newton, type SolverCounts } from './newton.ts';
import type { Body, Points, StressPlane } from './points.ts';
import { Soundness } from './soundness.ts';
import { BY_AXIS, Supports } from './supports.ts';
import { VoxelPoints } from './voxel-points.ts';

/** What touches the solid, and so has a say in when and how it is solved. */
export interface Coupling {
  isDue(): boolean;
  /** `balance` finds the equilibrium under a further load. */
  solve(balance: (load: Load) => Promise<void>): Promise<void>;
}

/** Up to this many points, von Mises stresses are computed once for all the outputs that want them. */
const MOST_KEPT_STRESSES = 2 ** 25;

/** A body of material points with its grid and solver. */
export class Specimen {
  /** The entity that stands for the whole body, with the component SolidBody. */
  readonly entity: Entity;
  /** The grid's nodes, with x running fastest, then y, then z. */
  readonly nodes: Int32Array;
  readonly body: Body;
  readonly cellSize: Triple;
  /** The names of the materials. */
  readonly names: readonly string[];
  /** Undefined unless points can degrade. */
  readonly soundness: Soundness | undefined;
  coupling: Coupling | undefined;
  readonly #points: Points;
  readonly #supports: Supports;
  readonly #linear: LinearSolver;
  readonly newton: Newton;
  /** `isSolved` is false from the start of a load step until it has found equilibrium. */
  readonly #state: { resetTime: number; isSolved: boolean };
  /** Tells whether the stresses that are kept are stale, after a step or a restore. */
  #sampledAt = '';
  #isPublished = false;
  #vonMises: Float32Array[] = [];

  constructor(
    private readonly sim: Simulation,
    given: SolidOptions,
  ) {
    const options = resolveOptions('solid', SOLID_OPTIONS, given);
    const body = buildBody(sim, options);
    const { lattice, pointsPerCell, voxelSize } = body;
    const { tolerance } = options;
    this.body = body;
    this.names = options.materials.map((_, label) => options.phases.names?.[label] ?? `material ${label}`);
    this.cellSize = triple((axis) => pointsPerCell[axis] * voxelSize[axis]);
    this.soundness = body.intact && new Soundness(sim, body, body.intact, options);
    this.#points = new (options.spareCells ? FreePoints : options.antiLocking ? CentredPoints : VoxelPoints)(sim, body);
    this.#linear = new LinearSolver(sim, lattice, this.cellSize, options.preconditioner);
    const cellLength = Math.max(...this.cellSize.slice(0, lattice.dimensions));
    this.newton = new Newton(sim, lattice, this.#points, this.#linear, { tolerance, cellLength });
    this.#state = sim.state('solid.specimen', { resetTime: sim.time, isSolved: true });
    this.nodes = new Int32Array(lattice.count).map(() => sim.spawn([GridNode]));
    this.entity = sim.spawn([SolidBody], { resetsGrid: options.reset ? 1 : 0 });
    this.#publishNodes();
    this.#supports = new Supports(sim, lattice, this.nodes, options.held);
  }

  /** The size before loading. In 2D the last is the thickness. */
  get lengths(): Triple {
    return triple((axis) => this.body.voxels[axis] * this.body.voxelSize[axis]);
  }

  get counts(): Readonly<SolverCounts> {
    const { energy: _, ...counts } = this.newton.state;
    return counts;
  }

  get resetTime(): number {
    return this.#state.resetTime;
  }

  /** Where the node with this number along an axis lies when the grid is undeformed. */
  placeOf(node: number, axis: number): number {
    return this.body.origin[axis] + (node - this.body.corner[axis]) * this.cellSize[axis];
  }

  /** The Cauchy stress in one plane of voxels, wherever they have moved to. The arrays hold until the next call. */
  stress(plane: number): StressPlane {
    this.#dropStale();
    const stress = this.#points.stress(this.newton.u, this.#checkPlane(plane));
    if (this.body.labels.length <= MOST_KEPT_STRESSES) this.#vonMises[plane] ??= stress.vonMises.slice();
    return stress;
  }

  /** The von Mises stress in one plane of voxels. Do not change the array. */
  vonMises(plane: number): Float32Array {
    this.#dropStale();
    return this.#vonMises[plane] ?? this.stress(plane).vonMises.slice();
  }

  /** How far the points of one plane of voxels have moved along an axis. */
  displacement(plane: number, axis: number): Float32Array {
    const { lattice, voxels } = this.body;
    this.checkSolved();
    if (axis >= lattice.dimensions) return new Float32Array(voxels[0] * voxels[1]);
    return this.#points.displacement(this.newton.u, this.#checkPlane(plane), axis);
  }

  /** Makes entities of the material points at these voxels, each given as [x, y, z]. They follow the deformation. */
  follow(voxels: Iterable<readonly number[]>): Entity[] {
    const size = this.body.voxels;
    const entities = Array.from(voxels, (given) => {
      const [x, y, z] = triple((axis) =>
        checkNumber(`A voxel's ${AXES[axis]}`, given[axis] ?? 0, { integer: true, min: 0, max: size[axis] - 1 }),
      );
      const voxel = x + size[0] * (y + size[1] * z);
      return this.sim.spawn([MaterialPoint], { voxel, material: this.body.labels[voxel] });
    });
    this.#publishPoints(entities);
    return entities;
  }

  checkSolved(): void {
    if (!this.#state.isSolved)
      throw new SimulationError('The last load step found no equilibrium, so there is no result.');
  }

  /** The first stage of a load step: resets the grid if that is asked for, and finds the nodes that are in use. */
  locate(): void {
    const [points, { sim }] = [this.#points, this];
    const resets = sim.get(this.entity, 'resetsGrid') !== 0;
    if (!(points instanceof FreePoints)) {
      if (resets)
        throw new InputError('This grid cannot be reset, since it has no room to spare. Give solid() spareCells.');
      return;
    }
    if (resets) {
      this.#state.isSolved = false;
      points.reset(this.newton.u);
      this.newton.forget();
      this.#state.resetTime = sim.time;
    }
    const isTouched = points.locate();
    const { touched } = sim.columns(GridNode);
    this.body.lattice.forEachNode((node, index) => {
      touched[this.nodes[node]] = isTouched[index];
    });
    this.#publishNodes();
  }

  /**
   * Changes how intact each point is, from 1 for sound material to 0 for a void. `change` gets the point's place before
   * loading. The solid follows in the next step.
   *
   * @example
   * specimenOf(sim).degrade(({ x }, intact) => (x < 10 ? 0.5 * intact : intact));
   */
  degrade(change: (place: Vector, intact: number) => number): void {
    if (!this.soundness) throw new InputError('This solid cannot degrade. Give solid() degradable: true.');
    this.soundness.change(change);
  }

  /** Finds the equilibrium under the nodes' loads, and clears those that last for one step. */
  async solve(): Promise<void> {
    const { newton, coupling } = this;
    const hasChanged = this.#supports.take(newton.move, this.#linear.stencil.held);
    const forces = this.#supports.forces();
    this.#isPublished = coupling !== undefined && !hasChanged && !forces?.hasChanged && !coupling.isDue();
    if (this.#isPublished) return;
    const balance = async (...more: Load[]): Promise<void> => {
      this.#state.isSolved = false;
      await newton.advance(forces || this.soundness ? [...(forces ? [forces] : []), ...more] : undefined);
      this.#state.isSolved = true;
      newton.move.fill(0);
    };
    this.#points.reweigh?.();
    await (coupling ? coupling.solve(balance) : balance());
  }

  /** The last stage: copies the solution to the entities. */
  publish(): void {
    if (this.#isPublished) return;
    this.#publishNodes();
    this.#publishPoints(this.sim.query(MaterialPoint));
    this.sim.set(this.entity, { strainEnergy: this.newton.state.energy });
  }

  /** Differs between any two states of the body, so that what is kept from one is not used in another. */
  get stamp(): string {
    const { loadSteps, energy } = this.newton.state;
    return `${loadSteps} ${energy} ${this.soundness?.state.lost}`;
  }

  #dropStale(): void {
    this.checkSolved();
    if (this.#sampledAt === this.stamp) return;
    this.#sampledAt = this.stamp;
    this.#points.reweigh?.();
    this.#points.forgetStress?.();
    this.#vonMises = [];
  }

  #checkPlane(plane: number): number {
    return checkNumber('The plane', plane, { integer: true, min: 0, max: this.body.voxels[2] - 1 });
  }

  #publishNodes(): void {
    const { lattice } = this.body;
    const columns = this.sim.columns(GridNode);
    const [{ u, force }, { held }, { nodes }] = [this.newton, this.#linear.stencil, this];
    for (let axis = 0; axis < lattice.dimensions; axis++) {
      const [positions, displacements] = [columns[AXES[axis]], columns[BY_AXIS.displacement[axis]]];
      const [reactions, row] = [columns[BY_AXIS.reaction[axis]], axis * lattice.shape.width];
      lattice.forEachNode((node, index, x, y, z) => {
        displacements[nodes[node]] = u[index + row];
        positions[nodes[node]] = this.placeOf(axis === 0 ? x : axis === 1 ? y : z, axis) + u[index + row];
        reactions[nodes[node]] = held[index + row] > 0 ? force[index + row] : 0;
      });
    }
  }

  #publishPoints(entities: ArrayLike<Entity>): void {
    const { voxels, voxelSize, lattice, origin } = this.body;
    const columns = this.sim.columns(MaterialPoint);
    const area = voxels[0] * voxels[1];
    let sampled = { plane: -1, moves: [] as Float32Array[], vonMises: new Float32Array() as Float32Array };
    for (const entity of Array.from(entities).sort((a, b) => columns.voxel[a] - columns.voxel[b])) {
      const [plane, index] = [Math.floor(columns.voxel[entity] / area), columns.voxel[entity] % area];
      if (plane !== sampled.plane)
        sampled = {
          plane,
          moves: AXES.map((_, axis) => this.displacement(plane, axis)),
          vonMises: this.vonMises(plane),
        };
      const voxel = [index % voxels[0], Math.floor(index / voxels[0]), plane];
      for (let axis = 0; axis < lattice.dimensions; axis++)
        columns[AXES[axis]][entity] = origin[axis] + (voxel[axis] + 0.5) * voxelSize[axis] + sampled.moves[axis][index];
      columns.vonMises[entity] = sampled.vonMises[index];
    }
  }
}
