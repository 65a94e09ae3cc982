// One substance: dc/dt = div(D grad c) - (decay + sink) c + source + sum over entities of (secretion - uptake c) delta.
// Finite volumes with a node at each voxel's centre and the harmonic mean of D on faces, and backward Euler in time.
// Diffusion, decay and uptake share one implicit solve, so the steady state does not depend on the step.

import { brief, ScalarMultigrid, type Simulation, SimulationError, type Task } from '../../src/engine.ts';
import { assemble, type BalanceData, store, tally } from './balance-tasks.ts';
import { findPatches, type Patch, valueOfProfile } from './boundary.ts';
import { ledgerOf, nodeValues } from './readings.ts';
import type { Substance } from './substance.ts';
import type { Transfers } from './transfers.ts';

const DEFAULT_TOLERANCE = 1e-4;
/** Open space takes about 10. A long winding channel can take hundreds, since coarse grids do not see its walls. */
const MAX_ITERATIONS = 2000;
/** A residual this small beside the supply is rounding, and below the second the solver's products would underflow. */
const [ROUNDING, NEGLIGIBLE] = [1e-14, 1e-100];
/** The error of a solve is about this share of its tolerance times its change. */
const NOISE = 0.1;
const CHUNK = 4096;

/** Not finite if any value is negative or is not finite. */
function totalOf(values: ArrayLike<number>, members: Int32Array): number {
  let total = 0;
  for (let k = 0; k < members.length; k++) total += values[members[k]] < 0 ? Infinity : values[members[k]];
  return total;
}

