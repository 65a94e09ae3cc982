// What each entity is drawn as. Components are known by name, so a recorded frame is drawn as the live state is.

import type { Depiction } from '../scenario/view-hints.ts';
import type { Look } from './scene.ts';
import type { Group, Part } from './source.ts';

const [SEGMENT, TRIANGLE] = [
  ['segmentA', 'segmentB'],
  ['triangleA', 'triangleB', 'triangleC'],
];

/** Where an entity has several of these, the last holds. */
const BUILT_IN: Readonly<Record<string, Depiction>> = {
  Liquid: { as: 'liquid' },
  ElasticParticle: { as: 'tissue' },
  MatrixParticle: { as: 'matrix' },
  WallParticle: { as: 'wall' },
  Migrating: { as: 'cell' },
  Cell: { as: 'cell' },
  Rod: { as: 'rod', axis: ['axisX', 'axisY', 'axisZ'], length: 'rodLength', radius: 'rodRadius' },
  OutlinePoint: { as: 'nothing' },
  Vertex: { as: 'nothing' },
  LoadedEdge: { as: 'nothing' },
  LoadedFace: { as: 'nothing' },
  MembraneSegment: { as: 'boundary', corners: SEGMENT },
  MembraneTriangle: { as: 'boundary', corners: TRIANGLE },
  OutlineEdge: { as: 'boundary', corners: ['outlineFrom', 'outlineTo'], of: ['outlineOf'] },
  Junction: { as: 'boundary', corners: SEGMENT, of: ['leftCell', 'rightCell'] },
  CortexFace: { as: 'boundary', corners: [...SEGMENT, ...TRIANGLE], of: ['vertexCell'] },
};

/** Components that say how an entity moves, not what it is. */
const GENERIC = ['Position', 'Sphere', 'Velocity', 'Mass', 'Drag'];

export const CONTINUA = ['liquid', 'tissue', 'matrix', 'wall'] as const;
export const isContinuum = (as: string): as is (typeof CONTINUA)[number] => CONTINUA.some((each) => each === as);

export interface Depictions {
  /** The first is a plain ball or line. */
  readonly list: readonly Depiction[];
  /** For each row, its place in the list. */
  readonly of: Uint8Array;
}

export function depictionsOf({ parts, ids }: Group, { draw }: Look): Depictions {
  const list: Depiction[] = [{ as: 'ball' }];
  const of = new Uint8Array(ids.length);
  for (const [name, depiction] of [...Object.entries(BUILT_IN), ...Object.entries(draw ?? {})]) {
    const rows = parts.find((part) => part.name === name)?.rows;
    if (!rows) continue;
    for (let k = 0; k < rows.length; k++) of[rows[k]] = list.length;
    list.push(depiction);
  }
  return { list, of };
}

/** The parts that tell entities apart, the most widely held first. */
export function kindsIn({ parts }: Group): Part[] {
  return parts.filter(({ name }) => !GENERIC.includes(name)).sort((a, b) => b.rows.length - a.rows.length);
}
