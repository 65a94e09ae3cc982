// The phenotype step. Each cell in turn may transform, and then follows its rules, grows, repairs damage, may die and
// may leave its phase. Divisions and removals come after all cells have had their turn.

import { type Entity, plugin, portableMath, type Random } from '../../../engine.ts';
import { DEATH_NAMES } from '../read/cycles.ts';
import { respond } from '../read/rules-table.ts';
import type { Signal } from '../read/vocabulary.ts';
import { noteChanges, spanOf, waitingIn } from './cells.ts';
import { recordedNeighbours } from './contacts.ts';
import { die, divide, enterPhase, remove, sumVolume, takeType } from './life.ts';
import { Microenvironment } from './microenvironment.ts';
import { happens, PROJECT, Tissue } from './tissue.ts';

function signalReader(tissue: Tissue): (signal: Signal, cell: Entity) => number {
  const [{ project, due }, fields, found] = [tissue, Microenvironment.of(tissue), [] as Entity[]];
  return ({ kind, index }, cell) => {
    const { state } = tissue;
    switch (kind) {
      case 'level':
        return fields.levelAt(index, cell);
      case 'inside':
        return tissue.amounts[index][cell] / state.volume[cell];
      case 'gradient':
        return Math.sqrt(fields.gradientAt(index, cell, due.tick > 0).reduce((sum, part) => sum + part * part, 0));
      case 'contact':
        return recordedNeighbours(tissue, cell, found).reduce(
          (sum, other) => sum + Number(state.type[other] === index),
          0,
        );
      case 'contactState':
        return recordedNeighbours(tissue, cell, found).reduce(
          (sum, other) => sum + ((index >> state.vitality[other]) & 1),
          0,
        );
      case 'custom':
        return tissue.values[project.words.at.custom + index][cell];
      case 'vitality':
        return (index >> state.vitality[cell]) & 1;
      case 'delivered':
        return state.$delivered[cell];
      case 'attackTime':
        return state.$attackTime[cell];
      case 'attacking':
        return Number(state.attackTarget[cell] !== 0);
      case 'time':
        return due.tick * project.steps.diffusion;
      case 'zero':
        return 0;
      default:
        return state[kind][cell];
    }
  };
}

/** One forward Euler step of the fluid and the two solids towards their targets. */
function grow(tissue: Tissue, cell: Entity, dt: number): void {
  const { volume, nuclearVolume, $fluid, $nuclearSolid, $cytoplasmicSolid, $nuclearTarget, $calcified } = tissue.state;
  const { $fluidTarget, $ratio, $fluidRate, $nuclearRate, $cytoplasmicRate, $calcificationRate } = tissue.state;
  relax($fluid, cell, $fluidTarget[cell] * volume[cell], dt * $fluidRate[cell]);
  relax($nuclearSolid, cell, $nuclearTarget[cell], dt * $nuclearRate[cell]);
  relax($cytoplasmicSolid, cell, $ratio[cell] * $nuclearTarget[cell], dt * $cytoplasmicRate[cell]);
  relax($calcified, cell, 1, dt * $calcificationRate[cell]);
  nuclearVolume[cell] = $nuclearSolid[cell] + $fluid[cell] * (nuclearVolume[cell] / volume[cell] || 0);
  sumVolume(tissue, cell);
}

function relax(column: Float64Array, cell: Entity, target: number, share: number): void {
  column[cell] = Math.max(column[cell] + share * (target - column[cell]), 0);
}

