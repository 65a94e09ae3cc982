import { MatrixParticle, Migrating } from '../../components/matrix.ts';
import { nearestImage, type OptionsOf, param, plugin, portableMath, rule } from '../../src/engine.ts';
import { isFunction } from '../options.ts';

const propel = rule({ name: 'migration-force', over: [Migrating] }, (cell) => {
  cell.fx += cell.migrationForce * Math.cos(cell.migrationAngle);
  cell.fy += cell.migrationForce * Math.sin(cell.migrationAngle);
});

/** Pushes every Migrating body along its heading: d(angle) = biasRate (biasAngle - angle) dt + sqrt(2 D) dW. */
export const matrixMigration = plugin({
  name: 'matrix-migration',
  stage: 'coupling',
  options: {
    biasAngle: param.number({ default: 0, unit: 'rad', about: 'The angle towards which headings turn' }),
    biasRate: param.number({ default: 0, min: 0, unit: '1/time', about: 'The rate at which they do' }),
    rotationalDiffusion: param.number({ default: 0, min: 0, unit: 'rad^2/time' }),
  },
  serves: [Migrating],
  build(sim, { biasAngle: angle, biasRate: rate, rotationalDiffusion: diffusion }) {
    const params = { angle, rate, diffusion };
    // The exact step of that process, so no dt is too long for it.
    const steer = rule({ name: 'migration-angle', over: [Migrating], params }, (cell, p, step) => {
      const noisyTime = p.rate > 0 ? -Math.expm1(-2 * p.rate * step.dt) / (2 * p.rate) : step.dt;
      const turn = -Math.expm1(-p.rate * step.dt) * (p.angle - cell.migrationAngle);
      cell.migrationAngle += turn + Math.sqrt(2 * p.diffusion * noisyTime) * step.normal();
    });
    sim.addSystem(propel, { phase: 'force' });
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
