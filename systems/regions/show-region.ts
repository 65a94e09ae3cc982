import { isRegion, param, pointFrom, type Region, type Simulation } from '../../src/engine.ts';

export const REGION = param.value<Region>({
  optional: true,
  expected: 'a region, such as regions.ball({ centre, radius })',
  accepts: isRegion,
});

const SAMPLES = { 2: 40_000, 3: 80_000 };

/** Has the studio, reports and frames show a region, once. They draw a raster of signed distance named `walls` as walls. */
export function showRegion(sim: Simulation, region: Region): void {
  const shown = (sim.workspace.shared.get('regions shown') ?? []) as Region[];
  if (shown.includes(region)) return;
  sim.workspace.shared.set('regions shown', [...shown, region]);
  const seen = region.seenIn(sim.space);
  const spacing = seen.spacingFor(SAMPLES[region.dimensions]);
  const { origin, size } = seen.gridAt(spacing);
  const area = size[0] * size[1];
  let values: Float64Array | undefined;
  sim.addRaster({
    name: shown.length === 0 ? 'walls' : `walls ${shown.length + 1}`,
    ...{ unit: 'length', origin, size, spacing: pointFrom(() => spacing) },
    plane(index) {
      values ??= seen.distanceMap(spacing).values;
      return values.subarray(index * area, (index + 1) * area);
    },
  });
}
