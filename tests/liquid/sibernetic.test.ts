import { readFileSync } from 'node:fs';
import { Bond, Fibre } from 'cytoforge';
import {
  loadSibernetic,
  readMuscleActivity,
  readSibernetic,
  SIBERNETIC_SETS,
  siberneticConstants,
  siberneticWave,
} from 'cytoforge/kits/sibernetic';
import { gzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { tableSignal } from '../../systems/bonds/activation.ts';
import { readDemo } from '../../validate/liquid/demos.ts';
import { mean, resultsOf } from '../../validate/liquid/flows.ts';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { simulation, valuesOf } from '../support/simulation.ts';
import { activityRows, CONFIGURATION, fileOf } from './files.ts';

const read = (contents) => readSibernetic(fileOf('scene', contents));
const readShared = (name) => readSibernetic(fileOf(name, readDemo(name)));

describe("Sibernetic's own scenes", () => {
  for (const name of ['demo1.gz', 'demo2.gz', 'one_sprig_test.gz']) {
    testWithSharedInputs(`${name} has the expected counts`, () => {
      const expected = JSON.parse(readFileSync(sharedInput('sibernetic/expected.json'), 'utf8')).files[name];
      const { particles, springs, triangles, box, notes } = readShared(name);
      const count = (kind) => particles.filter((particle) => particle.kind === kind).length;
      const fibres = springs.filter(({ muscle }) => muscle > 0);
      expect(expected).toMatchObject({
        box,
        particles: {
          total: particles.length,
          liquid: count('liquid'),
          elastic: count('elastic'),
          boundary: count('boundary'),
        },
        uniqueSprings: springs.length,
        springsToBoundary: springs.filter(({ b }) => particles[b].kind === 'boundary').length,
        muscleSprings: fibres.length,
        muscles: new Set(fibres.map(({ muscle }) => muscle)).size,
        triangles: triangles.length,
        zeroBoundaryNormals: particles.filter(({ kind, velocity }) => kind === 'boundary' && !velocity.some(Boolean))
          .length,
      });
      expect(springs.reduce((sum, { restLength }) => sum + restLength, 0)).toBeCloseTo(expected.restLengthSum, 2);
      const moving = particles.filter(({ kind }) => kind !== 'boundary');
      for (const axis of [0, 1, 2]) {
        expect(mean(moving.map(({ position }) => position[axis]))).toBeCloseTo(expected.movingCentroid[axis], 4);
      }
      expect(notes).toEqual([]);
    });
  }

  testWithSharedInputs('the scenario reports demo1 as it is', async () => {
    const results = await resultsOf('sibernetic', { file: 'demo1.gz', duration: 1e-4 }, { readFile: readDemo });
    expect(results).toMatchObject({
      liquid: 125,
      elastic: 218,
      boundary: 17498,
      springs: 924,
      triangles: 432,
      enclosed: 125,
    });
  });

  testWithSharedInputs("the worm's open membrane encloses no number of particles", async () => {
    const params = { file: 'worm.gz', constants: '2021', duration: 0 };
    expect(await resultsOf('sibernetic', params, { readFile: readDemo })).toMatchObject({
      liquid: 388,
      enclosed: null,
    });
  });

  testWithSharedInputs('the imported spring is at its lowest after half a period', async () => {
    const sim = await simulation();
    const [weight, ...others] = loadSibernetic(sim, readShared('one_sprig_test.gz'), {
      constants: siberneticConstants('paper'),
    });
    await sim.run(Math.PI / 1754.12);
    expect((sim.get(others[1179], 'y') - sim.get(weight, 'y')) / 3.84808e-5).toBeCloseTo(1, 4);
  });
});

describe('a configuration', () => {
  test('reads alike when gzipped, with CRLF and spaces, or without the header of its box', () => {
    const scene = read(CONFIGURATION);
    expect(scene.springs).toEqual([
      { a: 0, b: 1, restLength: 3, muscle: 7 },
      { a: 0, b: 2, restLength: 3, muscle: 0 },
      { a: 0, b: 4, restLength: 9.5, muscle: 0 },
    ]);
    expect(read(gzipSync(fileOf('', CONFIGURATION).bytes))).toEqual(scene);
    expect(read(CONFIGURATION.replaceAll('\n', ' \r\n\r\n').replaceAll('\t', '  '))).toEqual(scene);
    expect(read(CONFIGURATION.replace('[simulation box]\n', ''))).toEqual(scene);
  });

  test.each([
    ['8\t5\t5\t2.1', '8\t5\tfive\t2.1', /section \[position\], line 13: "five" is not/],
    ['8\t5\t5\t2.1', '8\t5\t2.1', /section \[position\], line 13: expected 4 numbers/],
    ['6\t7\t6\t1.1', '6\t7\t6\t4', /section \[position\], line 15: type 4/],
    ['0\t-0.01\t0\t0\n', '', /section \[velocity\], line 21: there are 4 rows for 5/],
    ['4.1\t9.5', '5.1\t9.5', /section \[connection\], line 26: particle 0 cannot be joined to 5/],
    ['4.1\t9.5\t0\t0\n', '', /section \[connection\], line \d+: there are 95 rows/],
    ['0\t1\t2', '0\t1\t3', /section \[membranes\], line 121: corner 3/],
    ['[end]', '', /section \[particleMemIndex\], line 124: .* cut short/],
    ['[velocity]', '[speed]', /line 17: unknown section/],
    ['1e-4', '1,5', /section \[physical parameters\], line 2: .* decimal point/],
  ])('that has %j changed to %j gives the section and line', (from, to, message) => {
    expect(() => read(CONFIGURATION.replace(from, to))).toThrow(message);
  });

  test("is loaded in SI units, with the file's constants over the set's", async () => {
    const sim = await simulation();
    const scene = read(CONFIGURATION.replace('[simulation box]', 'colour: 3\n[simulation box]'));
    const particles = loadSibernetic(sim, scene, { activation: (muscle) => (muscle === 7 ? 1 : 0) });
    expect(sim.warnings).toEqual([expect.stringMatching(/line 4: "colour" is ignored/)]);
    expect(sim.get(particles[3], 'y')).toBe(7 * 2.46e-6);
    expect([3, 4].map((k) => sim.get(particles[k], 'vy'))).toEqual([-0.01, 0]);
    expect(valuesOf(sim, Bond, 'bondStiffness')).toEqual(Array(3).fill(1e9 * 5.4e-14));
    await sim.step();
    expect(valuesOf(sim, Fibre, 'bondTension')[0] / 5.85e-11).toBeCloseTo(1, 6);
  });

  test('under the 2021 constants has softer springs outside a body, and a mass that fits', async () => {
    const sim = await simulation();
    loadSibernetic(sim, read(CONFIGURATION), { constants: SIBERNETIC_SETS['2021'] });
    expect(valuesOf(sim, Bond, 'bondStiffness')).toEqual([6e-4, 1.5e-4, 1.5e-4]);
    expect(sim.warnings).toEqual([expect.stringContaining('1.47e-12 kg')]);
  });
});

describe('muscle activity', () => {
  const signalOf = (name, text, options) => tableSignal(readMuscleActivity(fileOf(name, text), options));

  test("in a log has one column for each muscle, and each row holds for the log's interval", () => {
    const signal = signalOf(
      'log.txt',
      activityRows(2, (row, k) => (k + 1) / (100 + 100 * row)),
      { interval: 2 },
    );
    expect([signal(1, 0), signal(96, 1.9), signal(96, 2), signal(96, 4)]).toEqual([0.01, 0.96, 0.48, 0]);
  });

  test.each([1, 4e-7])('from c302 has times, lacks muscle 48, and may be scaled by %f', (full) => {
    const signal = signalOf(
      'a.dat',
      activityRows(3, (row, k) => (k === 0 ? row / 10 : (full * k) / 100)),
    );
    const levels = [47, 48, 49, 96].map((muscle) => Number(signal(muscle, 0.15).toFixed(9)));
    expect(levels).toEqual([0.47, 0, 0.48, 0.95]);
    expect(signal(1, 0.31)).toBe(0);
  });

  test('that is broken or ambiguous is refused', () => {
    expect(() => signalOf('a.dat', `${activityRows(1, () => 0)}1 2 3`)).toThrow(/a.dat, line 2: found 3 numbers/);
    expect(() =>
      signalOf(
        'a.dat',
        activityRows(2, () => 0),
      ),
    ).toThrow(/line 2: the time 0 must exceed/);
    expect(() =>
      signalOf(
        'a.txt',
        activityRows(3, (row) => row ** 2),
      ),
    ).toThrow(/could be a time or a muscle/);
  });

  test('of the swimming wave is on one side at a time', () => {
    const level = 0.575 * 0.81 * Math.sin(2.22e-4 * 5000);
    expect([1, 25, 49, 73].map((muscle) => siberneticWave(muscle, 0.1) / level)).toEqual(
      [0, 1, 1, 0].map((n) => expect.closeTo(n, 9)),
    );
  });
});
