import { Cell, cells, deformableCells, param, type Simulation, scenario } from 'cytoforge';

/** The radius of a free cell of the same volume. */
function freeRadius(sim: Simulation): number {
  const volume = sim.get(sim.query(Cell)[0], 'cellVolume');
  return sim.space.dimensions === 2 ? Math.sqrt(volume / Math.PI) : Math.cbrt((3 * volume) / (4 * Math.PI));
}

/** Each cell is a sphere, or a disc, less a cap. The groove between them has the half-angle acos(1 - adhesion / 2). */
function exactShape(adhesion: number, dimensions: number): { exactDistance: number; exactPressure: number } {
  const cos = 1 - adhesion / 2;
  const [sin, angle] = [Math.sqrt(1 - cos * cos), Math.acos(cos)];
  const filled = dimensions === 2 ? 1 - (angle - sin * cos) / Math.PI : (2 + 3 * cos - cos ** 3) / 4;
  const shift = (dimensions === 2 ? (2 * sin ** 3) / (3 * Math.PI) : (3 * sin ** 4) / 16) / filled;
  const radius = filled ** (-1 / dimensions);
  return { exactDistance: 2 * radius * (cos + shift), exactPressure: 1 / radius };
}

export default scenario({
  name: 'doublet',
  title: 'Two cells adhere',
  about: 'Adhesion spreads the contact between two deformable cells, until it balances their cortical tension.',
  description:
    'The cells start as touching spheres. They end as two spherical caps, whose angle follows from adhesion over tension ' +
    'alone, so the distance between their centroids has a closed form. Lengths are in radii of a free cell.',
  source: "Young's law for the angle at which two cells meet.",
  presets: { Weak: { adhesion: 0.2 }, Strong: { adhesion: 1 }, Polygons: { dimensions: 2 } },
  advanced: ['resolution'],
  params: {
    duration: param.number({
      default: 8,
      min: 0,
      unit: 'time',
      about: 'In units of zeta R² / gamma, with zeta the drag of a unit of area',
    }),
    adhesion: param.number({ default: 0.5, min: 0, max: 1.9, about: 'W / gamma' }),
    dimensions: param.number({ default: 3, min: 2, max: 3, integer: true, about: '2 makes them polygons' }),
    resolution: deformableCells.options.resolution,
  },
  units: { length: 'radii' },
  space: ({ dimensions }) => ({ dimensions: dimensions as 2 | 3 }),
  view: { colour: 'id', mode: 'projection' },

  setup(sim, { adhesion, resolution, dimensions }) {
    const shape = deformableCells({ radius: 1, tension: 1, adhesion, resolution });
    sim.use(cells({ shape, drag: 2 * (dimensions - 1) * Math.PI, integrator: 'euler' }));
    // Off the meshes' axes of symmetry, so that no choice hangs on a tie.
    const [x, y, z] = dimensions === 2 ? [0.96, 0.28, 0] : [18 / 19, 6 / 19, 1 / 19];
    const [a, b] = [-1, 1].map((side) => sim.spawn([Cell], { x: side * x, y: side * y, z: side * z }));
    sim.observe(
      'distance',
      () => Math.hypot(...['x', 'y', 'z'].map((axis) => sim.get(b, axis) - sim.get(a, axis))) / freeRadius(sim),
    );
    sim.observe('pressure', () => (sim.get(a, 'innerPressure') * freeRadius(sim)) / (dimensions - 1));
  },

  results: async (sim, { adhesion, dimensions }) => ({ ...(await sim.measure()), ...exactShape(adhesion, dimensions) }),
});