export class Diffusion {
  readonly #patches: Patch[];
  readonly #solver: ScalarMultigrid;
  readonly #tasks: Record<'assemble' | 'tally' | 'store', Task<BalanceData>>;
  readonly #data: BalanceData;
  /** For each patch: the factor on its profile that gives what enters in unit time. */
  #intakes: number[] = [];
  /** The nodes' coefficients from which the conductances were last found. */
  #coefficients: Float64Array | undefined;
  #rounded = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly transfers: Transfers,
    private readonly substance: Substance,
  ) {
    const [{ workspace }, { voxels }] = [sim, transfers];
    const { size, periodic, count, volume } = voxels.grid;
    const { diffusion, decay = 0 } = substance.options;
    this.#patches = findPatches(voxels, substance.name, substance.options);
    this.#solver = new ScalarMultigrid(workspace, size, periodic);
    const task = (run: typeof tally): Task<BalanceData> => workspace.task({ run });
    this.#tasks = { assemble: task(assemble), tally: task(tally), store: task(store) };
    const [released, entering, cleared, leaking] = [0, 1, 2, 3].map(() => workspace.allocate(Float64Array, count));
    const { places, loss, supply, solution } = this.#solver;
    this.#data = {
      ...{ nodes: voxels.nodes, places, loss, supply, solution, released, entering, cleared, leaking },
      ...{ levels: loss, sources: loss, sinks: loss, volume, storage: 0, decaying: volume * decay, scale: 1 },
      chunk: CHUNK,
      sums: workspace.allocate(Float64Array, 8 * Math.ceil(count / CHUNK)),
    };
    if (typeof diffusion === 'number') this.#setConductances(() => diffusion);
  }

  /** Advances to `end`, in equal steps. Gives the difference between two nodes that the last solve leaves in doubt. */
  async advance(end: number, dt: number, steps: number): Promise<number> {
    const { sim, substance } = this;
    const { tolerance = DEFAULT_TOLERANCE, diffusion } = substance.options;
    const { nodes, grid } = this.transfers.voxels;
    const data = this.#data;
    [data.levels, data.sources, data.sinks] = (['Level', 'Source', 'Sink'] as const).map((part) =>
      nodeValues(sim, substance, part),
    );
    data.storage = grid.volume / dt;
    if (typeof diffusion === 'function') this.#followCoefficients();
    this.#gatherEntities();
    const isSteady = this.#patches.every(({ profile }) => typeof profile === 'number');
    let change = 0;
    for (let left = steps - 1; left >= 0; left--) {
      if (!isSteady) this.#gatherPatches(end - left * dt);
      const gains = this.transfers.voxels.compartments.map((compartment) => this.#sum('assemble', compartment, 3));
      const supplied = gains.reduce((sum, [own]) => sum + own, 0);
      const absolute = Math.max((ROUNDING * supplied) / Math.sqrt(nodes.length), NEGLIGIBLE);
      const { problem } = await this.#solver.solve({ relative: tolerance, absolute, maxIterations: MAX_ITERATIONS });
      if (problem) this.#fail(`${problem}. Check its rates and their units`);
      change = this.#store(dt, gains, supplied);
    }
    return NOISE * tolerance * change;
  }

  #fail(problem: string): never {
    throw new SimulationError(`At t = ${brief(this.sim.time)}, in the field of ${this.substance.name}, ${problem}.`);
  }

  #refuse(entity: number, suffixes: readonly string[]): never {
    const { sim, substance } = this;
    const values = suffixes.map((suffix) => `${substance.name}${suffix} = ${sim.get(entity, substance.name + suffix)}`);
    this.#fail(
      `entity ${sim.get(entity, 'id')} has ${values.join(', ')}. ` +
        'These must be finite and not negative: check the systems that set them',
    );
  }

  /** Runs a task over some nodes, and adds up its first `count` sums in the order of the chunks. */
  #sum(task: 'assemble' | 'tally' | 'store', nodes: Int32Array, count: number): number[] {
    const data = this.#data;
    data.nodes = nodes;
    const unsound = this.#tasks[task](data, nodes.length, CHUNK);
    if (unsound >= 0) this.#refuse(this.transfers.voxels.grid.first + unsound, ['Level', 'Source', 'Sink']);
    const totals = Array<number>(count).fill(0);
    for (let chunk = 0; chunk * CHUNK < nodes.length; chunk++)
      for (let k = 0; k < count; k++) totals[k] += data.sums[8 * chunk + k];
    return totals;
  }

  #followCoefficients(): void {
    const now = nodeValues(this.sim, this.substance, 'Diffusion');
    if (this.#coefficients?.every((value, node) => value === now[node])) return;
    const unsound = now.findIndex((value) => !(value >= 0 && value < Infinity));
    if (unsound >= 0) this.#refuse(this.transfers.voxels.grid.first + unsound, ['Diffusion']);
    this.#coefficients = now.slice();
    this.#setConductances((node) => now[node]);
  }

  #setConductances(coefficientAt: (node: number) => number): void {
    const { voxels } = this.transfers;
    const { volume, spacing } = voxels.grid;
    const leaking = this.#data.leaking.fill(0);
    const outlets = this.#patches.map(({ node, axis, depth, area, resistance }) => {
      const perVoxel = spacing[axis] ** 2 / (volume * coefficientAt(node));
      return { node, axis, perVoxel, resistance: resistance / area + (perVoxel * depth) / spacing[axis] };
    });
    for (const { node, resistance } of outlets) leaking[node] += 1 / resistance;
    this.#intakes = this.#patches.map(({ area, resistance }, k) =>
      resistance === Infinity ? area : 1 / outlets[k].resistance,
    );
    this.#solver.setConductances((node, axis) => {
      const next = voxels.joined(node, axis, 1);
      return next < 0 ? 0 : (2 * volume) / spacing[axis] ** 2 / (1 / coefficientAt(node) + 1 / coefficientAt(next));
    }, outlets);
    if (this.#patches.every(({ profile }) => typeof profile === 'number')) this.#gatherPatches(0);
  }

  #gatherPatches(time: number): void {
    const entering = this.#data.entering.fill(0);
    for (const [k, { node, label, profile, point }] of this.#patches.entries())
      entering[node] += this.#intakes[k] * valueOfProfile(label, profile, point, time);
  }

  #gatherEntities(): void {
    const { sim, transfers } = this;
    const { name, Exchange } = this.substance;
    const [members, columns] = [sim.query(Exchange), sim.columns(Exchange)];
    transfers.select(members, columns);
    for (const [suffix, nodal] of [
      ['Secretion', this.#data.released],
      ['Uptake', this.#data.cleared],
    ] as const) {
      const own = columns[name + suffix];
      const total = totalOf(own, members);
      if (!(total < Infinity))
        this.#refuse(members.find((entity) => !(own[entity] >= 0 && own[entity] < Infinity)) ?? members[0], [
          'Secretion',
          'Uptake',
        ]);
      nodal.fill(0);
      if (total > 0) transfers.deposit(nodal, own);
    }
  }

  /**
   * In each compartment the solution is scaled so that its residuals sum to 0. That balances the mass at any tolerance,
   * and takes back what the solver's coarse grids have carried through a wall. Gives the mean change of a node.
   */
  #store(dt: number, gains: number[][], total: number): number {
    const { sim, substance } = this;
    const { nodes, grid } = this.transfers.voxels;
    const data = this.#data;
    const ledger = ledgerOf(sim, substance);
    let [changed, rounded] = [0, 0];
    for (const [k, compartment] of this.transfers.voxels.compartments.entries()) {
      const [[supplied, secreted, entered], [held, taken, leaked]] = [gains[k], this.#sum('tally', compartment, 3)];
      const lost = (data.storage + data.decaying) * held + taken + leaked;
      data.scale = lost > 0 ? supplied / lost : 0;
      ledger.secreted += dt * secreted;
      ledger.takenUp += dt * data.scale * taken;
      ledger.decayed += dt * data.scale * data.decaying * held;
      ledger.entered += dt * (entered - data.scale * leaked);
      const sums = this.#sum('store', compartment, 2);
      [changed, rounded] = [changed + sums[0], rounded + sums[1]];
    }
    if (sim.precision === 'f32') this.#checkRounding(grid.volume * rounded, total * dt);
    return changed / nodes.length;
  }

  /** Warns once the amount that rounding has made or lost is a noticeable share of all that has flowed. */
  #checkRounding(rounded: number, amount: number): void {
    const { sim, substance } = this;
    const { secreted, takenUp, decayed, entered } = ledgerOf(sim, substance);
    const flowed = secreted + takenUp + decayed + Math.abs(entered);
    this.#rounded += rounded;
    if (!(flowed > 1e-6 * amount && Math.abs(this.#rounded) > 0.05 * flowed)) return;
    sim.warn(
      `In f32, the field of ${substance.name} loses its changes in rounding, so its mass does not balance. ` +
        'Use precision f64, or give the substance a longer "every".',
    );
  }
}
