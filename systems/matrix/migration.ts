import { MatrixParticle, Migrating } from '../../components/matrix.ts';
import { checkKeys, checkNumber, InputError, nearestImage, type Plugin, portableMath, rule } from '../../src/engine.ts';

export interface MigrationOptions {
  /** The angle towards which headings turn, and the rate at which they do. Both are 0 by default. */
  biasAngle?: number;
  biasRate?: number;
  /** In rad^2 per unit of time. By default 0. */
  rotationalDiffusion?: number;
}

const propel = rule({ name: 'migration-force', over: [Migrating] }, (cell) => {
  cell.fx += cell.migrationForce * Math.cos(cell.migrationAngle);
  cell.fy += cell.migrationForce * Math.sin(cell.migrationAngle);
});

/** Pushes every Migrating body along its heading: d(angle) = biasRate (biasAngle - angle) dt + sqrt(2 D) dW. */
export function matrixMigration(options: MigrationOptions = {}): Plugin {
  checkKeys('option of matrixMigration', options, ['biasAngle', 'biasRate', 'rotationalDiffusion']);
  const params = {
    angle: checkNumber('biasAngle', options.biasAngle ?? 0),
    rate: checkNumber('biasRate', options.biasRate ?? 0, { min: 0 }),
    diffusion: checkNumber('rotationalDiffusion', options.rotationalDiffusion ?? 0, { min: 0 }),
  };
  // The exact step of that process, so no dt is too long for it.
  const steer = rule({ name: 'migration-angle', over: [Migrating], params }, (cell, p, step) => {
    const noisyTime = p.rate > 0 ? -Math.expm1(-2 * p.rate * step.dt) / (2 * p.rate) : step.dt;
    const turn = -Math.expm1(-p.rate * step.dt) * (p.angle - cell.migrationAngle);
    cell.migrationAngle += turn + Math.sqrt(2 * p.diffusion * noisyTime) * step.normal();
  });
  return {
    name: 'matrix-migration',
    build(sim) {
      sim.addSystem(propel, { phase: 'force' });
      sim.addSystem(steer);
    },
  };
}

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

export interface DegradationOptions {
  /** The loss of `intact` per unit of time at the cell's surface. */
  rate: number;
  /** How far beyond its surface a cell degrades, in its radii. By default 1. */
  reach?: number;
  /** To each side of its heading, in radians. By default a right angle. */
  halfAngle?: number;
  /** A kernel helper: the share of `rate` that a particle within that zone feels. */
  law?(site: DegradationSite): number;
}

function fadingLaw({ distance, radius }: DegradationSite): number {
  return Math.exp(-(distance - radius) / (0.25 * radius));
}

/** The system `degradation`: every Migrating body degrades the matrix in front of it. */
export function matrixDegradation(options: DegradationOptions): Plugin {
  checkKeys('option of matrixDegradation', options, ['rate', 'reach', 'halfAngle', 'law']);
  const { law = fadingLaw } = options;
  if (typeof law !== 'function') throw new InputError('law must be a function, as in ({ intact }) => intact.');
  const halfAngle = checkNumber('halfAngle', options.halfAngle ?? Math.PI / 2, { min: 0, max: Math.PI });
  const zone = {
    rate: checkNumber('rate', options.rate, { min: 0 }),
    reach: checkNumber('reach', options.reach ?? 1, { min: 0 }),
    leastAhead: halfAngle === Math.PI ? -2 : portableMath.cos(halfAngle),
  };
  return {
    name: 'matrix-degradation',
    build(sim) {
      const params = { ...zone, law, nearestImage, space: sim.space };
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
  };
}
