// The clock of a PhysiCell run, and the cells' comings and goings.
//
// PhysiCell counts ticks of dt_diffusion. In each it diffuses and secretes, and then runs the phenotype and the
// mechanics if they are due, as both are at t = 0. One step of the engine spans the ticks up to the next at which
// either may be due, which is usually dt_mechanics.

import { type Arrival, brief, Cell, Dying, type Entity, InputError, plugin, Vitality } from '../../../engine.ts';
import { DEATH_NAMES } from '../read/cycles.ts';
import type { Project } from '../read/project.ts';
import { unknown } from '../read/settings.ts';
import { die, divide, inherit, remove, resize, startCell, takeType } from './life.ts';
import { PROJECT, Tissue } from './tissue.ts';

/** Times closer than this many ticks are the same. */
export const SAME_TICK = 1e-6;
export const POSITION = ['x', 'y', 'z'];
/** The fields that plain code here writes and that others' kernels may read, beside the behaviours. */
const WRITTEN = [
  'type',
  'vitality',
  'radius',
  'volume',
  'nuclearVolume',
  'cyclePhase',
  'phaseTime',
  'damage',
  'frozen',
  'attackTarget',
];

type Process = 'mechanics' | 'phenotype';

/** The ticks between two runs of a process: the fewest that exceed its step less half a tick. */
export function periodOf({ steps }: Project, process: Process): number {
  return Math.max(1, Math.floor(steps[process] / steps.diffusion - 0.5) + 1);
}

/** The time that a run of a process covers: its full step at first, and then the time since the last. */
export function spanOf({ project, due }: Tissue, process: Process): number {
  return due.tick === 0 ? project.steps[process] : periodOf(project, process) * project.steps.diffusion;
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

function stepOf(project: Project): number {
  return brief(
    commonDivisor(periodOf(project, 'mechanics'), periodOf(project, 'phenotype')) * project.steps.diffusion,
    14,
  );
}

/** Call it after changing cells in any way but moving them. */
export function noteChanges(tissue: Tissue): void {
  tissue.touch([...WRITTEN, ...POSITION, ...tissue.project.words.names]);
  tissue.revision++;
}

/** Set while the mechanics of a tick waits for the next step, so that it finds the cells that were just born. */
export const waitingIn = ({ sim }: Tissue): { mechanics: boolean } =>
  sim.state('physicell waiting', { mechanics: false });

/** PhysiCell's codes of the phases of death start at 100. */
const vitalityIn = (code: number): number => (code < 100 ? 0 : code === 100 ? 1 : 2);

/** Acts on the type, vitality, volume or radius that a model's own code has given a cell. */
function reconcile(tissue: Tissue, cell: Entity): void {
  const { type, $knownType, vitality, cyclePhase, volume, $knownVolume, radius, $knownRadius } = tissue.state;
  const wasDead = vitalityIn(cyclePhase[cell]) > 0;
  if (type[cell] !== $knownType[cell]) {
    if (wasDead || !tissue.project.definitions[type[cell]])
      tissue.fail(cell, `was given the type ${type[cell]}, but is dead or there is no such type`);
    const given = vitality[cell];
    vitality[cell] = 0;
    takeType(tissue, cell, type[cell]);
    vitality[cell] = given;
  }
  if (wasDead ? vitality[cell] !== vitalityIn(cyclePhase[cell]) : vitality[cell] < 0 || vitality[cell] > 2)
    tissue.fail(cell, `cannot take the vitality ${vitality[cell]}. Only a live cell can be given 1 or 2`);
  if (!wasDead && vitality[cell] !== 0) die(tissue, cell, vitality[cell]);
  if (volume[cell] === $knownVolume[cell] && radius[cell] === $knownRadius[cell]) return;
  const wanted =
    volume[cell] === $knownVolume[cell] ? (4 / 3) * Math.PI * radius[cell] * radius[cell] * radius[cell] : volume[cell];
  if (!(wanted > 0 && wanted < Infinity)) tissue.fail(cell, `was given a volume of ${wanted}, which must be above 0`);
  resize(tissue, cell, wanted, false);
}

function reconcileAll(tissue: Tissue): void {
  const { members } = tissue;
  const { type, $knownType, vitality, cyclePhase, volume, $knownVolume, radius, $knownRadius } = tissue.state;
  let hasChanged = false;
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    const isSameSize = volume[cell] === $knownVolume[cell] && radius[cell] === $knownRadius[cell];
    if (isSameSize && type[cell] === $knownType[cell] && vitality[cell] === vitalityIn(cyclePhase[cell])) continue;
    reconcile(tissue, cell);
    hasChanged = true;
  }
  if (hasChanged) noteChanges(tissue);
}

