import {
  checkKeys,
  checkNumber,
  checkVector,
  type Entity,
  InputError,
  portableMath,
  type Simulation,
  type UnitSurface,
  unitEdges,
  unitRing,
  unitSphere,
  type VectorLike,
} from '../../src/engine.ts';
import { addBond, type BondProperties } from '../../systems/bonds/add-bond.ts';
import { pressurise } from '../../systems/contact/pressure.ts';
import { Grain, Lipid } from './components.ts';

/** A kind of sphere. Its mass is that of a sphere, in 2D too. */
export interface SphereMaterial {
  diameter: number;
  density: number;
  /** Young's modulus. */
  modulus: number;
  /** By default 0.25. */
  poisson?: number;
}

export interface BilayerOptions {
  /** From outside to outside. */
  diameter: number;
  /** From the outside of the outer lipids to the inside of the inner ones. */
  thickness: number;
  lipid: SphereMaterial;
  /** Each bond rests at its starting length unless this says otherwise. */
  bond: BondProperties;
  /** The outward force on each inner lipid. */
  pressureForce?: number;
  centre?: VectorLike;
}

/** The lipids of a bilayer. Lipid k of each layer stands at site k, and facets list sites. */
export interface Bilayer {
  readonly outer: readonly Entity[];
  readonly inner: readonly Entity[];
  readonly facets: UnitSurface['facets'];
}

export interface JetOptions {
  grain: SphereMaterial;
  /** The middle of its front face. It lies behind that along x, and flies along +x. */
  front: VectorLike;
  length: number;
  /** In 3D its section is a square. */
  width: number;
  speed: number;
  /** Each part of each grain's velocity is changed at random by up to this much. */
  velocityNoise?: number;
}

const MAX_SPHERES = 500_000;
/** The shortest edge of a geodesic sphere is over this many radii, divided by its frequency. */
const SHORTEST_EDGE = 1.05;

function sphereValues(what: string, material: SphereMaterial): Record<string, number> {
  checkKeys(`property of a ${what}`, material ?? {}, ['diameter', 'density', 'modulus', 'poisson']);
  const radius = checkNumber(`The diameter of a ${what}`, material?.diameter, { above: 0 }) / 2;
  return {
    radius,
    mass:
      checkNumber(`The density of a ${what}`, material.density, { above: 0 }) *
      (4 / 3) *
      Math.PI *
      portableMath.pow(radius, 3),
    contactModulus: checkNumber(`The modulus of a ${what}`, material.modulus, { above: 0 }),
    contactPoisson: checkNumber(`The poisson of a ${what}`, material.poisson ?? 0.25, { above: -1, max: 0.5 }),
  };
}

function checkCount(count: number, what: string, remedy: string): void {
  if (count > MAX_SPHERES)
    throw new InputError(`That makes ${count} ${what}, and the limit is ${MAX_SPHERES}. ${remedy}`);
}

/** As many sites as fit without the inner lipids overlapping. */
function sitesFor(dimensions: number, innerRadius: number, lipidRadius: number): UnitSurface {
  const remedy = 'Use a smaller cell or larger lipids.';
  if (dimensions === 2) {
    const count = Math.floor(Math.PI / Math.asin(lipidRadius / innerRadius));
    checkCount(2 * count, 'lipids', remedy);
    return unitRing(count);
  }
  const frequency = Math.floor((SHORTEST_EDGE * innerRadius) / (2 * lipidRadius));
  checkCount(2 * (10 * frequency ** 2 + 2), 'lipids', remedy);
  return unitSphere(frequency);
}

/**
 * Two layers of lipids at rest: rings in 2D, geodesic spheres in 3D. Each lipid is bonded to its neighbours in its layer,
 * to the lipid across from it and to that one's neighbours.
 */
export function addBilayer(sim: Simulation, options: BilayerOptions): Bilayer {
  checkKeys('option of a bilayer', options, ['diameter', 'thickness', 'lipid', 'bond', 'pressureForce', 'centre']);
  const values = sphereValues('lipid', options.lipid);
  const { radius } = values;
  const thickness = checkNumber('The thickness of a bilayer (two lipids or more)', options.thickness, {
    min: 4 * radius,
  });
  const diameter = checkNumber('The diameter of a bilayer (two thicknesses and a lipid or more)', options.diameter, {
    min: 2 * (thickness + radius),
  });
  const pressureForce = checkNumber('pressureForce', options.pressureForce ?? 0);
  const [x, y, z] = checkVector('centre', options.centre ?? [0, 0], sim);
  const radii = [diameter / 2 - radius, diameter / 2 - thickness + radius];
  const sites = sitesFor(sim.space.dimensions, radii[1], radius);
  const [outer, inner] = radii.map((r) =>
    sites.points.map(([u, v, w]) => sim.spawn([Lipid], { ...values, x: x + r * u, y: y + r * v, z: z + r * w })),
  );
  for (const [k, lipid] of outer.entries()) addBond(sim, lipid, inner[k], options.bond);
  for (const [j, k] of unitEdges(sites)) {
    for (const from of [outer, inner]) for (const to of [outer, inner]) addBond(sim, from[j], to[k], options.bond);
  }
  const { facets } = sites;
  const lining = facets.map((facet) => facet.map((site) => inner[site]));
  if (pressureForce !== 0) pressurise(sim, lining, pressureForce);
  return { outer, inner, facets };
}

/** A block of touching grains on a square or cubic lattice, with at least one row and one column. */
export function addJet(sim: Simulation, options: JetOptions): Entity[] {
  checkKeys('option of a jet', options, ['grain', 'front', 'length', 'width', 'speed', 'velocityNoise']);
  const values = sphereValues('grain', options.grain);
  const spacing = 2 * values.radius;
  const [x, y, z] = checkVector('front', options.front, sim);
  const speed = checkNumber('The speed of a jet', options.speed);
  const noise = checkNumber('velocityNoise', options.velocityNoise ?? 0, { min: 0 });
  // The margin keeps 0.3 / 0.1 from counting as 2.
  const fitting = (side: 'length' | 'width'): number =>
    Math.max(1, Math.floor(checkNumber(`The ${side} of a jet`, options[side], { above: 0 }) / spacing + 1e-9));
  const isFlat = sim.space.dimensions === 2;
  const [columns, rows, layers] = [fitting('length'), fitting('width'), isFlat ? 1 : fitting('width')];
  checkCount(columns * rows * layers, 'grains', 'Use a smaller jet or larger grains.');
  const random = sim.random('jet');
  const jitter = (): number => (noise > 0 ? random.uniform(-noise, noise) : 0);
  return Array.from({ length: columns * rows * layers }, (_, k) =>
    sim.spawn([Grain], {
      ...values,
      x: x - (Math.floor(k / (rows * layers)) + 0.5) * spacing,
      y: y + ((k % rows) - (rows - 1) / 2) * spacing,
      z: z + ((Math.floor(k / rows) % layers) - (layers - 1) / 2) * spacing,
      vx: speed + jitter(),
      vy: jitter(),
      vz: isFlat ? 0 : jitter(),
    }),
  );
}
