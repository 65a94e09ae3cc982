import { checkNumber, InputError, type Simulation } from '../../src/engine.ts';
import { Constitution, componentPairs, type Quantity } from './constitutive.ts';
import { countTo, LANES } from './lattice.ts';
import type { SolidMaterial } from './material.ts';
import type { Responding } from './points.ts';

type Matrix = readonly (readonly number[])[];

export interface MaterialResponse {
  energy: number;
  /** The first Piola stress, by rows. */
  stress: number[][];
  /** tangent[i][j][k][l] is the derivative of stress[i][j] by F[k][l]. */
  tangent: number[][][][];
  vonMises: number;
}

/** What the solver makes of a material at one deformation gradient, given by rows. Use it to check a new law. */
export function materialResponse({ workspace }: Simulation, material: SolidMaterial, F: Matrix): MaterialResponse {
  if (F?.length !== 3 || F.some((row) => row.length !== 3))
    throw new InputError('F must be three rows of three numbers.');
  const constitution = new Constitution([material], 3, false);
  const evaluate = (quantity: Quantity): number[] => {
    const rows = [...F.flat().map((entry) => checkNumber('An entry of F', entry)), ...constitution.table];
    const record = workspace.allocate(Float64Array, LANES.f64 * (rows.length + constitution.resultRows(quantity)));
    record.set(rows.flatMap((value) => [value, value]));
    const results = record.subarray(LANES.f64 * rows.length);
    const run = (
      data: { input: number; output: number },
      _from: number,
      _to: number,
      _thread: number,
      helpers: Responding,
    ): number => helpers.respond(1, data.input, data.output);
    workspace.task({ run }, constitution.routines(quantity, 'f64'))(
      { input: record.byteOffset, output: results.byteOffset },
      1,
      1,
    );
    const values = Array.from(results).filter((_, index) => index % LANES.f64 === 0);
    workspace.free(record);
    return values;
  };
  const [force, tangent, [vonMises]] = (['force', 'tangent', 'sample'] as const).map(evaluate);
  const square = <T>(entry: (row: number, column: number) => T): T[][] =>
    countTo(3).map((row) => countTo(3).map((column) => entry(row, column)));
  const pairs = componentPairs(3).map(String);
  const entry = (i: number, j: number, k: number, l: number): number =>
    i > k ? entry(k, l, i, j) : tangent[9 * pairs.indexOf(`${i},${k}`) + 3 * j + l];
  return {
    energy: force[9],
    stress: square((i, j) => force[3 * i + j]),
    tangent: square((i, j) => square((k, l) => entry(i, j, k, l))),
    vonMises,
  };
}
