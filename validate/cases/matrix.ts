import { RigidBody } from 'cytoforge';
import { absoluteCheck, atMost, type Check, type Experiment, relativeCheck, type Validation } from '../experiment.ts';
import {
  discExact,
  pillarFlow,
  pushDisc,
  relativeError,
  resultsOf,
  tractionProbes,
  watchForceBalance,
  withRun,
} from '../matrix/cases.ts';
import reference from '../matrix/reference.json' with { type: 'json' };

function curveCheck(quantity: string, ours: number[], theirs: number[], tolerance: number, source = 'FE'): Check {
  return {
    quantity,
    reference: source,
    ours: 'L2 error',
    error: relativeError(ours, theirs),
    tolerance,
    relative: true,
  };
}

function peakOf(displacements: number[]): number {
  return Math.max(...displacements.map((u, k) => (k % 2 ? Math.hypot(u, displacements[k - 1]) : 0)));
}

async function traction(): Promise<Experiment> {
  const { times, euler, exact, finiteStrain, source } = reference.traction;
  const full = await tractionProbes({}, times);
  const light = await tractionProbes({ dt: 1 }, times, 0.1);
  const spacings = [0.05, 0.025, 0.0125];
  const errors: number[] = [];
  for (const spacing of spacings) {
    errors.push(relativeError((await tractionProbes({ spacing }, [1000], 0.1))[0], euler[5].flat()));
  }
  const layouts: Check[] = [];
  for (const layout of ['hexagonal', 'voronoi']) {
    const [sampled] = await tractionProbes({ layout }, [1000]);
    layouts.push(curveCheck(`Smoothed displacement at 1000 s, ${layout} layout`, sampled, euler[5].flat(), 0.03));
  }
  const coarse = { spacing: 0.1, dt: 0.02 };
  const early = [50, 200];
  const [inertial, overdamped] = [
    await tractionProbes({ ...coarse, method: 'sph' }, early),
    await tractionProbes(coarse, early),
  ];
  return {
    title: 'Tractions on a viscoelastic square',
    about: `Heck et al. 2017, section 3.1: the \`traction\` scenario at 75 probes. Reference: ${source}`,
    checks: [
      ...times.map((t, k) => curveCheck(`Displacement at ${t} s, dt = 10 s`, full[k], euler[k].flat(), 0.03)),
      relativeCheck('Peak at 1000 s against finite strain (m)', peakOf(full[5]), peakOf(finiteStrain.flat()), 0.02),
      ...times.map((t, k) => curveCheck(`Tenth of the load at ${t} s, dt = 1 s`, light[k], exact[k].flat(), 0.04)),
      ...layouts,
      ...[1, 2].map((k) => ({
        ...atMost(`Error at a spacing of ${spacings[k]} m, under that at twice it`, errors[k], errors[k - 1]),
        relative: true,
      })),
      ...early.map((t, k) =>
        curveCheck(`Inertial SPH at ${t} s, spacing 0.1 m`, inertial[k], overdamped[k], 0.01, 'NSPH'),
      ),
    ],
    plots: [
      {
        ...{ title: 'Peak displacement', xLabel: 'time (s)', yLabel: 'displacement (m)' },
        curves: [
          { name: 'finite elements', x: times, y: euler.map((probes) => peakOf(probes.flat())) },
          { name: 'NSPH', x: times, y: full.map(peakOf), style: 'points' },
        ],
      },
      {
        ...{ title: 'Error at 1000 s and a tenth of the load', xLabel: 'spacing (m)', yLabel: 'relative error' },
        ...{ logX: true, logY: true, curves: [{ name: 'NSPH', x: spacings, y: errors }] },
      },
    ],
    notReproduced: "The paper's figures were not available, so the patches' places and directions are this project's.",
  };
}

async function pillar(): Promise<Experiment> {
  const { peak, drag, y, vx, source } = reference.pillar;
  const [outline, particles] = [await pillarFlow({}), await pillarFlow({ pillar: 'particles' })];
  const coarse = { resolution: 5, duration: 0.6 };
  const [inertial, overdamped] = [await pillarFlow({ ...coarse, method: 'sph' }), await pillarFlow(coarse)];
  return {
    title: 'Stokes flow through a row of pillars',
    about: `Heck et al. 2017, section 3.2: the \`pillar\` scenario at step 40. Reference: ${source}`,
    checks: [
      ...Object.entries({ outline, particles }).flatMap(([kind, flow]) => [
        relativeCheck(`Peak speed, pillar of ${kind} (m/s)`, flow.peakSpeed, peak, 0.015),
        curveCheck(`Profile across the gap, pillar of ${kind}`, flow.profile, vx, 0.02),
      ]),
      relativeCheck('Drag on the outline (N/m)', outline.drag, drag, 0.04),
      curveCheck('Steady profile of inertial SPH, spacing 0.2 mm', inertial.profile, overdamped.profile, 0.01, 'NSPH'),
      relativeCheck('Its drag, against NSPH (N/m)', inertial.drag, overdamped.drag, 0.01),
    ],
    plots: [
      {
        ...{ title: 'Speed across the gap', xLabel: 'y (m)', yLabel: 'vx (m/s)' },
        curves: [
          { name: 'finite elements', x: y, y: vx },
          { name: 'NSPH', x: y, y: outline.profile, style: 'points' },
        ],
      },
    ],
  };
}

