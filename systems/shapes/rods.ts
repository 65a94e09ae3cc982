// Rods: capsules that push each other with a force of stiffness x overlap, and turn under its torque. One of whole length
// l has the drag zeta l, and zeta l^3 / 12 against turning, as in CellModeller: Rudge, Steiner, Phillips and Haseloff
// 2012, https://doi.org/10.1021/sb300031n

import { Drag } from '../../components/motion.ts';
import { Rod } from '../../components/shapes.ts';
import {
  type Arrival,
  type Entity,
  InputError,
  type OptionsOf,
  type Point,
  param,
  plugin,
  plus,
  portableMath,
  rule,
  type Simulation,
  unit,
} from '../../src/engine.ts';
import { extremeOf } from '../cells/cell-types.ts';
import { cells } from '../cells/cells.ts';
import { orientation } from '../cells/orientation.ts';
import { adoptCells, limitFor, refuseDrags } from './adopt.ts';
import { confined, drawAxis } from './outline.ts';
import { ADHESIVE_GAP, addForces, visitContacts, Work } from './rod-forces.ts';
import { setShape } from './shape.ts';

const OPTIONS = {
  width: param.number({ default: 1, above: 0, unit: 'length', about: 'The diameter that rods start with' }),
  length: param.number({ optional: true, min: 0, unit: 'length', about: 'Their rodLength; by default the width' }),
  stiffness: param.number({ default: 20, above: 0, unit: 'force/length', about: 'The repulsion of a unit of overlap' }),
  adhesion: param.number({
    ...{ default: 0, min: 0, unit: 'force' },
    about: "The greatest attraction, times the types' factor of adhesion. It reaches a quarter of the width",
  }),
  tilt: param.number({
    default: 0.02,
    min: 0,
    max: 1,
    unit: 'rad',
    about: "Up to which a daughter's axis is turned at random",
  }),
};

type Sizes = Record<'radius' | 'rodLength' | 'rodRadius' | '$rodLength' | '$rodSize', number>;

/** A kernel helper: `radius` and `rodLength`, of which the one that has not changed is found from the other. */
function agreed(rod: Sizes, dimensions: number, math: Pick<Math, 'cbrt'>): [number, number] {
  // The side adds this much of a sphere's volume, or of a disc's area, for each radius of length.
  const [side, width] = [dimensions === 2 ? 2 / Math.PI : 3 / 4, rod.rodRadius];
  const [filled, ratio] = [1 + (side * rod.rodLength) / width, rod.radius / width];
  if (rod.rodLength === rod.$rodLength && rod.radius !== rod.$rodSize)
    return [rod.radius, (width * Math.max(ratio * ratio * (dimensions === 2 ? 1 : ratio) - 1, 0)) / side];
  if (rod.rodLength === 0 && rod.$rodLength === 0 && ratio < 1) return [rod.radius, 0];
  return [width * (dimensions === 2 ? Math.sqrt(filled) : math.cbrt(filled)), rod.rodLength];
}

function radiusOf({ space }: Simulation, rodRadius: number, rodLength: number): number {
  return agreed({ radius: 0, rodLength, rodRadius, $rodLength: -1, $rodSize: 0 }, space.dimensions, portableMath)[0];
}

const fieldsOf = <F extends string>(sim: Simulation, rod: Entity, fields: readonly F[]): Record<F, number> =>
  Object.fromEntries(fields.map((field) => [field, sim.get(rod, field)])) as Record<F, number>;

