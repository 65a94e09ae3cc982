import { GridNode } from '../../components/solid.ts';
import {
  checkNumber,
  InputError,
  type OptionsOf,
  type ParamValues,
  param,
  plugin,
  type Simulation,
  type System,
} from '../../src/engine.ts';
import { solid, specimenOf } from '../../systems/solid/solid.ts';
import type { Specimen } from '../../systems/solid/specimen.ts';
import { BY_AXIS } from '../../systems/solid/supports.ts';

export const SPECIMEN_ENDS = ['clamped', 'sliding', 'one-clamped'] as const;
export const SPECIMEN_SIDES = ['free', 'confined'] as const;

type Strain = number | ((time: number) => number);

const OPTIONS = {
  strain: param.value<Strain>({
    about:
      'The nominal strain along y at time 1, negative for compression; or the strain at each time, starting from 0',
    expected: 'a finite number above -1, or a function of time',
    accepts: (value) => typeof value === 'function' || (Number.isFinite(value) && (value as number) > -1),
  }),
  steps: param.number({ default: 5, integer: true, min: 1, about: 'Load steps in each unit of time' }),
  ends: param.choice(SPECIMEN_ENDS, {
    default: 'clamped',
    about: 'A sliding end is held along y alone. `one-clamped` clamps the end at y = 0',
  }),
  sides: param.choice(SPECIMEN_SIDES, { default: 'free', about: 'Confined sides slide along rigid walls' }),
};

/** The start and each load step since. */
export interface LoadCurve {
  strain: number[];
  /** Along y, positive in tension. */
  force: number[];
}

export function loadCurve(sim: Simulation): LoadCurve {
  specimenOf(sim).checkSolved();
  return sim.state('solid.curve', { strain: [0], force: [0] });
}

/** Holds the ends, and moves every node as a uniform stretch would: by `rate` times its height on the grid. */
function load(sim: Simulation, specimen: Specimen, rate: number, { ends, sides }: ParamValues<typeof OPTIONS>): void {
  const { nodes, body } = specimen;
  const { lattice, corner } = body;
  const columns = sim.columns(GridNode);
  const { touched, moveY, heldY } = columns;
  let top = 0;
  const firstRow: number[] = [];
  lattice.forEachNode((node, _, _x, y) => {
    if (!touched[nodes[node]]) return;
    top = Math.max(top, y);
    if (y === 0) firstRow.push(node);
  });
  const across = lattice.dimensions === 3 ? [0, 2] : [0];
  const heldAcross = across.map((axis) => columns[BY_AXIS.held[axis]]);
  const [wallX, wallZ] = [0, 2].map((axis) => lattice.nodes[axis] - 1 - corner[axis]);
  lattice.forEachNode((node, _, x, y, z) => {
    const entity = nodes[node];
    moveY[entity] = rate * (specimen.placeOf(y, 1) - body.origin[1]);
    if (y === 0 || y === top) heldY[entity] = 1;
    if (y === 0 ? ends !== 'sliding' : y === top && ends === 'clamped') for (const held of heldAcross) held[entity] = 1;
    if (sides === 'free') return;
    if (x === corner[0] || x === wallX) columns.heldX[entity] = 1;
    if (lattice.dimensions === 3 && (z === corner[2] || z === wallZ)) columns.heldZ[entity] = 1;
  });
  if (ends !== 'sliding' || sides !== 'free') return;
  // The fewest supports that stop rigid motion, so that they carry no force. The second stops a turn about y.
  const { nx } = lattice.shape;
  const edge = firstRow.filter((node) => Math.floor(node / nx) === Math.floor(firstRow[0] / nx));
  for (const held of heldAcross) held[nodes[edge[0]]] = 1;
  if (lattice.dimensions === 3) columns.heldZ[nodes[edge[edge.length - 1]]] = 1;
}

/** The force with which the end at y = 0 is pulled. */
function endForce(sim: Simulation, { nodes, body: { lattice } }: Specimen): number {
  const { reactionY } = sim.columns(GridNode);
  const { nx, ny, nz } = lattice.shape;
  let sum = 0;
  for (let z = 0; z < nz; z++) for (let x = 0; x < nx; x++) sum -= reactionY[nodes[x + nx * ny * z]];
  return sum;
}

function strainOf(strain: Strain, time: number): number {
  return checkNumber(`The strain at t = ${time}`, typeof strain === 'function' ? strain(time) : strain * time, {
    above: -1,
  });
}

/**
 * Stretches or compresses the specimen along y, and records its `loadCurve`.
 *
 * @example
 * sim.use(tensileTest({ strain: 0.1, steps: 5 }));
 */
export const tensileTest = plugin({
  name: 'tensileTest',
  stage: 'coupling',
  options: OPTIONS,
  checkOptions({ strain }) {
    if (strainOf(strain, 0) !== 0)
      throw new InputError(`The strain must start from 0; at t = 0 it is ${strainOf(strain, 0)}.`);
  },
  needs: [solid],
  stepLimit: (_, { steps }) => ({ advised: 1 / steps }),
  build(sim, settings) {
    const specimen = specimenOf(sim);
    const strainAt = (time: number): number => strainOf(settings.strain, time);
    loadCurve(sim);
    let loadedFor: number | undefined;
    const run: System['run'] = (_, { time, dt }) => {
      load(sim, specimen, (strainAt(time + dt) - strainAt(time)) / (1 + strainAt(specimen.resetTime)), settings);
      loadedFor = dt;
    };
    sim.addSystem({ name: 'solid-load', phase: 'force', uses: [GridNode], run });
    // Cells in the specimen may have shortened the step since.
    sim.addSystem({
      name: 'solid-reload',
      phase: 'correction',
      before: 'solid-equilibrium',
      uses: [GridNode],
      run: (_, step) => loadedFor !== undefined && loadedFor !== step.dt && run(sim, step),
    });
    sim.addSystem({
      name: 'solid-reaction',
      phase: 'behaviour',
      uses: [GridNode],
      run() {
        loadedFor = undefined;
        const curve = loadCurve(sim);
        curve.strain.push(strainAt(sim.time));
        curve.force.push(endForce(sim, specimen));
      },
    });
  },
});

export type TensileTestOptions = OptionsOf<typeof tensileTest>;
