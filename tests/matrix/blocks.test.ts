// Reference values are direct lattice sums, and adaptive quadrature of the smoothing function outside a wall.

import { addBody, fillMatrix, MatrixParticle } from 'cytoforge';
import { stableMatrixStep } from 'cytoforge/kits/matrix';
import { describe, expect, test } from 'vitest';
import { polygonOutline } from '../../systems/matrix/outline.ts';
import { simulation, valuesOf } from '../support/simulation.ts';
import { particleAt, rectangle, square, sum, withMatrix } from './support.ts';

/** Every particle is held to a velocity field. */
function impose(sim, field) {
  for (const particle of sim.query(MatrixParticle)) {
    const [vx, vy] = field(sim.get(particle, 'x'), sim.get(particle, 'y'));
    sim.set(particle, { held: 1, vx, vy });
  }
}

describe.each([
  ['cubic-spline', 'square', 1.01054, 0.999842],
  ['cubic-spline', 'hexagonal', 1.00822, 0.99703],
  ['wendland', 'square', 0.973921, 0.962684],
  ['wendland', 'hexagonal', 0.997749, 0.985828],
])('%s on a %s lattice', (smoothing, layout, gradientFactor, viscosityFactor) => {
  test('has the known factors on gradients and viscosity', async () => {
    const sim = await withMatrix({ smoothing, dt: 1e-3 });
    fillMatrix(sim, { ...square(4), layout, walls: [] });
    const centre = particleAt(sim, 0, 0);
    impose(sim, (x) => [x, x * x]);
    await sim.step();
    const rate = (field) => sim.get(centre, field) / 1e-3 / gradientFactor;
    expect(rate('compression')).toBeCloseTo(-1, 4);
    expect(rate('deviatorXX')).toBeCloseTo(4 / 3, 4);
    expect(rate('deviatorYY')).toBeCloseTo(-2 / 3, 4);
    expect(rate('vonMises')).toBeCloseTo(2, 4);
    expect(-sim.get(centre, '$responseY') / sim.get(centre, 'restArea') / 2).toBeCloseTo(viscosityFactor, 5);
  });
});

test('simple shear follows the Jaumann solution', async () => {
  const sim = await withMatrix({ dt: 0.002 });
  fillMatrix(sim, { ...square(6), walls: [] });
  const centre = particleAt(sim, 0, 0);
  impose(sim, (_, y) => [y, 0]);
  await sim.run(1);
  for (const [field, exact] of [
    ['deviatorXY', Math.sin(1)],
    ['deviatorXX', 1 - Math.cos(1)],
    ['deviatorYY', Math.cos(1) - 1],
  ]) {
    expect(sim.get(centre, field) / exact).toBeCloseTo(1, 1);
  }
});

describe.each([
  [
    'cubic-spline',
    [0.745642, 0.823908, 0.910857, 0.981644, 0.998693],
    [0.772753, 0.844946, 0.923193, 0.984724, 0.998946],
  ],
  ['wendland', [0.762432, 0.841508, 0.925022, 0.987344, 0.999427], [0.786876, 0.859922, 0.935179, 0.989437, 0.999537]],
])('gamma of %s', (smoothing, flat, round) => {
  const circle = Array.from({ length: 251 }, (_, k) => [Math.cos, Math.sin].map((f) => 4 * f((2 * Math.PI * k) / 251)));
  test.each([
    ['a flat wall', { polygon: rectangle(4, 9) }, flat],
    ['a polygon listed clockwise', { polygon: rectangle(4, 9).reverse() }, flat],
    ['the inside of a container', { polygon: rectangle(9, 9), centre: [13, 0], hollow: true }, flat],
    ['a circle', { polygon: circle }, round],
  ])('beside %s', async (_, shape, expected) => {
    const sim = await withMatrix({ smoothing });
    addBody(sim, { ...shape, velocity: [0, 0] });
    const particles = [0.5, 0.7, 1, 1.5, 2].map((gap) => sim.spawn([MatrixParticle], { x: 4 + gap, held: 1 }));
    await sim.step();
    for (const [k, particle] of particles.entries()) {
      expect(Math.abs(sim.get(particle, '$openShare') - expected[k])).toBeLessThan(2e-4);
    }
  });
});

