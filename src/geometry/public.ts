// What src/engine.ts exports of regions and vectors.

export { contour, type NodeGrid } from './contour.ts';
export { type DistanceMap, distanceAt } from './distance-map.ts';
export { checkRegionIn, isRegion, type Region } from './region.ts';
export { type MaskImage, type MaskOptions, regions } from './regions.ts';
export { type Bounds, checkParts, partsOf, type VectorLike } from './vector.ts';
