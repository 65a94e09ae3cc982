// Apical-basal polarity as a unit vector p, which holds centre-based cells in a sheet. With e the unit vector from a
// neighbour j to the cell i, each pair has the energy
//   U = k_i/2 (p_i . e + sin(wedge_i / 2))^2 + k_j/2 (-p_j . e + sin(wedge_j / 2))^2 - alignment p_i . p_j.
// After ya||a: Germann, Marin-Riera and Sharpe 2019, https://doi.org/10.1016/j.cels.2019.02.007

import { Polarised } from '../../components/shapes.ts';
import {
  AXES,
  dot,
  type Entity,
  nearestImage,
  neighbourSum,
  type OptionsOf,
  type Point,
  param,
  plugin,
  plus,
  type Simulation,
  unit,
} from '../../src/engine.ts';
import { extremeOf } from '../cells/cell-types.ts';
import { cells } from '../cells/cells.ts';
import { orientation } from '../cells/orientation.ts';
import { leastDrag, limitFor } from './adopt.ts';
import { confined } from './outline.ts';

/** Forces and torques fade to 0 over this last share of the reach, so that a neighbour comes and goes without a jump. */
const FADE = 1 / 6;

/** Turns the line between two daughters into their mother's plane. */
function keepInPlane(sim: Simulation, mother: Entity, daughters: readonly Entity[]): void {
  const read = (entity: Entity, fields: readonly string[]): Point =>
    fields.map((field) => sim.get(entity, field)) as never;
  const [centre, normal] = [read(mother, AXES), read(mother, ['axisX', 'axisY', 'axisZ'])];
  for (const daughter of daughters) {
    const place = read(daughter, AXES);
    const offset: Point = AXES.map((name, k) => nearestImage(place[k] - centre[k], sim.space[name].period)) as never;
    const level = unit(plus(offset, normal, -dot(offset, normal)));
    sim.set(daughter, confined(sim, plus(centre, level, Math.sqrt(dot(offset, offset)))));
  }
}

/**
 * Polarised cells keep their Polarised neighbours in the plane across their axis, so they hold a single layer. Where
 * their `wedgeAngle` is above 0 the layer curls, with its apical side inward, to the radius spacing / (2 sin(wedge / 2)).
 * They divide within the layer, unless `cells` is given an `orientation`.
 *
 * @example
 * sim.use(cells());
 * sim.use(polarity());
 * for (const point of honeycomb(5)) sim.spawn([Polarised], { ...point, axisZ: 1, wedgeAngle: 0.2 });
 */
export const polarity = plugin({
  name: 'polarity',
  stage: 'links',
  options: {
    reach: param.number({
      default: 1.5,
      above: 0,
      about: 'Cells are neighbours within this multiple of the sum of their radii',
    }),
  },
  serves: [Polarised],
  needs: [cells, orientation],
  stepLimit(sim) {
    const [most, least] = [Math.max, Math.min].map((pick) => (field: string) => extremeOf(sim, Polarised, field, pick));
    // The fastest modes of a hexagonal layer: of its heights, and of its axes.
    const heights = (18 * most('sheetStiffness')) / ((2 * least('radius')) ** 2 * leastDrag(sim, Polarised));
    const rate = heights + (3 * most('sheetStiffness') + 9 * most('polarAlignment')) / least('turnDrag');
    return limitFor(sim, 1 / rate, 2 / rate, 'the polarised cells');
  },
  build(sim, { reach }) {
    const range = { field: 'radius', times: reach } as const;
    const forces = neighbourSum(
      { name: 'polarity', over: [Polarised], range, params: { reach, FADE }, accumulate: true },
      ({ r, dx, dy, dz }, p, a, b) => {
        const edge = Math.min((1 - r / (p.reach * (a.radius + b.radius))) / p.FADE, 1);
        const weight = edge * edge * (3 - 2 * edge);
        const [e, u, v] = [
          [-dx / r, -dy / r, -dz / r],
          [a.axisX, a.axisY, a.axisZ],
          [b.axisX, b.axisY, b.axisZ],
        ];
        const [ue, ve] = [u[0] * e[0] + u[1] * e[1] + u[2] * e[2], v[0] * e[0] + v[1] * e[1] + v[2] * e[2]];
        const own = weight * a.sheetStiffness * (ue + Math.sin(a.wedgeAngle / 2));
        const other = weight * b.sheetStiffness * (ve - Math.sin(b.wedgeAngle / 2));
        const force = (k: number): number => -(own * (u[k] - ue * e[k]) + other * (v[k] - ve * e[k])) / r;
        // Minus the gradient of U in the cell's axis.
        const pull = (k: number): number => 0.5 * weight * (a.polarAlignment + b.polarAlignment) * v[k] - own * e[k];
        const torque = (i: number, j: number): number => u[i] * pull(j) - u[j] * pull(i);
        return {
          fx: force(0),
          fy: force(1),
          fz: force(2),
          torqueX: torque(1, 2),
          torqueY: torque(2, 0),
          torqueZ: torque(0, 1),
        };
      },
    );
    sim.addSystem(forces, { phase: 'force' });
    const { orientation: given, shape } = cells.optionsIn(sim) ?? {};
    if (!given && !shape) sim.onDivision(Polarised, ({ mother, daughters }) => keepInPlane(sim, mother, daughters));
  },
});

export type PolarityOptions = OptionsOf<typeof polarity>;
