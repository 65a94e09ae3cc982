import {
  addPropulsion,
  alive,
  CHEMOTAXIS,
  checkInUse,
  chemotaxisRule,
  Drag,
  EVERY,
  extremeOf,
  Motility,
  type OptionsOf,
  type Propulsion,
  plugin,
  type Rule,
  roundStep,
  rule,
} from 'cytoforge/engine';

/** Cells turn only between steps, which adds (dt / persistence)^2 / 12 to their spread. These shares cost 0.1 % and 8 %. */
const [ADVISED_SHARE, GREATEST_SHARE] = [0.1, 1];

const PROPULSION: Propulsion = {
  name: 'motility',
  over: alive([Motility, Drag]),
  thrust: (cell) => cell.drag * cell.motileSpeed,
  heading: (cell) => [cell.headingX, cell.headingY, cell.headingZ],
};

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
    chemotaxis: CHEMOTAXIS,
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
    const [turn, follow] = [
      turning(sim.space.dimensions),
      chemotaxis && chemotaxisRule('chemotaxis', Motility, chemotaxis),
    ];
    const steer = (elapsed: number): void => {
      if (follow) sim.dispatch(follow);
      sim.dispatch(turn, { elapsed });
    };
    addPropulsion(sim, PROPULSION);
    // In a step of length 0, only the cells that have no heading yet take one.
    const placement = { phase: 'observation', every, catchUp: false, derived: true } as const;
    sim.addSystem({ name: 'turning', ...placement, uses: [], run: (_, { dt }) => steer(dt) });
  },
});

export type MotilityOptions = OptionsOf<typeof motility>;
