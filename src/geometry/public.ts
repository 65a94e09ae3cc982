// What src/engine.ts exports of regions and vectors.

export { contour, type NodeGrid, nodePosition } from './contour.ts';
export { crossingOf, type DistanceMap, distanceAt } from './distance-map.ts';
export { isRegion, type Region } from './region.ts';
export { type MaskImage, type MaskOptions, regions } from './regions.ts';
export {
  type Bounds,
  checkParts,
  cross,
  distance,
  dot,
  partsOf,
  plus,
  pointFrom,
  unit,
  type VectorLike,
} from './vector.ts';
