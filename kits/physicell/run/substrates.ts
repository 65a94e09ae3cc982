// The substrates, and their exchange with cells. In each tick, after diffusion, every cell in turn updates its voxel by
//   c = (c + w S T) / (1 + w (S + U)) + E dt / W,   w = V dt / W,
// for secretion rate S, target T, uptake rate U, export E, and the volumes V of the cell and W of the voxel.
// These maps are linear, so those of one voxel are composed once, and a tick costs nothing for each cell.

import { AXES, param, plugin } from '../../../engine.ts';
import { type Domain, type Substrate, voxelCount, voxelVolume } from '../read/microenvironment.ts';
import { POSITION, periodOf, SAME_TICK } from './cells.ts';
import { Microenvironment } from './microenvironment.ts';
import { type Exchange, type Folding, type Held, SplitSolver, type Stepper } from './split-solver.ts';
import { PROJECT, Tissue } from './tissue.ts';
import { unsplitStepper } from './unsplit-solver.ts';

/** The cells that exchange one substrate, by their place among the members, each with its map c += loss c + offset. */
interface Exchangers {
  readonly count: number;
  readonly ranks: Int32Array;
  readonly loss: Float64Array;
  readonly offset: Float64Array;
  readonly hasSource: boolean;
}

/** Faces are assigned in order. On a shared edge, a later one that is held for any substrate decides for all. */
function heldVoxels(domain: Domain, { rows, plane }: Folding, substrates: readonly Substrate[], s: number): Held {
  const { size } = domain;
  const levels = new Map<number, number | undefined>();
  for (let face = 0; face < 6; face++) {
    if (substrates.every(({ faces }) => faces[face] === undefined)) continue;
    const [axis, at] = [face >> 1, [0, 0, 0]];
    const [across, up] = [(axis + 1) % 3, (axis + 2) % 3];
    at[axis] = (face % 2) * (size[axis] - 1);
    for (at[up] = 0; at[up] < size[up]; at[up]++)
      for (at[across] = 0; at[across] < size[across]; at[across]++)
        levels.set(2 * at[0] + rows[at[1]] + plane * at[2], substrates[s].faces[face]);
  }
  const places = [...Int32Array.from(levels.keys()).sort()].filter((place) => levels.get(place) !== undefined);
  return { places, values: places.map((place) => levels.get(place) as number) };
}

/** For the unsplit solver, each map is in terms of the new c and not of the old. */
function exchangersOf(tissue: Tissue, s: number, isSplit: boolean): Exchangers {
  const [{ members, values, project }, { volume, frozen, $gone }] = [tissue, tissue.state];
  const [secretion, target, uptake, exported] = (['secretion', 'target', 'uptake', 'export'] as const).map(
    (key) => values[project.words.at[key] + s],
  );
  const perVoxel = project.steps.diffusion / voxelVolume(project.domain);
  const [ranks, loss, offset] = [
    new Int32Array(members.length),
    new Float64Array(members.length),
    new Float64Array(members.length),
  ];
  let count = 0;
  let hasSource = false;
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    if ((secretion[cell] === 0 && uptake[cell] === 0 && exported[cell] === 0) || frozen[cell] || $gone[cell]) continue;
    const weight = perVoxel * volume[cell];
    const cleared = weight * (secretion[cell] + uptake[cell]);
    ranks[count] = k;
    const scale = isSplit ? 1 / (1 + cleared) : 1;
    loss[count] = -cleared * scale;
    offset[count] = weight * secretion[cell] * target[cell] * scale + perVoxel * exported[cell];
    if (!(cleared >= 0 && Number.isFinite(loss[count] + offset[count])))
      tissue.fail(
        cell,
        `has a rate for ${project.substrates[s].name} that is negative or not finite. Check what sets it`,
      );
    hasSource ||= offset[count] !== 0;
    count++;
  }
  return { count, ranks, loss, offset, hasSource };
}

/** Diffusion and exchange of all substrates. */
class Transport {
  /** For each member: the place of its voxel, and that voxel's number among the occupied ones. */
  #placeOf = new Int32Array();
  #entryOf = new Int32Array();
  #located = -1;
  #outside = 0;
  #composed: Exchangers[] | undefined;
  readonly #entryAt: Int32Array;
  readonly #exchanges: Exchange[];
  readonly #steppers: Stepper[];
  readonly #isFed: boolean[];
  readonly #exchangers: () => Exchangers[];
  readonly #fields: Microenvironment;