async function disc(): Promise<Experiment> {
  const [first, steady] = await pushDisc(10e-6, false);
  const inSolid: Check[] = [];
  for (const spacing of [10, 5]) {
    const [, , displacement] = await pushDisc(spacing * 1e-6, true);
    const quantity = `Displacement in a solid, at a spacing of ${spacing} µm (m)`;
    inSolid.push({ ...relativeCheck(quantity, displacement, discExact.solidDisplacement, 0.03), isExplained: true });
  }
  return {
    title: 'A disc pushed inside a ring',
    about: 'A moving boundary against closed forms. The disc is 4 spacings in radius, and the fixed ring 16.',
    checks: [
      relativeCheck('Speed in the first step (m/s)', first, discExact.firstSpeed, 0.03),
      relativeCheck('Steady speed in a fluid (m/s)', steady, discExact.steadySpeed, 0.03),
      ...inSolid,
    ],
    notReproduced:
      'A disc bonded to an intact solid keeps creeping, so it moves too far. The error falls with the spacing.',
  };
}

async function indentation(): Promise<Experiment> {
  const { depth, z, source, ...stress } = reference.indentation;
  const [near, far] = [await resultsOf('indentation'), await resultsOf('indentation', { gap: 3 })];
  const ours = near as unknown as typeof stress;
  return {
    title: 'Indentation',
    about: `Heck et al. 2017, section 3.3: the \`indentation\` scenario at 2000 s. Reference: ${source}`,
    checks: [
      relativeCheck('Depth (m)', near.depth, depth, 0.08),
      curveCheck('Von Mises stress on the centre line', ours.vonMises, stress.vonMises, 0.06),
      curveCheck('Pressure on the centre line', ours.pressure, stress.pressure, 0.15),
      relativeCheck('Depth from a start 3 spacings up, against 1 (m)', far.depth, near.depth, 0.01),
    ],
    plots: [
      {
        ...{ title: 'Stress on the centre line', xLabel: 'depth at the start (m)', yLabel: 'stress (Pa)' },
        curves: (['pressure', 'vonMises'] as const).flatMap((name) => [
          { name: `${name}, finite elements`, x: z, y: stress[name] },
          { name: `${name}, NSPH`, x: z, y: ours[name], style: 'points' as const },
        ]),
      },
    ],
    notReproduced: 'Pressure is too low just under the indenter, as it is in the paper.',
  };
}

async function migration(): Promise<Experiment> {
  const { rates, speeds, mean, source } = reference.migration;
  const full = await withRun('migration', { rotationalDiffusion: 0 }, async ({ sim, duration }) => {
    let clearance = Infinity;
    const [cell] = sim.query(RigidBody);
    const run = (): void => {
      clearance = Math.min(clearance, sim.get(cell, 'clearance'));
    };
    sim.addSystem({ name: 'clearance', phase: 'observation', uses: ['clearance'], run });
    await sim.runUntil(duration);
    return { speed: (await sim.measure()).speed, clearance };
  });
  const { runs } = await withRun('migration-speed', { rates }, (run) => run.results());
  const ours = (runs as { speed: number }[]).map(({ speed }) => speed);
  const at = (rate: number): number => ours[rates.indexOf(rate)];
  const greatestFall = Math.max(0, ...ours.slice(1).map((speed, k) => ours[k] - speed));
  return {
    title: 'Migration by degradation',
    about: `Heck et al. 2017, section 3.4: \`migration\` and \`migration-speed\`, without noise. Reference: ${source}`,
    checks: [
      {
        ...absoluteCheck('Mean speed over 600 s (µm/min)', full.speed, 50, 10),
        reference: `40 to 60 (${mean}; paper 48)`,
        isFitted: true,
      },
      {
        ...{ quantity: 'Least distance from a particle to the cell (m)', reference: 'above 0', ours: full.clearance },
        ...{ error: Math.max(-full.clearance, 0), tolerance: 0 },
      },
      atMost('Greatest fall in speed from one rate to the next (µm/min)', greatestFall, 3),
      atMost('Speed at 0.002/s over that at 200/s', at(0.002) / at(200), 0.1),
      relativeCheck('Speed at 20/s against 200/s (µm/min)', at(20), at(200), 0.1),
    ],
    plots: [
      {
        ...{ title: 'Speed against degradation rate', xLabel: 'rate (1/s)', yLabel: 'speed (µm/min)', logX: true },
        curves: [
          { name: 'reference', x: rates.slice(1), y: speeds.slice(1) },
          { name: 'ours', x: rates.slice(1), y: ours.slice(1), style: 'points' },
        ],
      },
    ],
    notReproduced:
      "The paper's force of 10 µN has no meaning in 2D without a thickness. The 0.01 N/m used here is fitted to the " +
      "paper's speed, so the agreement in speed is no independent test.",
  };
}

async function invasion(): Promise<Experiment> {
  const [active, control] = [await resultsOf('invasion'), await resultsOf('invasion', { secretion: 0 })];
  const brisk = { width: 150, cycleTime: 1, duration: 1.6, tolerance: 1e-11 };
  const imbalance = await withRun('invasion', brisk, async ({ sim, duration }) => {
    const balance = watchForceBalance(sim, { spacing: 5, smoothing: 'wendland' });
    await sim.runUntil(duration);
    return balance.greatestSum / balance.greatestForce;
  });
  return {
    title: 'Invasion with and without protease',
    about: 'The `invasion` scenario against its control, `secretion=0`. There is no outside reference.',
    checks: [
      atMost('Sum of the forces on cells and walls, over the greatest, at a tolerance of 1e-11', imbalance, 1e-8),
      atMost('Depth without protease, under a quarter of that with it (µm)', control.depth, active.depth / 4),
      atMost(
        'Cells that invade without protease, under a tenth of those with it',
        control.invaded,
        active.invaded / 10,
      ),
    ],
  };
}

export default (async function* () {
  for (const experiment of [traction, pillar, disc, indentation, migration, invasion]) yield await experiment();
} satisfies Validation);
