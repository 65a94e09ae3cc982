// A follower load: each point of a surface is pushed along the area-weighted mean of its faces' normals.

import { Pressurised } from '../../components/collider.ts';
import { Face2D, Face3D } from '../../components/face.ts';
import {
  type Component,
  component,
  type Entity,
  InputError,
  linkSum,
  nearestImage,
  plugin,
  rule,
  type Simulation,
} from '../../src/engine.ts';
import { vectorFields } from '../motion/motion.ts';
import { cornerValues } from '../shapes/faces.ts';

// These faces outlast the bonds along them, so they are not drawn.
const LoadedEdge = component('LoadedEdge', {}, { requires: [Face2D] });
const LoadedFace = component('LoadedFace', {}, { requires: [Face3D] });

/** The sum of the outward normals of a point's facets, each as long as its facet is large. */
const Outward = component('$Outward', vectorFields('$outward'), { internal: true });

const over = [Pressurised, Outward] as const;
const name = 'pressure-normals';

/** Over a point's two edges this adds up to the chord between its neighbours, turned clockwise. */
const edgeNormals = linkSum({ name, over, links: LoadedEdge }, ({ dx, dy, end }) => {
  const sense = end === 0 ? 1 : -1;
  return { $outwardX: sense * dy, $outwardY: -sense * dx };
});

const load = rule({ name: 'pressure-load', over }, (point) => {
  const { $outwardX: x, $outwardY: y, $outwardZ: z } = point;
  const length = Math.sqrt(x * x + y * y + z * z);
  const scale = length > 0 ? point.pressureForce / length : 0;
  point.fx += scale * x;
  point.fy += scale * y;
  point.fz += scale * z;
});

function addPressureSystems(sim: Simulation): void {
  const params = { nearestImage, space: sim.space };
  const faceNormals = linkSum({ name, over, links: LoadedFace, params }, ({ link }, p, _a, _b, { follow }) => {
    const origin = follow(link.triangleA);
    const side = (corner: typeof origin): number[] => [
      p.nearestImage(corner.x - origin.x, p.space.x.period),
      p.nearestImage(corner.y - origin.y, p.space.y.period),
      p.nearestImage(corner.z - origin.z, p.space.z.period),
    ];
    const [[ux, uy, uz], [vx, vy, vz]] = [side(follow(link.triangleB)), side(follow(link.triangleC))];
    return { $outwardX: uy * vz - uz * vy, $outwardY: uz * vx - ux * vz, $outwardZ: ux * vy - uy * vx };
  });
  sim.addSystem(sim.space.dimensions === 2 ? edgeNormals : faceNormals, { phase: 'force' });
  sim.addSystem(load, { after: name });
}

const pressureLoad = plugin({ name: 'pressure-load', stage: 'links', build: addPressureSystems });

/**
 * Pushes each corner of a surface along its present outward normal, with a force of fixed size.
 * A facet is two entities, counter-clockwise, in 2D, and three, counter-clockwise seen from outside, in 3D.
 */
export function pressurise(sim: Simulation, facets: readonly (readonly Entity[])[], force: number): void {
  const { dimensions } = sim.space;
  const bad = facets.findIndex((facet) => facet.length !== dimensions || new Set(facet).size !== dimensions);
  if (bad >= 0)
    throw new InputError(`In ${dimensions}D a facet has ${dimensions} different corners; facet ${bad} has not.`);
  if (!pressureLoad.optionsIn(sim)) sim.use(pressureLoad());
  for (const point of new Set(facets.flat())) sim.add(point, Pressurised, { pressureForce: force });
  for (const facet of facets)
    sim.spawn([dimensions === 2 ? LoadedEdge : LoadedFace] as Component[], cornerValues(facet));
}
