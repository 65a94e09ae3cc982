import {
  AXES,
  type Entity,
  InputError,
  type Plugin,
  param,
  plugin,
  type Results,
  type Simulation,
  SimulationError,
  windingNumber,
} from '../../src/engine.ts';
import { rupturedBonds } from '../../systems/bonds/bonds.ts';
import type { Bilayer } from './builders.ts';
import { Grain, Lipid } from './components.ts';
import { hasExcessiveDamage } from './damage.ts';

/** The names of the values of a grain's `fate`. */
export const GRAIN_FATES: readonly string[] = Object.freeze(['outside', 'trapped', 'cytoplasm']);
const [OUTSIDE, TRAPPED, CYTOPLASM] = GRAIN_FATES.keys();

export interface DeliveryOptions {
  /** How often each grain's `fate` is brought up to date and the cell's width is sampled. */
  every: number;
  /** The end of the run, when fates are brought up to date too. */
  end?: number;
}

/** The fate of each grain, in the order of their query. */
function fatesOf(sim: Simulation, { outer, inner, facets }: Bilayer): Int32Array {
  const { x, y, z } = sim.columns(Grain);
  const [inOuter, inInner] = [outer, inner].map((lipids) => {
    const gather = (column: typeof x): number[] => lipids.map((lipid) => column[lipid]);
    return windingNumber({ x: gather(x), y: gather(y), z: gather(z), facets });
  });
  return sim.query(Grain).map((grain) => {
    if (inInner(x[grain], y[grain], z[grain]) !== 0) return CYTOPLASM;
    return inOuter(x[grain], y[grain], z[grain]) !== 0 ? TRAPPED : OUTSIDE;
  });
}

/** The first of the lipids that stand furthest in one sense along x, rounding apart. */
function pole(sim: Simulation, lipids: readonly Entity[], sense: number): Entity {
  const { x, radius } = sim.columns(Lipid);
  return lipids.reduce((best, lipid) => (sense * (x[lipid] - x[best]) > 1e-4 * radius[best] ? lipid : best));
}

const follower = plugin({
  name: 'delivery',
  stage: 'measures',
  options: {
    bilayer: param.value<Bilayer>({
      expected: 'made by addBilayer',
      accepts: (value) => Boolean((value as Bilayer)?.outer),
    }),
    every: param.number({ above: 0, unit: 'time' }),
    end: param.number({ default: 0, min: 0, unit: 'time' }),
  },
  build(sim, { bilayer, every, end }) {
    if (AXES.some((axis) => sim.space[axis].period > 0)) {
      throw new InputError('delivery cannot tell inside from outside in a periodic space. Use walls or open axes.');
    }
    const lipids = new Set([...bilayer.outer, ...bilayer.inner]);
    const refuseLoss = ({ entity }: { entity: Entity }): void => {
      if (!lipids.has(entity)) return;
      throw new SimulationError(
        `At t = ${sim.time}, lipid ${sim.get(entity, 'id')} was removed, but delivery is measured against every lipid. Cut its bonds instead.`,
      );
    };
    sim.onDestroy(Lipid, refuseLoss, { uses: [] });
    const [near, far] = [-1, 1].map((sense) => pole(sim, bilayer.outer, sense));
    const width = (): number => sim.get(far, 'x') - sim.get(near, 'x');
    const least = sim.state('least width of the cell', { width: width() });
    sim.register(Grain);
    const markFates = (): void => {
      const { fate } = sim.columns(Grain);
      const fates = fatesOf(sim, bilayer);
      sim.query(Grain).forEach((grain, k) => {
        fate[grain] = fates[k];
      });
    };
    const sample = (): void => {
      markFates();
      least.width = Math.min(least.width, width());
    };
    const watching = { phase: 'observation', catchUp: false, uses: ['x', 'y', 'z', 'fate'] } as const;
    sim.addSystem({ ...watching, name: 'grain-fates', every, run: sample });
    if (end > 0) sim.addSystem({ ...watching, name: 'final-grain-fates', every: end, run: markFates });
    const count = (...kinds: number[]): number => fatesOf(sim, bilayer).filter((fate) => kinds.includes(fate)).length;
    sim.observe('delivered', () => count(TRAPPED, CYTOPLASM));
    sim.observe('trapped', () => count(TRAPPED));
    sim.observe('brokenBonds', rupturedBonds);
    sim.observe('excessiveDamage', () => Number(hasExcessiveDamage(sim, bilayer)));
    sim.observe('cellWidth', width, { unit: 'length' });
    sim.observe('minWidth', () => least.width, { unit: 'length' });
  },
});

/** Follows what becomes of the grains and of one bilayer, as columns of the series. */
export function delivery(bilayer: Bilayer, options: DeliveryOptions): Plugin {
  return follower({ ...options, bilayer });
}

/** The last value of each observer, with the delivery rate. A cell that is torn open has no inside, so no counts. */
export async function deliveryResults(sim: Simulation): Promise<Results> {
  const { delivered, trapped, brokenBonds, excessiveDamage, ...others } = await sim.measure();
  if (delivered === undefined) throw new InputError('deliveryResults needs the plugin delivery(). Add it in setup.');
  const grains = sim.count(Grain);
  const ifWhole = (value: number): number | null => (excessiveDamage || grains === 0 ? null : value);
  return {
    deliveryPercent: ifWhole((100 * delivered) / grains),
    brokenBonds,
    excessiveDamage: excessiveDamage > 0,
    grains,
    delivered: ifWhole(delivered),
    trapped: ifWhole(trapped),
    inCytoplasm: ifWhole(delivered - trapped),
    ...others,
  };
}
