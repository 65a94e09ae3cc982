import { concentrationAt, createSimulation, fields, massBalance, regions, startScenario, substance } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { birthAndDeath, ROBERTSON, robertson, taylorDispersion, turingRing } from '../chemistry/models.ts';
import { absoluteCheck, atLeast, atMost, type Experiment, relativeCheck, type Validation } from '../experiment.ts';

/** -Re(lambda) / k^2 for the leading eigenvalue of d^2/dy^2 - k^2 - i k u(y) at k = 2 pi / 10, by NumPy on 400 cells. */
const RING_DISPERSION = 2.93365;

/** Two arms, 4 wide and 40 long, with a wall of 0.2 between them. A `bend` of 0 leaves them apart. */
async function twoArms(bend: number) {
  const region = regions
    .box({ min: [0, 0], max: [8, 40] })
    .difference(regions.box({ min: [3.9, bend], max: [4.1, 40] }));
  const dye = substance('dye', { diffusion: 36, decay: 1 });
  const sim = await createSimulation({ seed: 1, threads: 1, dt: 0.5, space: { dimensions: 2 } });
  sim.use(fields({ substances: [dye], spacing: 0.5, region }));
  sim.spawn([dye.Exchange], { x: 3.85, y: 39.9, dyeSecretion: 1 });
  await sim.run(60);
  const { amount, secreted, decayed } = massBalance(sim, dye);
  const across = [10.25, 20.25, 30.25, 39.75].map((y) => [2, 6].map((x) => concentrationAt(sim, dye, [x, y])));
  sim.dispose();
  return { across, imbalance: Math.abs((amount + decayed) / secreted - 1) };
}

async function duct(): Promise<Experiment> {
  const [joined, apart] = [await twoArms(4), await twoArms(0)];
  const [low, middle, high, top] = joined.across;
  return {
    title: 'A U-shaped duct',
    about:
      'A cell secretes at the top of one arm, against a dividing wall that is thinner than a voxel. The substance decays ' +
      'over a length of 6. If none crosses the wall, it is a sum of exp(s / 6) and exp(-s / 6) along each arm, and falls as cosh(s / 6) ' +
      'towards the closed top of the second. The solver has its default tolerance.',
    checks: [
      absoluteCheck(
        'Greatest level in the second arm, with the bend shut',
        Math.max(...apart.across.map(([, c]) => c)),
        0,
        0,
      ),
      relativeCheck(
        'First arm: (c(s - 10) + c(s + 10)) / c(s)',
        (low[0] + high[0]) / middle[0],
        2 * Math.cosh(10 / 6),
        0.01,
      ),
      relativeCheck('Fall up the second arm', low[1] / top[1], Math.cosh(29.75 / 6) / Math.cosh(0.25 / 6), 0.01),
      absoluteCheck('Mass gained or lost, over what was secreted', joined.imbalance, 0, 1e-12),
    ],
  };
}

async function poisson(): Promise<Experiment> {
  const { mean, variance, exactMean, observed, expected, chiSquared } = await birthAndDeath(200_000, 0.65);
  const x = observed.map((_, n) => n);
  const curves = [
    { name: 'Poisson', x, y: expected },
    { name: 'Cytoforge', x, y: observed, style: 'points' as const },
  ];
  return {
    title: 'Birth and death of molecules',
    about:
      '200,000 cells make molecules at the rate 5.3, which decay at the rate 0.7. From none, their number at t = 2.6 is ' +
      'Poisson. The tolerances are three standard errors, and the 1 % point of chi-squared with 15 degrees of freedom.',
    checks: [
      relativeCheck('Mean', mean, exactMean, 3 / Math.sqrt(200_000 * exactMean)),
      relativeCheck('Variance', variance, exactMean, 3 * Math.sqrt((2 + 1 / exactMean) / 200_000)),
      atMost('Chi-squared', chiSquared, 30.6),
    ],
    plots: [{ title: 'Cells by their molecules', xLabel: 'molecules (15 or more together)', yLabel: 'cells', curves }],
  };
}

async function stiff(): Promise<Experiment> {
  const checks = [];
  for (const tolerance of [1e-4, 1e-6, 1e-8]) {
    const errors = (await robertson(tolerance)).map((value, k) => Math.abs(value / ROBERTSON[k] - 1));
    checks.push(
      absoluteCheck(`Greatest relative error at a tolerance of ${tolerance}`, Math.max(...errors), 0, 10 * tolerance),
    );
  }
  const about =
    "Robertson's three reactions to t = 40, in four steps of the model, against SciPy's Radau at a tolerance of 1e-12.";
  return { title: 'Stiff equations', about, checks };
}