/** A cell that a model spawns starts as its definition says, but for the values that it was given. */
function welcome(tissue: Tissue, { entity: cell, given, cause, time }: Arrival): void {
  const { sim } = tissue;
  tissue.follow();
  if (tissue.state.$knownType[cell] >= 0) return;
  const names =
    cause === 'clone'
      ? [...given, 'volume', 'vitality', ...tissue.fields.Phenotype.fields.map(({ name }) => name)]
      : given;
  const kept = Object.fromEntries(names.map((name) => [name, sim.get(cell, name)]));
  tissue.state.vitality[cell] = 0;
  startCell(tissue, cell);
  const size = kept.volume ?? (4 / 3) * Math.PI * kept.radius * kept.radius * kept.radius;
  if (size > 0) resize(tissue, cell, size, cause !== 'clone');
  const { volume: _, radius: __, ...rest } = kept;
  sim.set(cell, { born: time, ...rest });
  reconcile(tissue, cell);
}

function handleEvents(tissue: Tissue): void {
  const { sim, project } = tissue;
  const names = project.definitions.map(({ name }) => name);
  const on = (kind: string, act: (cell: Entity, payload: unknown) => void): void =>
    sim.on(kind, ({ entity, payload }) => {
      tissue.follow();
      if (!sim.has(entity, tissue.fields.Phenotype)) return;
      reconcile(tissue, entity);
      if (kind === 'death' || tissue.state.vitality[entity] === 0) act(entity, payload);
    });
  on('division', (cell) => divide(tissue, cell));
  on('death', (cell) => remove(tissue, cell, 'died'));
  for (const [k, kind] of DEATH_NAMES.entries()) on(kind, (cell) => die(tissue, cell, k + 1));
  on('differentiation', (cell, name) => {
    const type = typeof name === 'number' && names[name] ? name : names.indexOf(String(name));
    if (type < 0)
      throw new InputError(`In the payload of a differentiation, ${unknown('cell type', String(name), names)}`);
    takeType(tissue, cell, type);
  });
}

/** Cells with a PhysiCell phenotype. It handles the events division, apoptosis, necrosis, death and differentiation. */
export const physicellCells = plugin({
  name: 'physicell-cells',
  stage: 'motion',
  options: { project: PROJECT },
  serves: () => [Cell, Vitality, Dying, 'division', 'death', 'differentiation', ...DEATH_NAMES],
  check(sim, { project }) {
    const parts = stepOf(project) / sim.dt;
    if (parts < 0.5 || Math.abs(parts - Math.round(parts)) > 1e-9)
      throw new InputError(
        `This project needs a dt that divides ${stepOf(project)}; got ${sim.dt}. Set its steps in its settings.`,
      );
    const rival = sim.plugins.find(({ name }) => ['cells', 'cell-death', 'cycle', 'growth'].includes(name));
    if (rival)
      throw new InputError(
        `A PhysiCell project moves, grows and kills its own cells. Remove the plugin "${rival.name}".`,
      );
  },
  build(sim, { project }) {
    const tissue = Tissue.of(sim, project);
    const [{ due }, waiting] = [tissue, waitingIn(tissue)];
    const [mechanics, phenotype] = [periodOf(project, 'mechanics'), periodOf(project, 'phenotype')];
    const watched = ['type', 'vitality', 'radius', 'volume', ...project.words.names];
    if (!sim.isDtGiven) sim.dt = stepOf(project);
    sim.register(Dying);
    sim.require(Cell, tissue.Cell);
    sim.categorise(
      'type',
      project.definitions.map(({ name }) => ({ name, components: [], values: {} })),
    );
    sim.onAdd(tissue.fields.Phenotype, (arrival) => welcome(tissue, arrival), { uses: 'entity' });
    sim.onDivision(tissue.fields.Phenotype, ({ mother, daughters }) => inherit(tissue, mother, daughters));
    handleEvents(tissue);
    const seen = { revision: -1, version: -1 };
    sim.addSystem({
      ...{ name: 'physicell-clock', phase: 'neighbours', uses: ['fx', 'fy', 'fz'] },
      run(_, { time }) {
        tissue.follow();
        if (seen.revision !== sim.revision || seen.version !== tissue.version(watched)) {
          tissue.enlist();
          reconcileAll(tissue);
          Object.assign(seen, { revision: sim.revision, version: tissue.version(watched) });
        }
        const { fx, fy, fz } = tissue.state;
        const end = (tissue.members.at(-1) ?? 0) + 1;
        fx.fill(0, 0, end);
        fy.fill(0, 0, end);
        if (project.domain.dimensions === 3) fz.fill(0, 0, end);
        const ticks = time / project.steps.diffusion;
        due.tick = Math.floor(ticks + SAME_TICK);
        const isOnTick = ticks - due.tick < SAME_TICK;
        due.phenotype = isOnTick && due.tick % phenotype === 0;
        due.mechanics = waiting.mechanics || (isOnTick && due.tick % mechanics === 0);
        waiting.mechanics = false;
      },
    });
  },
});
