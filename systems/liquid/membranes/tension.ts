import { ElasticParticle, MembraneSegment, MembraneTriangle } from '../../../components/liquid.ts';
import { linkSum, nearestImage, type Simulation, type Sum } from '../../../src/engine.ts';
import { areaPull } from '../../shapes/faces.ts';

/** Each corner is pulled down the gradient of tension x area, or in 2D of tension x length. */
export function surfaceTension({ space }: Simulation, tension: number, spacing: number): Sum<never> {
  const options = { name: 'membrane-tension', over: [ElasticParticle], accumulate: true } as const;
  const params = { tension, spacing, space, nearestImage, areaPull };
  if (space.dimensions === 2) {
    return linkSum({ ...options, links: MembraneSegment, params }, ({ r, dx, dy }, p) => ({
      fx: (p.tension * dx) / r,
      fy: (p.tension * dy) / r,
    }));
  }
  return linkSum({ ...options, links: MembraneTriangle, params }, ({ link, end }, p, own, _, { follow }) => {
    const [a, b, c] = [follow(link.triangleA), follow(link.triangleB), follow(link.triangleC)];
    const offset = (to: typeof own): number[] => [
      p.nearestImage(to.x - own.x, p.space.x.period) / p.spacing,
      p.nearestImage(to.y - own.y, p.space.y.period) / p.spacing,
      p.nearestImage(to.z - own.z, p.space.z.period) / p.spacing,
    ];
    const [u, v] = [end === 0 ? offset(b) : offset(a), end === 2 ? offset(b) : offset(c)];
    const [fx, fy, fz] = p.areaPull(u, v, p.tension * p.spacing);
    return { fx, fy, fz };
  });
}
