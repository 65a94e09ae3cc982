// The specimen's fields as files, laid over the image that it came from.

import type { OutputFile, Simulation } from '../../src/engine.ts';
import { copyRectangle, hyperstackPieces, type ImageStack, imagePieces, type TiffChannel } from '../../src/io/index.ts';
import { countTo, type Triple } from '../../systems/solid/lattice.ts';
import { specimenOf, voxelGrid } from '../../systems/solid/solid.ts';

export interface SourceImage {
  readonly size: Triple;
  readonly voxelSize: Triple;
  /** Where the specimen's first voxel lies in it. */
  readonly corner: Triple;
  readonly plane: ReturnType<ImageStack['planes']>;
}

const GREY = [
  [0, 0, 0],
  [255, 255, 255],
];
const HEAT = [
  [0, 0, 0],
  [90, 10, 140],
  [220, 40, 40],
  [255, 170, 0],
  [255, 255, 200],
];
const BLUE_RED = [
  [30, 80, 200],
  [255, 255, 255],
  [200, 30, 30],
];
/** Planes from which a display range is taken. */
const SAMPLED_PLANES = 3;

const SOURCE = 'source image';

/** Adds the raster `image`, and makes the stress maps match the whole image in size. */
export function showImage(sim: Simulation, source: SourceImage): void {
  const grid = voxelGrid(specimenOf(sim));
  sim.workspace.shared.set(SOURCE, source);
  sim.addRaster({
    ...grid,
    name: 'image',
    plane(z) {
      const values = new Float32Array(grid.size[0] * grid.size[1]);
      copyRectangle(
        source.plane(source.corner[2] + z),
        source.size[0],
        { corner: source.corner, size: grid.size },
        values,
      );
      return values;
    },
  });
}

function rangeOf(plane: TiffChannel['plane'], depth: number): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (const sample of countTo(SAMPLED_PLANES)) {
    const values = plane(Math.floor(((sample + 0.5) * depth) / SAMPLED_PLANES));
    for (let at = 0; at < values.length; at++) {
      if (values[at] < least) least = values[at];
      if (values[at] > most) most = values[at];
    }
  }
  return [least, most];
}

/** For a scenario's `outputs`: von Mises stress and displacement at each voxel's initial place, in um and Pa. */
export function stressMaps(sim: Simulation): OutputFile[] {
  const specimen = specimenOf(sim);
  const { voxels, voxelSize, labels, lattice } = specimen.body;
  const area = voxels[0] * voxels[1];
  const phase = (z: number): Uint8Array | Int32Array => labels.subarray(z * area, (z + 1) * area);
  const source = (sim.workspace.shared.get(SOURCE) as SourceImage | undefined) ?? {
    size: voxels,
    voxelSize,
    corner: [0, 0, 0],
    plane: phase,
  };
  const { size, corner } = source;
  const vonMises = (z: number): Float32Array => specimen.vonMises(z);
  const inImage = (plane: (z: number) => Float32Array) => (z: number) => {
    const values = new Float32Array(size[0] * size[1]).fill(Number.NaN);
    if (z < corner[2] || z >= corner[2] + voxels[2]) return values;
    const inside = plane(z - corner[2]);
    for (let y = 0; y < voxels[1]; y++)
      values.set(inside.subarray(y * voxels[0], (y + 1) * voxels[0]), corner[0] + size[0] * (corner[1] + y));
    return values;
  };
  function* stress(): Generator<Uint8Array> {
    const channels: TiffChannel[] = [
      { name: 'image', plane: source.plane, range: rangeOf(source.plane, size[2]), colours: GREY },
      { name: 'von Mises stress (Pa)', plane: inImage(vonMises), range: rangeOf(vonMises, voxels[2]), colours: HEAT },
    ];
    yield* hyperstackPieces({ size, voxelSize: source.voxelSize, mode: 'composite', channels });
  }
  function* displacement(): Generator<Uint8Array> {
    const channels = countTo(lattice.dimensions).map((axis): TiffChannel => {
      const plane = (z: number): Float32Array => specimen.displacement(z, axis);
      const most = Math.max(...rangeOf(plane, voxels[2]).map(Math.abs));
      return { name: `u${'xyz'[axis]} (um)`, plane: inImage(plane), range: [-most, most], colours: BLUE_RED };
    });
    yield* hyperstackPieces({ size, voxelSize: source.voxelSize, mode: 'color', channels });
  }
  function vectors(z: number): Float32Array {
    const joined = new Float32Array(3 * area);
    for (const axis of countTo(3)) {
      const part = specimen.displacement(z, axis);
      for (let at = 0; at < area; at++) joined[3 * at + axis] = part[at];
    }
    return joined;
  }
  const arrays = [
    { name: 'vonMises', plane: vonMises },
    { name: 'displacement', components: 3, plane: vectors },
    { name: 'phase', plane: (z: number) => phase(z).slice() },
  ];
  return [
    { name: 'specimen.vti', pieces: imagePieces(voxelGrid(specimen), arrays) },
    { name: 'stress.tif', pieces: stress() },
    { name: 'displacement.tif', pieces: displacement() },
  ];
}
