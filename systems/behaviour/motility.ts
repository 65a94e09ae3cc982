import {
  alive,
  checkInUse,
  Drag,
  EVERY,
  extremeOf,
  Motility,
  type OptionsOf,
  param,
  plugin,
  type Rule,
  roundStep,
  rule,
  type Substance,
} from 'cytoforge/engine';

/** Cells turn only between steps, which adds (dt / persistence)^2 / 12 to their spread. These shares cost 0.1 % and 8 %. */
const [ADVISED_SHARE, GREATEST_SHARE] = [0.1, 1];

const propel = rule({ name: 'motility', over: alive([Motility, Drag]) }, (cell) => {
  const force = cell.drag * cell.motileSpeed;
  cell.fx += force * cell.headingX;
  cell.fy += force * cell.headingY;
  cell.fz += force * cell.headingZ;
});

function turning(dimensions: number): Rule<'elapsed'> {
  const options = { name: 'turning', over: alive([Motility]), params: { dimensions }, inputs: ['elapsed'] as const };
  return rule(options, (cell, p, step) => {
    if (!(cell.persistence > 0 && Math.abs(cell.motileBias) <= 1))
      step.fail('its persistence must be above 0, and its motileBias from -1 to 1.');
    const hasHeading = cell.headingX !== 0 || cell.headingY !== 0 || cell.headingZ !== 0;
    if (hasHeading && step.random() < Math.exp(-step.elapsed / cell.persistence)) return;
    const angle = 2 * Math.PI * step.random();
    const height = p.dimensions === 3 ? 2 * step.random() - 1 : 0;
    const across = Math.sqrt(1 - height * height);
    const cue = Math.hypot(cell.cueX, cell.cueY, cell.cueZ);
    const [guided, free] = cue > 0 ? [cell.motileBias / cue, 1 - Math.abs(cell.motileBias)] : [0, 1];
    const x = guided * cell.cueX + free * across * Math.cos(angle);
    const y = guided * cell.cueY + free * across * Math.sin(angle);
    const z = guided * cell.cueZ + free * height;
    const scale = 1 / Math.max(Math.hypot(x, y, z), 1e-30);
    [cell.headingX, cell.headingY, cell.headingZ] = [scale * x, scale * y, scale * z];
  });
}

function following({ name, Gradient }: Substance): Rule<never> {
  return rule({ name: 'chemotaxis', over: [Motility, Gradient], params: { name } }, (view, p) => {
    const cell = view as Record<string, number>;
    // biome-ignore lint/style/useTemplate: kernels join text with +
    [cell.cueX, cell.cueY, cell.cueZ] = [cell[p.name + 'Dx'], cell[p.name + 'Dy'], cell[p.name + 'Dz']];
  });
}

/**
 * A persistent random walk. A cell with Motility pushes itself along its heading, hard enough to move at `motileSpeed`
 * when free. At the rate 1 / persistence it takes a new heading, along bias x cue + (1 - |bias|) x a random direction.
 *
 * @example
 * sim.use(motility({ chemotaxis: oxygen }));
 * sim.spawn([Cell, Motility, oxygen.Gradient], { motileSpeed: 2, motileBias: 0.5 });
 */
export const motility = plugin({
  name: 'motility',
  options: {
    chemotaxis: param.value<Substance>({
      optional: true,
      about: "Cells that have this substance's Gradient take it as their cue",
      expected: "a substance, made as in substance('oxygen', { diffusion: 100 })",
      accepts: (value) => Boolean((value as Substance).Gradient),
    }),
    every: {
      ...EVERY,
      about: 'How often cells may turn; by default at every step. Keep it well below their persistence',
    },
  },
  serves: [Motility],
  stepLimit(sim, { every }) {
    const persistence = extremeOf(sim, Motility, 'persistence', Math.min);
    if (!(persistence > 0)) return undefined;
    if (every === undefined)
      return {
        advised: roundStep(ADVISED_SHARE * persistence),
        stable: GREATEST_SHARE * persistence,
        cause: "the motile cells' persistence",
      };
    if (every > GREATEST_SHARE * persistence)
      sim.warn(
        `Motile cells turn only every ${every}, which is more than their persistence, so they spread too far. Lower "every".`,
      );
    return { advised: roundStep(Math.max(every, ADVISED_SHARE * persistence)) };
  },
  check: (sim, { chemotaxis }) => chemotaxis && checkInUse(sim, chemotaxis),
  build(sim, { chemotaxis, every }) {
    const [turn, follow] = [turning(sim.space.dimensions), chemotaxis && following(chemotaxis)];
    const steer = (elapsed: number): void => {
      if (follow) sim.dispatch(follow);
      sim.dispatch(turn, { elapsed });
    };
    sim.addSystem(propel, { phase: 'force' });
    // In a step of length 0, only the cells that have no heading yet take one.
    const placement = { phase: 'observation', every, catchUp: false, derived: true } as const;
    sim.addSystem({ name: 'turning', ...placement, uses: [], run: (_, { dt }) => steer(dt) });
  },
});

export type MotilityOptions = OptionsOf<typeof motility>;
