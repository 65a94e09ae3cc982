// Turns the materials' energies into SIMD routines for stress, tangent and von Mises stress.
//
// A routine reads one record for each vector of points: the rows of F (in 2D its four in-plane entries, then F33), and
// then the material's row, and last, if points can degrade, how intact the point is. Its results form a second record.

import {
  type Algebra,
  InputError,
  type Operand,
  type Port,
  type Precision,
  type Routine,
  routine,
} from '../../src/engine.ts';
import { countTo, LANES } from './lattice.ts';
import { dilation, type SolidMaterial, smallStrainModuli } from './material.ts';

export type PlaneState = 'stress' | 'strain';
export type Quantity = 'force' | 'tangent' | 'sample';
type Value = ReturnType<Algebra['node']>;

const XYZ = [0, 1, 2];
/** The most by which one Newton step may change the logarithm of the thickness. */
const LARGEST_THINNING = 0.5;
/** A void has the energy |F - I|^2 G / 2 times this, which keeps its nodes defined and lets it turn inside out. */
const VOID_STIFFNESS = 1e-4;

export interface Treatment {
  /** Each point's energy is scaled by how intact it is. */
  readonly isWeighted?: boolean;
  /**
   * Selective reduced integration, against locking. With U(J) the energy of a pure dilation, a share m of it is moved
   * from the points, which keep W - m U, to the centre of their cell. The points keep a bulk modulus of about G.
   */
  readonly part?: 'points' | 'centre';
}

/** The pairs of components (i, k) with i <= k, in the order in which the tangent's record holds them. */
export function componentPairs(dimensions: number): [number, number][] {
  return countTo(dimensions).flatMap((i) => countTo(dimensions - i).map((k): [number, number] => [i, i + k]));
}

