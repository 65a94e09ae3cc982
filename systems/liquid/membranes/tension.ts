import { ElasticParticle, MembraneSegment, MembraneTriangle } from '../../../components/liquid.ts';
import { linkSum, nearestImage, type Simulation, type Sum } from '../../../src/engine.ts';

/** Each corner is pulled down the gradient of tension x area, or in 2D of tension x length. */
export function surfaceTension({ space }: Simulation, tension: number, spacing: number): Sum<never> {
  const options = { name: 'membrane-tension', over: [ElasticParticle], accumulate: true } as const;
  const params = { tension, spacing, space, nearestImage };
  if (space.dimensions === 2) {
    return linkSum({ ...options, links: MembraneSegment, params }, ({ r, dx, dy }, p) => ({
      fx: (p.tension * dx) / r,
      fy: (p.tension * dy) / r,
    }));
  }
  return linkSum({ ...options, links: MembraneTriangle, params }, ({ link, end }, p, own, _, { follow }) => {
    // In spacings, since the fourth power of a length in metres is too small for f32.
    const [a, b, c] = [follow(link.triangleA), follow(link.triangleB), follow(link.triangleC)];
    const offset = (to: typeof own): number[] => [
      p.nearestImage(to.x - own.x, p.space.x.period) / p.spacing,
      p.nearestImage(to.y - own.y, p.space.y.period) / p.spacing,
      p.nearestImage(to.z - own.z, p.space.z.period) / p.spacing,
    ];
    const [ux, uy, uz] = end === 0 ? offset(b) : offset(a);
    const [vx, vy, vz] = end === 2 ? offset(b) : offset(c);
    const uu = ux * ux + uy * uy + uz * uz;
    const uv = ux * vx + uy * vy + uz * vz;
    const vv = vx * vx + vy * vy + vz * vz;
    const scale = (p.tension * p.spacing) / (2 * Math.sqrt(Math.max(uu * vv - uv * uv, 1e-6)));
    const [alongU, alongV] = [scale * (vv - uv), scale * (uu - uv)];
    return { fx: alongU * ux + alongV * vx, fy: alongU * uy + alongV * vy, fz: alongU * uz + alongV * vz };
  });
}
