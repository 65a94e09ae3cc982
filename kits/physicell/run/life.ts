// What happens to a cell at one stroke: taking a type, division, death, removal, and swallowing another.

import { Dying, type Entity, portableMath, type Random } from '../../../engine.ts';
import { DEATH_NAMES } from '../read/cycles.ts';
import { radiusOf } from '../read/definitions.ts';
import { PhysiCell, Private } from './components.ts';
import type { Tissue } from './tissue.ts';

const PARTS = ['$fluid', '$nuclearSolid', '$cytoplasmicSolid'] as const;
const RESET_BY_TYPE = ['damage', 'attackTarget', '$delivered', '$motileX', '$motileY', '$motileZ'] as const;
const RESET_IN_DAUGHTER = ['$lastVx', '$lastVy', '$lastVz', 'pressure', '$contactsFrom', '$contactsTo'] as const;
const PRIVATE = Private.fields.map(({ name }) => name) as (keyof Tissue['state'])[];

/** Sets the volume to the sum of its parts, and the radius to match. */
export function sumVolume({ state }: Tissue, cell: Entity): void {
  const volume = state.$fluid[cell] + state.$nuclearSolid[cell] + state.$cytoplasmicSolid[cell];
  if (volume !== state.$knownVolume[cell]) state.$knownRadius[cell] = radiusOf(volume);
  state.volume[cell] = state.$knownVolume[cell] = volume;
  state.radius[cell] = state.$knownRadius[cell];
}

/** Scales every part of a cell to a new volume, and with `isTarget` also what it grows towards. */
export function resize(tissue: Tissue, cell: Entity, volume: number, isTarget: boolean): void {
  const { state } = tissue;
  const factor = volume / state.$knownVolume[cell];
  for (const part of PARTS) state[part][cell] *= factor;
  state.nuclearVolume[cell] *= factor;
  if (isTarget) state.$nuclearTarget[cell] *= factor;
  sumVolume(tissue, cell);
}

export function enterPhase({ state, project }: Tissue, cell: Entity, phase: number): void {
  const vitality = state.vitality[cell];
  const { codes } = vitality === 0 ? project.definitions[state.type[cell]].cycle : project.deaths[vitality - 1];
  state.$phaseIndex[cell] = phase;
  state.cyclePhase[cell] = codes[phase];
  state.phaseTime[cell] = 0;
}

/** The cell takes a definition afresh. It keeps its parts and their rates, its place, springs and conserved variables. */
export function takeType(tissue: Tissue, cell: Entity, type: number): void {
  const { state, values, project } = tissue;
  const { values: own, isConserved, volume } = project.definitions[type];
  const { custom } = project.words.at;
  const isNew = state.$knownType[cell] < 0;
  const wasConserved = project.definitions[state.$knownType[cell]]?.isConserved;
  for (let k = 0; k < own.length; k++) {
    if (isNew || k < custom || !(isConserved[k - custom] && wasConserved[k - custom])) values[k][cell] = own[k];
  }
  state.type[cell] = state.$knownType[cell] = type;
  state.$fluidTarget[cell] = volume.fluid_fraction;
  state.$nuclearTarget[cell] = (1 - volume.fluid_fraction) * volume.nuclear;
  // A cell without a nucleus has no target, and so loses its solids, as in PhysiCell.
  state.$ratio[cell] = volume.nuclear > 0 ? (volume.total - volume.nuclear) / volume.nuclear : 0;
  if (!isNew) for (const field of RESET_BY_TYPE) state[field][cell] = 0;
  enterPhase(tissue, cell, 0);
}

const nextCellId = ({ counters }: Tissue): number => counters.cellId++;

/** Gives a new cell all that its definition says. */
export function startCell(tissue: Tissue, cell: Entity): void {
  const { state, project } = tissue;
  const definition =
    project.definitions[state.type[cell]] ??
    tissue.fail(cell, `has the type ${state.type[cell]}, which is not defined`);
  const { total, nuclear, fluid_fraction: fraction, ...rates } = definition.volume;
  takeType(tissue, cell, state.type[cell]);
  state.$fluid[cell] = fraction * total;
  state.$nuclearSolid[cell] = (1 - fraction) * nuclear;
  state.$cytoplasmicSolid[cell] = (1 - fraction) * (total - nuclear);
  state.nuclearVolume[cell] = nuclear;
  state.$calcified[cell] = rates.calcified_fraction;
  setVolumeRates(tissue, cell, rates.fluid_change_rate, rates);
  sumVolume(tissue, cell);
  state.founder[cell] = state.founder[cell] < 0 ? state.id[cell] : state.founder[cell];
  state.cellId[cell] = nextCellId(tissue);
  tissue.freezeIfOutside(cell);
}

type SolidRates = Record<`${'cytoplasmic' | 'nuclear'}_biomass_change_rate` | 'calcification_rate', number>;

function setVolumeRates({ state }: Tissue, cell: Entity, fluid: number, rates: SolidRates): void {
  state.$fluidRate[cell] = fluid;
  state.$nuclearRate[cell] = rates.nuclear_biomass_change_rate;
  state.$cytoplasmicRate[cell] = rates.cytoplasmic_biomass_change_rate;
  state.$calcificationRate[cell] = rates.calcification_rate;
}