function invariantsOf(f: Algebra, F: readonly Value[][]): Record<string, Value> {
  const cofactor = XYZ.map((i) =>
    XYZ.map((j) => {
      const [a, b, c, d] = [(i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3];
      return f.sub(f.mul(F[a][c], F[b][d]), f.mul(F[a][d], F[b][c]));
    }),
  );
  const column = (j: number): Value[] => F.map((row) => row[j]);
  const C = componentPairs(3).map(([j, l]) => [`C${'xyz'[j]}${'xyz'[l]}`, f.dot(column(j), column(l))]);
  return {
    I1: f.dot(F.flat(), F.flat()),
    I2: f.dot(cofactor.flat(), cofactor.flat()),
    J: f.dot(F[0], cofactor[0]),
    ...Object.fromEntries(C),
  };
}

/** The energy and the first Piola stress at a point, and their derivatives. */
class Response {
  readonly F: Value[][];
  readonly J: Value;
  readonly energy: Value;
  readonly P: Value[][];
  readonly intact: Value | undefined;
  readonly #invariants: Value[];

  constructor(
    private readonly f: Algebra,
    { dimensions, deformationRows, materialRows, laws, treatment }: Constitution,
    row: (index: number) => Value,
  ) {
    const entry = (i: number, j: number): Value =>
      i < dimensions && j < dimensions ? row(dimensions * i + j) : i === j ? row(deformationRows - 1) : f.node(0);
    this.F = XYZ.map((i) => XYZ.map((j) => entry(i, j)));
    const invariants = invariantsOf(f, this.F);
    const end = deformationRows + materialRows;
    const energies = laws.map((law) => {
      const params = Object.keys(law.params).map((name, index) => [name, row(deformationRows + 1 + index)]);
      const energyAt = (at: Record<string, Value>): Value => f.call(law.energy, at, Object.fromEntries(params));
      if (!treatment.part) return energyAt(invariants);
      const areal = f.call(({ J }) => Math.exp((2 / 3) * Math.log(J)), invariants);
      const moved = f.mul(row(end - 2), energyAt(dilation(invariants.J, areal, (a, b) => f.mul(a, b))));
      return treatment.part === 'centre' ? moved : f.sub(energyAt(invariants), moved);
    });
    const chosen = energies.reduce((earlier, W, law) =>
      f.ifPositive(f.sub(row(deformationRows), law - 0.5), W, earlier),
    );
    this.J = invariants.J;
    this.energy = f.ifPositive(this.J, chosen, Number.NaN);
    this.#invariants = Object.values(invariants);
    const slopes = this.#invariants.map((invariant) => f.derivatives([chosen], invariant, this.#invariants)[0]);
    this.P = this.F.map((entries) => entries.map((Fij) => f.dot(slopes, f.derivatives(this.#invariants, Fij))));
    this.intact = treatment.isWeighted ? row(end) : undefined;
    const { intact } = this;
    if (!intact) return;
    const scaled = (value: Value): Value => f.ifPositive(intact, f.mul(intact, value), 0);
    const filler = treatment.part === 'centre' ? 0 : f.mul(f.sub(1, intact), VOID_STIFFNESS, row(end - 1));
    const H = this.F.map((entries, i) => entries.map((Fij, j) => f.sub(Fij, i === j ? 1 : 0)));
    this.energy = f.add(scaled(this.energy), f.mul(0.5, filler, f.dot(H.flat(), H.flat())));
    this.P = this.P.map((entries, i) => entries.map((Pij, j) => f.add(scaled(Pij), f.mul(filler, H[i][j]))));
  }

  /** dP_ij / dF_kl for all i and j, by rows. */
  tangent(k: number, l: number): Value[] {
    return this.f.derivatives(this.P.flat(), this.F[k][l]);
  }

  cauchy(i: number, j: number): Value {
    return this.f.div(this.f.dot(this.P[i], this.F[j]), this.J);
  }

  vonMises(): Value {
    const { f } = this;
    const normal = XYZ.map((i) => f.sub(this.cauchy(i, i), this.cauchy((i + 1) % 3, (i + 1) % 3)));
    const shear = XYZ.map((i) => this.cauchy(i, (i + 1) % 3));
    return f.call(({ a, b }) => Math.sqrt(a / 2 + 3 * b), { a: f.dot(normal, normal), b: f.dot(shear, shear) });
  }
}

/** The share of the bulk modulus that leaves the points, and G. What stays is a power of two, so rounding cannot move it. */
function treatmentRows(material: SolidMaterial): number[] {
  const { shear, bulk } = smallStrainModuli(material);
  if (!(shear > 0 && bulk > 0))
    throw new InputError(`The law ${material.law.name} needs shear and bulk moduli above 0 at small strain.`);
  let kept = 1;
  while (kept * bulk > 1.4 * shear) kept /= 2;
  return [1 - kept, shear];
}

/** The materials of a specimen, as the loops over its points need them. */
export class Constitution {
  readonly laws: SolidMaterial['law'][];
  readonly deformationRows: number;
  /** For each material: the index of its law, then its values; with a treatment, then the moved share and G. */
  readonly table: number[];
  readonly materialRows: number;
  readonly recordRows: number;

  constructor(
    readonly materials: readonly SolidMaterial[],
    readonly dimensions: number,
    readonly isPlaneStress: boolean,
    readonly treatment: Treatment = {},
  ) {
    this.laws = [...new Set(materials.map(({ law }) => law))];
    this.deformationRows = dimensions === 3 ? 9 : 5;
    const most = Math.max(...materials.map(({ values }) => values.length));
    const isTreated = treatment.isWeighted || treatment.part;
    this.materialRows = 1 + most + (isTreated ? 2 : 0);
    this.recordRows = this.deformationRows + this.materialRows + (treatment.isWeighted ? 1 : 0);
    this.table = materials.flatMap((material) => [
      this.laws.indexOf(material.law),
      ...countTo(most).map((row) => material.values[row] ?? 0),
      ...(isTreated ? treatmentRows(material) : []),
    ]);
  }

  /** force: P, then the energy. tangent: dP_ij / dF_kl by (i, k), j, l. sample: von Mises, then Cauchy stress yy. */
  resultRows(quantity: Quantity): number {
    const d = this.dimensions;
    return { force: d * d + 1, tangent: componentPairs(d).length * d * d, sample: 2 }[quantity];
  }

  /** `respond` gives the quantity. In plane stress, `thin` takes one Newton step towards P33 = 0 and gives its size. */
  routines(quantity: Quantity, precision: Precision): Record<string, Routine> {
    const lanes = LANES[precision];
    const compile = (rows: number, build: (f: Algebra, at: Response, record: Port) => Operand[]): Routine => {
      const name = this.laws.map((law) => law.name).join(', ');
      return routine({ name, precision, steps: [this.recordRows * lanes, rows * lanes] }, (f, record, results) => {
        const response = new Response(f, this, (row) => record.load(row * lanes));
        for (const [row, value] of build(f, response, record).entries()) results.store(row * lanes, value);
      });
    };
    const respond = compile(this.resultRows(quantity), (f, at) => this.#results(quantity, f, at));
    if (!this.isPlaneStress) return { respond };
    const thin = compile(1, (f, at, record) => {
      const [stretch, P] = [at.F[2][2], at.P[2][2]];
      const slope = f.add(P, f.mul(stretch, at.tangent(2, 2)[8]));
      const step = f.call(
        ({ P, slope, most }) => Math.min(most, Math.max(-most, slope > 0 ? -P / slope : -most * Math.sign(P))),
        { P, slope, most: LARGEST_THINNING },
      );
      const thinned = f.call(({ stretch, step }) => (stretch * (2 + step)) / (2 - step), { stretch, step });
      record.store((this.deformationRows - 1) * lanes, thinned);
      return [step];
    });
    return { respond, thin };
  }

  #results(quantity: Quantity, f: Algebra, at: Response): Value[] {
    const axes = countTo(this.dimensions);
    if (quantity === 'sample')
      return [at.vonMises(), at.cauchy(1, 1)].map((value) => (at.intact ? f.ifPositive(at.intact, value, 0) : value));
    if (quantity === 'force') return [...axes.flatMap((i) => axes.map((j) => at.P[i][j])), at.energy];
    const tangent = axes.map((k) => axes.map((l) => at.tangent(k, l)));
    const across = this.isPlaneStress ? at.tangent(2, 2) : undefined;
    return componentPairs(this.dimensions).flatMap(([i, k]) =>
      axes.flatMap((j) =>
        axes.map((l) => {
          const entry = tangent[k][l][3 * i + j];
          // In plane stress F33 follows the other entries, which softens the tangent.
          return across ? f.sub(entry, f.mul(across[3 * i + j], f.div(across[3 * k + l], across[8]))) : entry;
        }),
      ),
    );
  }
}