test('overlapping bodies hide only their union', async () => {
  const shareBeside = async (shapes) => {
    const sim = await withMatrix();
    for (const shape of shapes) addBody(sim, { ...shape, velocity: [0, 0] });
    const particle = sim.spawn([MatrixParticle], { x: 0.2, y: 4.8, held: 1 });
    await sim.step();
    return sim.get(particle, '$openShare');
  };
  const union = [
    [-6, -4],
    [6, -4],
    [6, 3.5],
    [0, 3.5],
    [0, 4],
    [-6, 4],
  ];
  const parts = [
    { polygon: rectangle(3, 4), centre: [-3, 0] },
    { polygon: rectangle(4, 3.5), centre: [2, 0] },
  ];
  expect(await shareBeside(parts)).toBeCloseTo(await shareBeside([{ polygon: union }]), 2);
});

test('the side of a jagged polygon is that of its wedges', async () => {
  const random = (await simulation()).random('test');
  const points = Array.from({ length: 17 }, (_, k) => {
    const radius = random.uniform(0.5, 6);
    return [radius * Math.cos((2 * Math.PI * k) / 17), radius * Math.sin((2 * Math.PI * k) / 17)];
  });
  const { distance } = polygonOutline(points, 1);
  const isInside = (x, y) => {
    const k = Math.floor(((Math.atan2(y, x) / (2 * Math.PI) + 1) % 1) * 17);
    const [[ax, ay], [bx, by]] = [points[k], points[(k + 1) % 17]];
    return (bx - ax) * (y - ay) > (by - ay) * (x - ax);
  };
  const probes = Array.from({ length: 2000 }, () => [random.uniform(-7, 7), random.uniform(-7, 7)]);
  expect(probes.filter(([px, py]) => distance(px, py) < 0 !== isInside(px, py))).toEqual([]);
});

describe('the Voronoi layout', () => {
  test('is even, tiles a periodic box and has no preferred direction', async () => {
    const sim = await withMatrix({}, { x: { periodic: [0, 24] }, y: { periodic: [0, 24] } });
    fillMatrix(sim, { layout: 'voronoi' });
    const [areas, x, y] = ['restArea', 'x', 'y'].map((field) => valuesOf(sim, MatrixParticle, field));
    expect(sum(areas)).toBeCloseTo(24 * 24, 6);
    expect(Math.sqrt(sum(areas.map((area) => (area - 1) ** 2)) / areas.length)).toBeLessThan(0.08);
    const bonds = x.flatMap((_, a) => x.map((_, b) => [x[b] - x[a], y[b] - y[a]]).slice(0, a));
    const angles = bonds.filter((bond) => Math.hypot(...bond) < 1.3).map(([dx, dy]) => Math.atan2(dy, dx));
    for (const fold of [4, 6]) {
      const order = Math.hypot(...[Math.cos, Math.sin].map((f) => sum(angles.map((angle) => f(fold * angle)))));
      expect(order / angles.length).toBeLessThan(0.35);
    }
  });

  test('keeps about a spacing from a body', async () => {
    const sim = await withMatrix();
    const body = addBody(sim, { radius: 3 });
    fillMatrix(sim, { ...square(8), layout: 'voronoi' });
    await sim.step();
    expect(sim.get(body, 'clearance')).toBeGreaterThan(0.7);
    expect(sim.get(body, 'clearance')).toBeLessThan(1.1);
  });
});

test('the stable step is set by relaxation or, with inertia, by the diffusion of momentum', () => {
  const options = { spacing: 0.025, youngModulus: 2.5, poisson: 0.45, viscosity: 100 };
  expect(stableMatrixStep(options)).toBeCloseTo(21.09, 2);
  expect(stableMatrixStep({ ...options, method: 'sph', density: 1000 })).toBeCloseTo(1.25 * 0.0325 ** 2, 12);
});
