import { Cue } from '../../components/cell-behaviour.ts';
import { MatrixParticle, Migrating } from '../../components/matrix.ts';
import { InputError, nearestImage, type OptionsOf, param, plugin, portableMath, rule } from '../../src/engine.ts';
import { addPropulsion, CHEMOTAXIS, chemotaxisRule, type Propulsion } from '../cells/propulsion.ts';
import { checkInUse } from '../fields/readings.ts';
import { isFunction } from '../options.ts';

const PROPULSION: Propulsion = {
  name: 'migration-force',
  over: [Migrating],
  thrust: (body) => body.migrationForce,
  heading: (body) => [Math.cos(body.migrationAngle), Math.sin(body.migrationAngle), 0],
};

/**
 * Pushes every Migrating body along its heading: d(angle) = biasRate (biasAngle - angle) dt + sqrt(2 D) dW.
 * With `chemotaxis`, the direction of the gradient replaces biasAngle, and a body that senses none has no bias.
 */
export const matrixMigration = plugin({
  name: 'matrix-migration',
  stage: 'coupling',
  options: {
    biasAngle: param.number({ default: 0, unit: 'rad', about: 'The angle towards which headings turn' }),
    biasRate: param.number({ default: 0, min: 0, unit: '1/time', about: 'The rate at which they do' }),
    rotationalDiffusion: param.number({ default: 0, min: 0, unit: 'rad^2/time' }),
    chemotaxis: CHEMOTAXIS,
  },
  checkOptions({ chemotaxis, biasRate, biasAngle }) {
    if (chemotaxis && (biasRate === 0 || biasAngle !== 0))
      throw new InputError(
        'With chemotaxis, headings turn up the gradient at the biasRate. Give that, and no biasAngle.',
      );
  },
  check: (sim, { chemotaxis }) => chemotaxis && checkInUse(sim, chemotaxis),
  serves: [Migrating],
  build(sim, { biasAngle: angle, biasRate: rate, rotationalDiffusion: diffusion, chemotaxis }) {
    const params = { angle, rate, diffusion, isCued: chemotaxis !== undefined, nearestImage };
    const over = (chemotaxis ? [Migrating, Cue] : [Migrating]) as [typeof Migrating, typeof Cue];
    // The exact step of that process, so no dt is too long for it.
    const steer = rule({ name: 'migration-angle', over, params }, (cell, p, step) => {
      const rate = p.isCued && cell.cueX === 0 && cell.cueY === 0 ? 0 : p.rate;
      const error = p.isCued
        ? p.nearestImage(Math.atan2(cell.cueY, cell.cueX) - cell.migrationAngle, 2 * Math.PI)
        : p.angle - cell.migrationAngle;
      const noisyTime = rate > 0 ? -Math.expm1(-2 * rate * step.dt) / (2 * rate) : step.dt;
      const turn = -Math.expm1(-rate * step.dt) * error;
      cell.migrationAngle += turn + Math.sqrt(2 * p.diffusion * noisyTime) * step.normal();
    });
    addPropulsion(sim, PROPULSION);
    if (chemotaxis) {
      sim.require(Migrating, Cue);
      sim.addSystem(chemotaxisRule('migration-cue', Cue, chemotaxis));
    }
    sim.addSystem(steer);
  },
});

export type MigrationOptions = OptionsOf<typeof matrixMigration>;

/** Where a particle lies, as a migrating cell sees it. */
export interface DegradationSite {
  /** From the cell's centre. */
  readonly distance: number;
  /** The cosine of the angle from the cell's heading. */
  readonly ahead: number;
  /** Of the cell. */
  readonly radius: number;
  readonly intact: number;
}

function fadingLaw({ distance, radius }: DegradationSite): number {
  return Math.exp(-(distance - radius) / (0.25 * radius));
}

/** The system `degradation`: every Migrating body degrades the matrix in front of it. */
export const matrixDegradation = plugin({
  name: 'matrix-degradation',
  stage: 'coupling',
  options: {
    rate: param.number({ min: 0, unit: '1/time', about: "The loss of `intact` at the cell's surface" }),
    reach: param.number({ default: 1, min: 0, about: 'How far beyond its surface a cell degrades, in its radii' }),
    halfAngle: param.number({
      default: Math.PI / 2,
      min: 0,
      max: Math.PI,
      unit: 'rad',
      about: 'To each side of its heading',
    }),
    law: param.value<(site: DegradationSite) => number>({
      default: fadingLaw,
      about: 'A kernel helper: the share of `rate` that a particle within that zone feels',
      expected: 'a function, as in ({ intact }) => intact',
      accepts: isFunction,
    }),
  },
  build(sim, { rate, reach, halfAngle, law }) {
    const leastAhead = halfAngle === Math.PI ? -2 : portableMath.cos(halfAngle);
    const params = { rate, reach, leastAhead, law, nearestImage, space: sim.space };
    const inputs = ['cellX', 'cellY', 'cos', 'sin', 'radius'] as const;
    const degrade = rule({ name: 'degradation', over: [MatrixParticle], params, inputs }, (particle, p, step) => {
      const dx = p.nearestImage(particle.x - step.cellX, p.space.x.period);
      const dy = p.nearestImage(particle.y - step.cellY, p.space.y.period);
      const distance = Math.sqrt(dx * dx + dy * dy);
      const ahead = (dx * step.cos + dy * step.sin) / distance;
      if (distance > (1 + p.reach) * step.radius || !(ahead >= p.leastAhead)) return;
      particle.intact -= step.dt * p.rate * p.law({ distance, ahead, radius: step.radius, intact: particle.intact });
    });
    const columns = sim.columns(Migrating);
    sim.addSystem({
      name: 'degradation',
      phase: 'degradation',
      uses: ['x', 'y', 'radius', 'migrationAngle'],
      run() {
        const { x, y, radius, migrationAngle } = columns;
        for (const cell of sim.query(Migrating)) {
          const [cos, sin] = [portableMath.cos(migrationAngle[cell]), portableMath.sin(migrationAngle[cell])];
          sim.dispatch(degrade, { cellX: x[cell], cellY: y[cell], cos, sin, radius: radius[cell] });
        }
      },
    });
  },
});

export type DegradationOptions = OptionsOf<typeof matrixDegradation>;