function addSizes(sim: Simulation): void {
  const params = { agreed, dimensions: sim.space.dimensions, ADHESIVE_GAP };
  const resize = rule({ name: 'rod-sizes', over: [Rod, Work], params }, (rod, p, step) => {
    if (!(rod.rodLength >= 0 && rod.radius > 0))
      step.fail('its rodLength must not be negative, and its radius must be above 0.');
    [rod.radius, rod.rodLength] = p.agreed(rod, p.dimensions, { cbrt: (value) => Math.cbrt(value) });
    [rod.$rodSize, rod.$rodLength] = [rod.radius, rod.rodLength];
    rod.$rodReach = rod.rodLength / 2 + (1 + p.ADHESIVE_GAP) * rod.rodRadius;
  });
  const prepare = rule({ name: 'rod-drags', over: [Rod, Work] }, (rod) => {
    rod.turnDrag = (rod.rodDrag * (rod.rodLength + 2 * rod.rodRadius) ** 3) / 12;
    [rod.$rodLoad, rod.$rodCrush] = [0, 0];
  });
  const drags = rule({ name: 'rod-drags', over: [Rod, Drag] }, (rod) => {
    rod.drag = rod.rodDrag * (rod.rodLength + 2 * rod.rodRadius);
  });
  const run = (): void => [resize, prepare, drags].forEach((kernel) => void sim.dispatch(kernel));
  sim.addSystem({ name: 'rod-sizes', phase: 'neighbours', before: 'neighbour-search', derived: true, uses: [], run });
  sim.addSystem({ ...resize, name: 'rod-sizes-after-rules' }, { phase: 'events', derived: false });
  const start = ({ entity, given, cause }: Arrival): void => {
    const sizes = fieldsOf(sim, entity, ['radius', 'rodLength', 'rodRadius']);
    // What a type or an original gives is not among the given, so it is told by its difference from the default.
    const isGiven = given.includes('radius') || given.includes('rodLength');
    const [hasRadius, hasLength] = (['radius', 'rodLength'] as const).map((field) =>
      isGiven ? given.includes(field) : Math.fround(sizes[field]) !== Math.fround(sim.defaultOf(field)),
    );
    const seen = { $rodLength: hasRadius && !hasLength ? sizes.rodLength : -1, $rodSize: -1 };
    const [radius, rodLength] = agreed({ ...sizes, ...seen }, sim.space.dimensions, portableMath);
    if (hasRadius && hasLength && cause !== 'clone' && Math.abs(radius / sizes.radius - 1) > 1e-3)
      throw new InputError(
        `Rod ${sim.get(entity, 'id')} was given a radius and a rodLength that disagree. Its width is rodRadius.`,
      );
    sim.set(entity, { radius, rodLength, $rodSize: radius, $rodLength: rodLength });
  };
  sim.onAdd(Rod, start, { uses: 'entity' });
}

/** End to end: the daughters, with their new caps, span what their mother did. */
function divide(sim: Simulation, mother: Entity, tilt: number): boolean {
  const rod = fieldsOf(sim, mother, [
    'x',
    'y',
    'z',
    'axisX',
    'axisY',
    'axisZ',
    'radius',
    'rodLength',
    'rodRadius',
    '$rodLength',
    '$rodSize',
  ]);
  const [axis, length] = [
    [rod.axisX, rod.axisY, rod.axisZ] as Point,
    agreed(rod, sim.space.dimensions, portableMath)[1],
  ];
  const rodLength = Math.max(length / 2 - rod.rodRadius, 0);
  const [first, second] = [1, -1].map((side) => {
    const [axisX, axisY, axisZ] = unit(plus(axis, drawAxis(sim, mother), tilt));
    const place = confined(sim, plus([rod.x, rod.y, rod.z], axis, (side * (length - rodLength)) / 2));
    return { ...place, axisX, axisY, axisZ, rodLength, radius: radiusOf(sim, rod.rodRadius, rodLength) };
  });
  sim.divide(mother, [first, second]);
  return true;
}

/**
 * Cells as capsules, for `cells({ shape })`, in 2D and 3D. They lengthen as their `radius` grows, or as a rule adds to
 * `rodLength`, and divide end to end. The `drag` of `cells` is that of a length of one width.
 *
 * @example
 * sim.use(cells({ shape: rods({ width: 1, length: 2 }) }));
 * sim.spawn([Rod], { axisX: 1 });
 */
export const rods = plugin({
  name: 'rods',
  stage: 'mechanics',
  options: OPTIONS,
  serves: [Rod],
  needs: [cells, orientation],
  stepLimit(sim, { stiffness, adhesion }) {
    const [least, factors] = [
      (field: string): number => extremeOf(sim, Rod, field, Math.min),
      cells.optionsIn(sim)?.types?.adhesion,
    ];
    const pull = (2 * adhesion * Math.max(...(factors?.flat() ?? [1]))) / (ADHESIVE_GAP * least('rodRadius'));
    // Each contact adds up to 8 k / (zeta l) to the greatest eigenvalue, and a rod in a stack has two that count in full.
    const advised =
      (least('rodDrag') * (least('rodLength') + 2 * least('rodRadius'))) / (16 * Math.max(stiffness, pull));
    return limitFor(sim, advised, 2 * advised, 'the rods');
  },
  build(sim, options) {
    const { width, length = width, tilt } = options;
    const given = adoptCells(sim, 'rods', Rod, options, radiusOf(sim, width / 2, length));
    if (given.orientation) throw new InputError('Rods divide along their own axis. Remove the orientation of cells.');
    sim.setDefaults(Rod, { rodRadius: width / 2, rodLength: length, rodDrag: (given.drag ?? 1) / width });
    refuseDrags(sim, "a rod's follows from its length. Set its rodDrag");
    setShape(sim, { divide: (mother) => divide(sim, mother, tilt), contacts: (visit) => visitContacts(sim, visit) });
    addSizes(sim);
    addForces(sim, options, given.pressure ?? false);
  },
});

export type RodOptions = OptionsOf<typeof rods>;