async function turing(): Promise<Experiment> {
  const {
    wavelengths: x,
    rates,
    exactRates,
    fastest,
    exactFastest,
    spotSpacing,
  } = await turingRing(600, 0.25, 0.005, 40);
  const curves = [
    { name: 'linear theory', x, y: exactRates },
    { name: 'Cytoforge', x, y: rates, style: 'points' as const },
  ];
  return {
    title: 'The Turing wavelength',
    about:
      "Schnakenberg's kinetics (a = 0.1, b = 0.9, diffusion 1 and 20) grow from noise on a ring of length 600, with a spacing " +
      'of 0.25 and a step of 0.005. The reference is the larger eigenvalue of the linearised equations. Modes lie 2 % ' +
      'apart near the fastest. The final pattern is not linear, so its spacing need only be near that wavelength.',
    checks: [
      relativeCheck('Wavelength that grows fastest', fastest, exactFastest, 0.03),
      relativeCheck('Its rate of growth', Math.max(...rates), Math.max(...exactRates), 0.03),
      relativeCheck('Spacing of the final peaks', spotSpacing, exactFastest, 0.1),
    ],
    plots: [{ title: 'Growth of each mode', xLabel: 'wavelength', yLabel: 'rate', curves }],
  };
}

async function taylor(): Promise<Experiment> {
  const [liquid, exact] = [await taylorDispersion(20, 2000, 'liquid'), await taylorDispersion(20, 500, 'exact')];
  const fine = await taylorDispersion(20, 8000, 'exact');
  return {
    title: 'Taylor dispersion',
    about:
      'A band of dye spreads along a 2D channel at a Péclet number of 20, on the mean speed and the full height. The ' +
      'reference is D (1 + Pe² / 210), with the speed that the pressure gradient gives in theory. The liquid has as ' +
      'many particles across as the grid has voxels, 20. The exact parabola, given as a function, shows the error of the scheme alone. ' +
      'It comes from the step, which adds half itself times the variance of the speed to the dispersion. Steps are in units of height² / D. ' +
      'The formula is for infinitely long waves. On this ring of 10 heights, the leading eigenvalue of the equation, found with NumPy, gives 1 % more.',
    checks: [
      relativeCheck('Dispersion over diffusion: liquid, step 1/2000', liquid.ours, liquid.exact, 0.05),
      relativeCheck('The same: exact flow, step 1/500', exact.ours, exact.exact, 0.05),
      relativeCheck('The same: exact flow, step 1/8000', fine.ours, fine.exact, 0.05),
      relativeCheck('That run, against the exact rate for a ring of this length', fine.ours, RING_DISPERSION, 0.01),
      absoluteCheck('Mass gained or lost in the liquid, over the first mass', liquid.massError, 0, 1e-11),
    ],
  };
}

async function recipes(): Promise<Experiment> {
  async function measured(name: string, observer: string, params: Record<string, number> = {}): Promise<number> {
    const { sim, duration } = await startScenario(scenarios[name], { seed: 1, threads: 1, params });
    await sim.runUntil(duration);
    const value = (await sim.measure())[observer];
    sim.dispose();
    return value;
  }
  return {
    title: 'Three recipes and their controls',
    about: 'Each runs with its defaults and seed 1. The bounds only tell the effect from its absence.',
    checks: [
      atLeast('`gene-circuit`: share switched on', await measured('gene-circuit', 'switchedOn'), 0.2),
      atMost('The same with no drug', await measured('gene-circuit', 'switchedOn', { dose: 0 }), 0.01),
      atLeast('`turing`: contrast', await measured('turing', 'contrast'), 0.3),
      atMost('The same with equal diffusion', await measured('turing', 'contrast', { ratio: 1 }), 1e-3),
      atLeast('`duct`: necrotic cells', await measured('duct', 'necrotic'), 50),
      atMost('The same with no uptake', await measured('duct', 'necrotic', { uptake: 0 }), 0),
    ],
  };
}

export default (async function* () {
  for (const experiment of [duct, poisson, stiff, turing, taylor, recipes]) yield await experiment();
} satisfies Validation);