  constructor(
    private readonly tissue: Tissue,
    private readonly isSplit: boolean,
  ) {
    const [{ workspace }, { domain, substrates, steps }] = [tissue.sim, tissue.project];
    this.#fields = Microenvironment.of(tissue);
    const [{ folding, arrays }, voxels] = [this.#fields, voxelCount(domain)];
    const [places, solver] = [
      workspace.allocate(Int32Array, voxels),
      isSplit && new SplitSolver(workspace, domain, steps.diffusion),
    ];
    const held = substrates.map((_, s) => heldVoxels(domain, folding, substrates, s));
    this.#entryAt = new Int32Array(folding.length);
    this.#exchanges = substrates.map(() => {
      const [gain, offset, sums] = [0, 1, 2].map(() => workspace.allocate(Float64Array, voxels));
      return { count: 0, places, gain, offset, sums };
    });
    this.#steppers = substrates.map((substrate, s) => {
      const parts = [substrate, arrays[s], held[s], this.#exchanges[s]] as const;
      return solver ? solver.stepper(...parts) : unsplitStepper(workspace, domain, steps.diffusion, ...parts);
    });
    this.#isFed = held.map(({ values }) => values.some((value) => value !== 0));
    this.#exchangers = tissue.cached(() => substrates.map((_, s) => exchangersOf(tissue, s, isSplit)));
  }

  /** Only the unsplit solver gives a promise. */
  advance(ticks: number, first = 0): Promise<void> | undefined {
    this.#locate();
    const exchangers = this.#exchangers();
    if (exchangers !== this.#composed) this.#compose(exchangers);
    for (let s = first; s < exchangers.length; s++) {
      if (!this.#isFed[s] && !exchangers[s].hasSource && isBlank(this.#fields.arrays[s])) continue;
      const exchange = this.#exchanges[s];
      exchange.sums.fill(0, 0, exchange.count);
      const solving = this.#steppers[s](ticks);
      if (solving)
        return solving.then(() => this.#credit(s, exchangers[s], ticks)).then(() => this.advance(ticks, s + 1));
      this.#credit(s, exchangers[s], ticks);
    }
    return undefined;
  }

  /** Copies to each cell the concentrations in its voxel. */
  sense(): void {
    const { members, levels, fields } = this.tissue;
    this.#locate();
    const placeOf = this.#placeOf;
    for (let s = 0; s < levels.length; s++) {
      const level = levels[s];
      const c = this.#fields.arrays[s];
      for (let k = 0; k < members.length; k++) level[members[k]] = c[placeOf[k]];
    }
    this.tissue.touch(fields.levels);
    this.tissue.touch(fields.amounts);
  }

  /** Finds each cell's voxel. The maps are composed anew if one has changed, and made anew if a cell has left the box. */
  #locate(): void {
    const { tissue } = this;
    if (tissue.revision + tissue.version(POSITION) === this.#located) return;
    const { members } = tissue;
    const { frozen } = tissue.state;
    if (this.#placeOf.length !== members.length)
      [this.#placeOf, this.#entryOf] = [new Int32Array(members.length), new Int32Array(members.length)];
    if (this.#fields.locate(this.#placeOf)) this.#composed = undefined;
    const outside = sumOver(members, frozen);
    if (outside !== this.#outside) tissue.revision++;
    this.#outside = outside;
    this.#located = tissue.revision + tissue.version(POSITION);
  }

  #compose(exchangers: Exchangers[]): void {
    const occupied = numberVoxels(this.#placeOf, this.#entryOf, this.#entryAt, this.#exchanges[0].places);
    for (const [s, exchange] of this.#exchanges.entries()) {
      exchange.count = exchangers[s].count > 0 ? occupied : 0;
      compose(exchange, exchangers[s], this.#entryOf, this.isSplit);
    }
    this.#composed = exchangers;
  }

  /** The sum over the ticks of what a voxel held before each cell's turn tells what that cell took from it. */
  #credit(s: number, { count, ranks, loss, offset }: Exchangers, ticks: number): void {
    const { tissue, isSplit } = this;
    if (!tissue.project.tracksUptake) return;
    const { members } = tissue;
    const { sums } = this.#exchanges[s];
    const amount = tissue.amounts[s];
    const entryOf = this.#entryOf;
    const voxel = voxelVolume(tissue.project.domain);
    for (let k = 0; k < count; k++) {
      const entry = entryOf[ranks[k]];
      const change = loss[k] * sums[entry] + ticks * offset[k];
      if (isSplit) sums[entry] += change;
      amount[members[ranks[k]]] -= voxel * change;
    }
  }
}

/** Lists the occupied voxels in `places`, gives each member its voxel's number there, and gives their count. */
function numberVoxels(placeOf: Int32Array, entryOf: Int32Array, entryAt: Int32Array, places: Int32Array): number {
  let occupied = 0;
  for (let k = 0; k < placeOf.length; k++) {
    const place = placeOf[k];
    if (!(entryAt[place] < occupied && places[entryAt[place]] === place)) {
      places[occupied] = place;
      entryAt[place] = occupied++;
    }
    entryOf[k] = entryAt[place];
  }
  return occupied;
}

function compose(
  voxels: Exchange,
  { count, ranks, loss, offset: own }: Exchangers,
  entryOf: Int32Array,
  isSplit: boolean,
): void {
  const gain = voxels.gain.fill(Number(isSplit), 0, voxels.count);
  const offset = voxels.offset.fill(0, 0, voxels.count);
  for (let k = 0; k < count; k++) {
    const entry = entryOf[ranks[k]];
    gain[entry] += isSplit ? loss[k] * gain[entry] : -loss[k];
    offset[entry] += isSplit ? loss[k] * offset[entry] + own[k] : own[k];
  }
}

/** A long loop has a function to itself, or V8 would drop its optimised code on leaving it, at every call. */
function sumOver(members: Int32Array, column: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < members.length; k++) sum += column[members[k]];
  return sum;
}

function isBlank(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) return false;
  return true;
}

export const SOLVER = param.choice(['split', 'unsplit'], {
  default: 'split',
  about: "PhysiCell's scheme, which splits diffusion by axis and from the cells, or one implicit solve of it all",
});

/** Diffusion, decay, secretion and uptake. The first tick of a step comes before the cells act, and the others after. */
export const physicellSubstrates = plugin({
  name: 'physicell-substrates',
  stage: 'mechanics',
  options: { project: PROJECT, solver: SOLVER },
  build(sim, { project, solver }) {
    const tissue = Tissue.of(sim, project);
    const [{ due }, { domain, substrates, steps }, fields] = [tissue, project, Microenvironment.of(tissue)];
    if (substrates.length === 0) return;
    const [transport, done] = [new Transport(tissue, solver === 'split'), sim.state('physicell ticks', { count: 0 })];
    const [mechanics, phenotype] = [periodOf(project, 'mechanics'), periodOf(project, 'phenotype')];
    const advanceTo = (end: number): Promise<void> | undefined => {
      tissue.follow();
      const ticks = end - Math.max(done.count, due.tick);
      done.count = Math.max(done.count, end);
      return ticks > 0 ? transport.advance(ticks) : undefined;
    };
    sim.addSystem({
      ...{ name: 'physicell-first-diffusion', phase: 'neighbours', uses: [] },
      run: () => (due.phenotype || due.mechanics) && advanceTo(due.tick + 1),
    });
    sim.addSystem({
      ...{ name: 'physicell-diffusion', phase: 'behaviour', derived: true, uses: [] },
      run(_, { time, dt }) {
        if (dt > 0 && due.mechanics && (due.tick % phenotype) + mechanics >= phenotype)
          for (const [s, copy] of fields.earlier.entries()) copy?.set(fields.arrays[s]);
        if (dt === 0) tissue.enlist();
        const solving = dt > 0 ? advanceTo(Math.ceil(time / steps.diffusion - SAME_TICK)) : undefined;
        return solving ? solving.then(() => transport.sense()) : transport.sense();
      },
    });
    const [origin, spacing, size] = [
      AXES.map((_, k) => domain.min[k] + domain.spacing[k] / 2),
      domain.spacing,
      domain.size,
    ] as [number, number, number][];
    for (const [s, { name, unit }] of substrates.entries())
      sim.addRaster({ name, unit, origin, spacing, size, plane: (k) => fields.unfolded(s, k, k + 1) });
  },
});
