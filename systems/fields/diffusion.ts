import { brief, type Simulation, SimulationError } from '../../src/engine.ts';
import { type Face, openFaces, valueOfProfile } from './boundary.ts';
import type { Grid } from './grid.ts';
import { cornersAround, deposit } from './interpolation.ts';
import { ledgerOf, nodeValues } from './readings.ts';
import { FieldSolver } from './solver.ts';
import type { Substance } from './substance.ts';

const DEFAULT_TOLERANCE = 1e-4;
/** A residual this small beside the supply is rounding, and below the second the solver's products would underflow. */
const [ROUNDING, NEGLIGIBLE] = [1e-14, 1e-100];
/** The error of a solve is about this share of its tolerance times its change. */
const NOISE = 0.1;

/** Backward Euler steps of one substance, with diffusion, decay and uptake all in one implicit solve. */
export class Diffusion {
  readonly #faces: Face[];
  readonly #solver: FieldSolver;
  /** For each node: what is released there and what enters through faces, in amount/time. */
  readonly #released: Float64Array;
  readonly #entering: Float64Array;
  /** For each node: the volume cleared in unit time by uptake, and through faces. */
  readonly #cleared: Float64Array;
  readonly #leaking: Float64Array;
  #rounded = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly grid: Grid,
    private readonly substance: Substance,
  ) {
    const { boundary = 'closed', faces = {}, diffusion } = substance.options;
    this.#faces = openFaces(grid, substance.name, boundary, faces);
    this.#solver = new FieldSolver(sim.workspace, grid, diffusion, this.#faces);
    [this.#released, this.#entering, this.#cleared, this.#leaking] = Array.from(
      { length: 4 },
      () => new Float64Array(grid.count),
    );
  }

  /** Advances to `end`, in equal steps. Gives the difference between two nodes that the last solve leaves in doubt. */
  async advance(end: number, dt: number, steps: number): Promise<number> {
    const { tolerance = DEFAULT_TOLERANCE } = this.substance.options;
    let change = 0;
    this.#gatherNodes();
    this.#gatherEntities();
    for (let left = steps - 1; left >= 0; left--) {
      this.#gatherFaces(end - left * dt);
      const supplied = this.#assemble(dt);
      const floor = Math.max((ROUNDING * supplied) / Math.sqrt(this.grid.count), NEGLIGIBLE);
      const { problem } = await this.#solver.solve(tolerance, floor);
      if (problem) this.#fail(`${problem}. Check its rates and their units`);
      change = this.#store(dt, supplied);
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

  #gatherNodes(): void {
    const { sim, substance } = this;
    const { count, volume, first } = this.grid;
    const [released, cleared] = [this.#released, this.#cleared];
    const levels = nodeValues(sim, substance);
    const [sources, sinks] = [nodeValues(sim, substance, 'Source'), nodeValues(sim, substance, 'Sink')];
    for (let n = 0; n < count; n++) {
      if (!(levels[n] >= 0 && sources[n] >= 0 && sinks[n] >= 0 && levels[n] + sources[n] + sinks[n] < Infinity))
        this.#refuse(first + n, ['Level', 'Source', 'Sink']);
      released[n] = volume * sources[n];
      cleared[n] = volume * sinks[n];
    }
  }

  #gatherEntities(): void {
    const { sim, grid, substance } = this;
    const { name, Exchange } = substance;
    const members = sim.query(Exchange);
    const { x, y, z, [`${name}Secretion`]: secretion, [`${name}Uptake`]: uptake } = sim.columns(Exchange);
    const corners = cornersAround(grid, 0, 0, 0);
    for (let k = 0; k < members.length; k++) {
      const entity = members[k];
      if (!(secretion[entity] >= 0 && uptake[entity] >= 0 && secretion[entity] + uptake[entity] < Infinity))
        this.#refuse(entity, ['Secretion', 'Uptake']);
      cornersAround(grid, x[entity], y[entity], z[entity], corners);
      if (secretion[entity] > 0) deposit(this.#released, corners, secretion[entity]);
      if (uptake[entity] > 0) deposit(this.#cleared, corners, uptake[entity]);
    }
  }

  #gatherFaces(time: number): void {
    const { volume, spacing } = this.grid;
    const [entering, leaking] = [this.#entering.fill(0), this.#leaking.fill(0)];
    for (const face of this.#faces) {
      const { axis, nodes, points, profile, label, resistance } = face;
      const area = volume / spacing[axis];
      const conductance = area * this.#solver.conductance(face, spacing[axis] / 2);
      const factor = resistance === Infinity ? area : conductance;
      for (let k = 0; k < nodes.length; k++) {
        entering[nodes[k]] += factor * valueOfProfile(label, profile, points[k], time);
        leaking[nodes[k]] += conductance;
      }
    }
  }

  /** Gives the total supply. */
  #assemble(dt: number): number {
    const { count, volume } = this.grid;
    const { places, loss, supply, solution } = this.#solver;
    const [released, entering, cleared] = [this.#released, this.#entering, this.#cleared];
    const levels = nodeValues(this.sim, this.substance);
    const [storage, decaying] = [volume / dt, volume * (this.substance.options.decay ?? 0)];
    let supplied = 0;
    for (let n = 0; n < count; n++) {
      const p = places[n];
      solution[p] = levels[n];
      loss[p] = storage + decaying + cleared[n];
      supply[p] = storage * levels[n] + released[n] + entering[n];
      supplied += supply[p];
    }
    return supplied;
  }

  /**
   * The solution is scaled so that its residuals sum to 0, which balances the mass whatever the tolerance.
   * Gives the mean change of a node.
   */
  #store(dt: number, supplied: number): number {
    const { sim, substance } = this;
    const { count, volume } = this.grid;
    const { places, loss, solution } = this.#solver;
    const [released, entering, cleared, leaking] = [this.#released, this.#entering, this.#cleared, this.#leaking];
    const levels = nodeValues(sim, substance);
    let lost = 0;
    for (let n = 0; n < count; n++) lost += (loss[places[n]] + leaking[n]) * Math.max(solution[places[n]], 0);
    const scale = lost > 0 ? supplied / lost : 0;
    let [changed, rounded] = [0, 0];
    const flows = { secreted: 0, takenUp: 0, decayed: 0, entered: 0 };
    for (let n = 0; n < count; n++) {
      const level = scale * Math.max(solution[places[n]], 0);
      changed += Math.abs(level - levels[n]);
      levels[n] = level;
      rounded += levels[n] - level;
      flows.secreted += released[n];
      flows.takenUp += cleared[n] * level;
      flows.decayed += level;
      flows.entered += entering[n] - leaking[n] * level;
    }
    flows.decayed *= volume * (substance.options.decay ?? 0);
    const ledger = ledgerOf(sim, substance);
    for (const key of Object.keys(flows) as (keyof typeof flows)[]) ledger[key] += dt * flows[key];
    if (sim.precision === 'f32') this.#checkRounding(volume * rounded, supplied * dt);
    return changed / count;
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