/** `vitality` is 1 for apoptosis and 2 for necrosis. */
export function die(tissue: Tissue, cell: Entity, vitality: number): void {
  const { state, values, project, sim } = tissue;
  const [{ at }, rates] = [project.words, project.definitions[state.type[cell]].deaths[vitality - 1]];
  state.vitality[cell] = vitality;
  enterPhase(tissue, cell, 0);
  for (let s = 0; s < project.substrates.length; s++) {
    values[at.secretion + s][cell] = values[at.export + s][cell] = 0;
    values[at.uptake + s][cell] *= 0.1;
  }
  state.$motileX[cell] = state.$motileY[cell] = state.$motileZ[cell] = 0;
  state.$nuclearTarget[cell] = state.$ratio[cell] = 0;
  state.$fluidTarget[cell] = vitality - 1;
  state.$rupture[cell] = rates.relative_rupture_volume * state.volume[cell];
  setVolumeRates(tissue, cell, rates.unlysed_fluid_change_rate, rates);
  sim.add(cell, Dying, {}, { cause: DEATH_NAMES[vitality - 1] });
}

export function remove(tissue: Tissue, cell: Entity, reason: string): void {
  tissue.state.$gone[cell] = 1;
  tissue.sim.destroy(cell, reason);
  tissue.revision++;
}

/** The internalised substrates and the conserved custom variables of a cell. */
function conserved({ project, state, values, amounts }: Tissue, cell: Entity): Float64Array[] {
  const { isConserved } = project.definitions[state.type[cell]];
  return [...amounts, ...values.slice(project.words.at.custom).filter((_, k) => isConserved[k])];
}

/** Eating turns all the prey's solids into cytoplasm. Fusion keeps the nuclei, and moves to the centre of volume. */
export function absorb(tissue: Tissue, cell: Entity, other: Entity, how: 'eaten' | 'fused'): void {
  const { state } = tissue;
  const add = (column: Float64Array, from = column): void => {
    column[cell] += from[other];
  };
  if (how === 'fused') {
    const share = state.volume[other] / (state.volume[cell] + state.volume[other]);
    for (const axis of [state.x, state.y, state.z]) axis[cell] += share * (axis[other] - axis[cell]);
    for (const column of [state.$nuclearSolid, state.nuclearVolume, state.$nuclearTarget, state.$nuclei]) add(column);
  } else add(state.$cytoplasmicSolid, state.$nuclearSolid);
  for (const column of [state.$fluid, state.$cytoplasmicSolid, ...conserved(tissue, cell)]) add(column);
  sumVolume(tissue, cell);
  remove(tissue, other, how);
}

/** The type that the new cell takes in an asymmetric division. */
function daughterType(tissue: Tissue, mother: Entity, random: Random): number {
  const { state, values, project } = tissue;
  const own = state.type[mother];
  const chances = project.definitions.map((_, type) => values[project.words.at.asymmetric + type][mother]);
  chances[own] -= Math.max(chances.reduce((sum, chance) => sum + chance) - 1, 0);
  if (chances[own] < -1e-12)
    tissue.fail(
      mother,
      "has probabilities of asymmetric division to other types that add up to more than 1. Lower them, or their rules' saturations",
    );
  let left = random.uniform();
  const drawn = chances.findIndex((chance) => {
    left -= chance;
    return left < 0;
  });
  return drawn < 0 ? own : drawn;
}

/** The first daughter keeps her mother's cellId. Volumes, targets and conserved amounts are halved. */
export function inherit(tissue: Tissue, mother: Entity, daughters: readonly Entity[]): void {
  tissue.follow();
  const { state, values, sim, project } = tissue;
  const [elder, younger] = daughters;
  for (const daughter of daughters) {
    for (const name of PRIVATE) state[name][daughter] = state[name][mother];
    for (const column of values) column[daughter] = column[mother];
    resize(tissue, daughter, state.$knownVolume[mother] / 2, true);
    for (const column of conserved(tissue, mother)) column[daughter] /= 2;
    state.$attackTime[daughter] = 0;
    tissue.freezeIfOutside(daughter);
  }
  for (const field of RESET_IN_DAUGHTER) state[field][younger] = 0;
  state.cellId[younger] = nextCellId(tissue);
  if (state.$attackTime[mother] > 0)
    for (const attacker of sim.linksOf(mother, PhysiCell)) state.attackTarget[attacker] = elder;
  const own = state.type[mother];
  const type = project.definitions[own].isAsymmetric
    ? daughterType(tissue, mother, sim.random('physicell asymmetry'))
    : own;
  if (type !== own) takeType(tissue, younger, type);
}

/** The new cell goes a radius along a random direction, and the old one half as far back. In 2D that direction loses its z. */
export function divide(tissue: Tissue, mother: Entity): void {
  const { sim, project, state } = tissue;
  const random = sim.random('physicell division');
  const [angle, draw] = [random.uniform(0, 2 * Math.PI), random.uniform()];
  const height = project.hasLegacyDivision ? portableMath.cos(Math.PI * draw) : 2 * draw - 1;
  const across = Math.sqrt(1 - height * height);
  const placed = (distance: number): Record<string, number> => ({
    x: state.x[mother] + distance * across * portableMath.cos(angle),
    y: state.y[mother] + distance * across * portableMath.sin(angle),
    z: project.domain.dimensions === 3 ? state.z[mother] + distance * height : 0,
  });
  sim.divide(mother, [placed(-state.radius[mother] / 2), placed(state.radius[mother])]);
  tissue.follow();
  tissue.state.$gone[mother] = 1;
}