/** Makes at most one transition, and says what the cell is then due for. */
function advancePhase(tissue: Tissue, cell: Entity, dt: number, random: Random): 'division' | 'removal' | undefined {
  const { state, values, project } = tissue;
  const [vitality, phase] = [state.vitality[cell], state.$phaseIndex[cell]];
  const { cycle, deaths } = project.definitions[state.type[cell]];
  const { isFixed, rates } = vitality === 0 ? cycle : project.deaths[vitality - 1];
  const rate = vitality === 0 ? values[project.words.at.exit + phase][cell] : rates[phase];
  state.phaseTime[cell] += dt;
  const isSwelling = vitality === 2 && phase === 0;
  if (isSwelling && state.volume[cell] < state.$rupture[cell]) return undefined;
  if (!(isFixed[phase] ? state.phaseTime[cell] > 1 / rate - dt / 2 : happens(random, rate * dt))) return undefined;
  if (vitality !== 0 && !isSwelling) return 'removal';
  const next = (phase + 1) % rates.length;
  enterPhase(tissue, cell, next);
  if (isSwelling) {
    state.$fluidTarget[cell] = 0;
    state.$fluidRate[cell] = deaths[1].lysed_fluid_change_rate;
    return undefined;
  }
  if (next === cycle.growsIn) state.$nuclearTarget[cell] *= 2;
  return phase === cycle.dividesAfter ? 'division' : undefined;
}

/** The number of the first of these rates at which an event happens, or -1. */
function firstEvent(
  { values }: Tissue,
  cell: Entity,
  first: number,
  count: number,
  dt: number,
  random: Random,
): number {
  for (let k = 0; k < count; k++) if (happens(random, dt * values[first + k][cell])) return k;
  return -1;
}

function applyRules(tissue: Tissue, cell: Entity, read: (signal: Signal, cell: Entity) => number): void {
  const { state, values, project } = tissue;
  const isDead = state.vitality[cell] !== 0;
  for (const rule of project.rules[state.type[cell]]) {
    if (isDead && !rule.appliesToDead) continue;
    const value = respond(rule, rule.base, read, cell, isDead, portableMath);
    if (!Number.isFinite(value))
      tissue.fail(cell, `has a negative signal, for which the rule at ${rule.place} has no value`);
    values[rule.behaviour][cell] = value;
  }
}

/** Transformation, rules, volume, damage, death, the cycle and division, once in dt_phenotype. */
export const physicellPhenotype = plugin({
  name: 'physicell-phenotype',
  stage: 'links',
  options: { project: PROJECT },
  build(sim, { project }) {
    const tissue = Tissue.of(sim, project);
    const [{ due }, { at }, waiting] = [tissue, project.words, waitingIn(tissue)];
    const [random, read] = [sim.random('physicell phenotype'), signalReader(tissue)];
    const advance = (cell: Entity, dt: number): ReturnType<typeof advancePhase> => {
      const { state, values } = tissue;
      const type =
        state.vitality[cell] === 0
          ? firstEvent(tissue, cell, at.transform, project.definitions.length, dt, random)
          : -1;
      if (type >= 0) takeType(tissue, cell, type);
      applyRules(tissue, cell, read);
      grow(tissue, cell, dt);
      state.damage[cell] =
        (state.damage[cell] + dt * values[at.damageRate][cell]) / (1 + dt * values[at.repairRate][cell]);
      const death = state.vitality[cell] === 0 ? firstEvent(tissue, cell, at.apoptosis, 2, dt, random) : -1;
      if (death >= 0) die(tissue, cell, death + 1);
      return advancePhase(tissue, cell, dt, random);
    };
    sim.addSystem({
      ...{ name: 'physicell-phenotype', phase: 'neighbours', shortens: true, uses: [] },
      run() {
        if (!due.phenotype) return;
        tissue.follow();
        const [dt, fates] = [spanOf(tissue, 'phenotype'), { division: [] as Entity[], removal: [] as Entity[] }];
        for (const cell of tissue.members) {
          const fate = tissue.state.frozen[cell] ? undefined : advance(cell, dt);
          if (fate) fates[fate].push(cell);
        }
        for (const cell of fates.division) divide(tissue, cell);
        for (const cell of fates.removal) remove(tissue, cell, DEATH_NAMES[tissue.state.vitality[cell] - 1]);
        noteChanges(tissue);
        if (fates.division.length + fates.removal.length === 0) return;
        // The engine applies births and removals at the end of a step, and this tick's mechanics must come after them.
        [waiting.mechanics, due.mechanics] = [due.mechanics, false];
        sim.shortenStep(project.steps.diffusion / 2);
      },
    });
  },
});
