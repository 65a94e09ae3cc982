import { InputError, type Point, pointFrom, type Simulation, type Task } from '../../src/engine.ts';
import { type Reals, settle, type TransferData, transfer } from './interpolation.ts';
import type { Voxels } from './voxels.ts';

const CHUNK = 1024;
const HELPERS = { settle };
const KEY = 'field transfers';

type Positions = Readonly<Record<string, Reals>>;

/** Carries values between the nodes and a list of entities. Near a wall it uses only the nodes that an entity can see. */
export class Transfers {
  /** Whether the last transfer met an entity off the grid, or one within a wall. */
  isOffGrid = false;
  isInWall = false;
  readonly #task: Task<TransferData>;
  /** Columns of one row, for a point that is no entity. */
  readonly #probe: Record<'x' | 'y' | 'z' | 'value', Float64Array>;
  #members: Int32Array;
  #isLeft: Uint8Array;
  #count = 0;
  #positions: Positions;

  constructor(
    private readonly sim: Simulation,
    readonly voxels: Voxels,
  ) {
    this.#task = sim.workspace.task({ run: transfer, settle });
    this.#members = sim.workspace.allocate(Int32Array, CHUNK);
    this.#isLeft = sim.workspace.allocate(Uint8Array, CHUNK);
    const [x, y, z, value] = [0, 1, 2, 3].map(() => sim.workspace.allocate(Float64Array, 1));
    this.#positions = this.#probe = { x, y, z, value };
    sim.workspace.shared.set(KEY, this);
  }

  /** Sets the entities for the transfers that follow. */
  select(entities: ArrayLike<number>, { x, y, z }: Positions): this {
    const { workspace } = this.sim;
    if (entities.length > this.#members.length) {
      for (const array of [this.#members, this.#isLeft]) workspace.free(array);
      this.#members = workspace.allocate(Int32Array, 2 * entities.length);
      this.#isLeft = workspace.allocate(Uint8Array, 2 * entities.length);
    }
    this.#members.set(entities);
    [this.#count, this.#positions] = [entities.length, { x, y, z }];
    return this;
  }

  /** Sets the entities' values, or their derivatives along an axis. */
  sample(nodal: Reals, own: Reals, axis = -1): void {
    this.#run(nodal, own, false, axis);
  }

  sampleAt(nodal: Reals, point: Point, axis = -1): number {
    const probe = this.#probe;
    [probe.x[0], probe.y[0], probe.z[0]] = point;
    this.select([0], probe).sample(nodal, probe.value, axis);
    return probe.value[0];
  }

  deposit(nodal: Reals, own: Reals): void {
    this.#run(nodal, own, true, -1);
  }

  #run(nodal: Reals, own: Reals, deposits: boolean, axis: number): void {
    const { voxels } = this;
    const { grid, isNearWall } = voxels;
    const [{ x, y, z }, members, isLeft, count] = [this.#positions, this.#members, this.#isLeft, this.#count];
    const data: TransferData = { grid, members, x, y, z, own, nodal, deposits, axis, isNearWall, isLeft };
    // Entities share nodes, so one thread deposits, which keeps the order of the sums.
    this.isOffGrid = (deposits ? transfer(data, 0, count, 0, HELPERS) : this.#task(data, count, CHUNK)) === 0;
    this.isInWall = false;
    for (let m = 0; isNearWall && m < count; m++) {
      if (!isLeft[m]) continue;
      const entity = members[m];
      const { shares, isInWall } = voxels.sharesAt(pointFrom((k) => [x, y, z][k][entity]));
      this.isInWall ||= isInWall;
      let sum = 0;
      for (const { node, weight } of shares) {
        if (deposits) nodal[node] += weight * own[entity];
        else sum += weight * (axis < 0 ? nodal[node] : voxels.slopeAt(nodal, node, axis));
      }
      if (!deposits) own[entity] = sum;
    }
  }
}

/** The transfers of a simulation's fields, which also hold their voxels and grid. */
export function transfersOf(sim: Simulation): Transfers {
  const transfers = sim.workspace.shared.get(KEY);
  if (transfers) return transfers as Transfers;
  throw new InputError('This simulation has no fields. Add them first, with sim.use(fields({ ... })).');
}
