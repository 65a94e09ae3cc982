import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { InputError } from 'cytoforge';
import { hyperstackPieces, hysteresis, openImage, readVolume } from 'cytoforge/io';
import { describe, expect, test } from 'vitest';
import { sharedInput, testWithSharedInputs } from '../support/needs.ts';
import { makeTiff, numberedPages } from './make-tiff.ts';

const open = (bytes, name = 'a.tif') => openImage({ name, bytes });
const real = (name) => open(readFileSync(sharedInput(`images/${name}`)), name);
const expected = () => JSON.parse(readFileSync(sharedInput('images/expected.json'), 'utf8'));
const range = (count) => Array.from({ length: count }, (_, index) => index);
/** Which pages make up a channel and frame. */
const pagesOf = (stack, choice) => range(stack.size[2]).map((z) => stack.planes(choice)(z)[0] / 100);
const folder = (names, make = (page) => makeTiff([page], 4)) =>
  openImage({ name: 'slices', entries: names.map((name, z) => ({ name, bytes: make(numberedPages(z + 1)[z]) })) });
const ome = (pixels, inside = '') =>
  `<?xml version="1.0"?><OME UUID="me"><Image><Pixels ${pixels}>${inside}</Pixels></Image></OME>`;

testWithSharedInputs('eleven real files have the values and voxel sizes that tifffile finds', async () => {
  const files = Object.entries(expected().files);
  expect(files).toHaveLength(11);
  for (const [name, { axes, dtype, voxel_um, sha256_values }] of files) {
    const stack = await real(name);
    const channels = range(stack.channels).map((channel) =>
      range(stack.size[2]).map(stack.planes({ channel: channel + 1 })),
    );
    let planes =
      axes === 'ZCYX' ? range(stack.size[2]).flatMap((z) => channels.map((each) => each[z])) : channels.flat();
    if (axes === 'YXS')
      planes = [new stack.type(3 * planes[0].length).map((_, at) => channels[at % 3][0][Math.floor(at / 3)])];
    expect(planes.reduce((hash, plane) => hash.update(plane), createHash('sha256')).digest('hex'), name).toBe(
      sha256_values,
    );
    expect(stack.type.name.toLowerCase()).toBe(`${dtype}array`);
    expect(stack.voxelSize, name).toEqual(Object.values(voxel_um).map((size) => size && expect.closeTo(size, 8)));
  }
});

testWithSharedInputs('hysteresis keeps the voxels that scikit-image keeps', async () => {
  for (const { file, low, high, voxels, index_sum } of expected().hysteresis) {
    const { count, values } = hysteresis(readVolume(await real(file), { voxelSize: [1, 1, 1] }), { low, high });
    expect([count, values.reduce((sum, kept, index) => sum + kept * index, 0)]).toEqual([voxels, index_sum]);
  }
});

testWithSharedInputs('a real file is refused wherever it is cut', async () => {
  for (const name of Object.keys(expected().files)) {
    const bytes = readFileSync(sharedInput(`images/${name}`));
    for (const part of [0.0001, 0.2, 0.5])
      await expect(open(bytes.subarray(0, Math.ceil(part * bytes.length) + 4)), `${name} ${part}`).rejects.toThrow(
        /truncated/,
      );
  }
});

test.each([Uint8Array, Int16Array, Uint32Array, Float32Array, Float64Array])(
  'reads %o in either byte order',
  async (type) => {
    for (const bigEndian of [false, true]) {
      const pages = numberedPages(2, type);
      expect((await open(makeTiff(pages, 4, { bigEndian, deflate: bigEndian }))).planes()(1)).toEqual(pages[1]);
    }
  },
);

test('undoes differences in a big-endian file, and unpacks single bits', async () => {
  const differences = makeTiff([Uint16Array.of(250, 10, 65535, 7, 300, 1)], 3, {
    bigEndian: true,
    deflate: true,
    tags: { 317: 2 },
  });
  expect([...(await open(differences)).planes()(0)]).toEqual([250, 260, 259, 7, 307, 308]);
  const bits = makeTiff([Uint8Array.of(0b10100000, 0b01100000)], 1, { tags: { 256: 3, 258: 1 } });
  expect([...(await open(bits)).planes()(0)]).toEqual([1, 0, 1, 0, 1, 1]);
});

describe('axes and voxel size', () => {
  const imageJ = (keys, tags) =>
    open(makeTiff(numberedPages(12), 4, { description: `ImageJ=1.54\nimages=12\n${keys}`, tags }));

  test('ImageJ runs through channels, slices and frames, and a choice must be made', async () => {
    const stack = await imageJ('channels=2\nslices=3\nframes=2\n');
    expect(pagesOf(stack, { channel: 2, frame: 2 })).toEqual([7, 9, 11]);
    expect(() => stack.planes({ frame: 1 })).toThrow('a.tif has 2 channels. Set channel to a number from 1 to 2.');
    expect(() => stack.planes({ channel: 1 })).toThrow(/2 time points/);
    expect(() => stack.planes({ channel: 0, frame: 1 })).toThrow(/at least 1 and at most 2/);
  });

  test.each([
    ['unit=\\u00B5m\nspacing=3', [0.5, 0.25, 3]],
    ['unit=µm\nspacing=3', [0.5, 0.25, 3]],
    ['unit=mm\nzunit=nm\nspacing=-300', [500, 250, 0.3]],
    ['unit=micron', [0.5, 0.25, null]],
    ['unit=inch\nspacing=3', [null, null, null]],
  ])('ImageJ with %j', async (keys, voxelSize) => {
    expect((await imageJ(keys, { 282: [2, 1], 283: [4, 1] })).voxelSize).toEqual(voxelSize);
  });

  test('OME follows DimensionOrder and TiffData', async () => {
    const read = (...parts) => open(makeTiff(numberedPages(4), 4, { description: ome(...parts) }));
    const sizes = `SizeZ="2" SizeC="2" SizeT="1" PhysicalSizeX="2" PhysicalSizeZ='500' PhysicalSizeZUnit="nm"`;
    const stack = await read(`DimensionOrder="XYCZT" ${sizes}`);
    expect([pagesOf(stack, { channel: 2 }), stack.voxelSize]).toEqual([
      [1, 3],
      [2, null, 0.5],
    ]);
    const reversed = range(4).map((page) => `<TiffData IFD="${3 - page}" FirstZ="${page % 2}" FirstC="${page >> 1}"/>`);
    expect(pagesOf(await read(`DimensionOrder="XYZCT" ${sizes}`, reversed.join('')), { channel: 1 })).toEqual([3, 2]);
    const elsewhere =
      '<TiffData PlaneCount="2"/><TiffData FirstC="1" IFD="2" PlaneCount="2"><UUID>other</UUID></TiffData>';
    await expect(read(`DimensionOrder="XYZCT" ${sizes}`, elsewhere)).rejects.toThrow(/describes 4 planes but holds 2/);
  });

  test("tifffile's shape is followed if it names its axes, and refused if it is ambiguous", async () => {
    const read = (more) => open(makeTiff(numberedPages(6), 4, { description: `{"shape": [2, 3, 3, 4]${more}}` }));
    expect(pagesOf(await read(', "axes": "CZYX"'), { channel: 2 })).toEqual([3, 4, 5]);
    await expect(
      open(makeTiff(numberedPages(1), 4, { description: '{"truncated": true, "shape": [5, 3, 4]}' })),
    ).rejects.toThrow(/5 planes/);
    await expect(read('')).rejects.toThrow(/does not name its axes/);
  });

  test('a folder is a stack, unless it has a gap or mixes channels or sizes', async () => {
    expect(pagesOf(await folder(['z9.tif', 'z10.tif', 'z11.tif']))).toEqual([0, 1, 2]);
    await expect(folder(['z1.tif', 'z2.tif', 'z4.tif'])).rejects.toThrow(/z4.tif follows z2.tif/);
    await expect(folder(['z1_c1.tif', 'z1_c2.tif', 'z2_c1.tif'])).rejects.toThrow(/named alike but for one number/);
    await expect(folder(['1.tif', '2.tif'], (page) => makeTiff([page], page[0] ? 3 : 4))).rejects.toThrow(
      /2.tif has a page of 3 x 4/,
    );
    await expect(folder(['1.tif', '2.tif'], (page) => makeTiff([page, page], 4))).rejects.toThrow(/one slice/);
  });
});

test('a volume can be cropped, and needs a voxel size', async () => {
  const stack = await open(makeTiff(numberedPages(3), 4));
  const { size, values } = readVolume(stack, { crop: { x: [1, 3], y: [2, 3], z: [1, 3] }, voxelSize: [1, 1, 1] });
  expect([size, [...values]]).toEqual([
    [2, 1, 2],
    [109, 110, 209, 210],
  ]);
  expect(() => readVolume(stack)).toThrow(/does not give its voxel size/);
  expect(() => readVolume(stack, { crop: { x: [0, 5] } })).toThrow(/end of crop along x/);
});

test.each([
  ['an empty file', new Uint8Array(), /is empty/],
  ['a PNG', Buffer.from('\x89PNG\r\n', 'latin1'), /not a TIFF file/],
  ['JPEG compression', makeTiff(numberedPages(1), 4, { tags: { 259: 7 } }), /compression 7/],
  ['12-bit samples', makeTiff(numberedPages(1), 4, { tags: { 258: 12 } }), /12 bits/],
  ['a huge page', makeTiff(numberedPages(1), 4, { tags: { 256: 1e5, 257: 1e5 } }), /18.6 GiB/],
  ['missing planes', makeTiff(numberedPages(1), 4, { description: 'ImageJ=1\nimages=900\n' }), /runs past its end/],
])('refuses %s', async (_, bytes, message) => {
  await expect(open(bytes)).rejects.toThrow(message);
  await expect(open(bytes)).rejects.toBeInstanceOf(InputError);
});

test('refuses a stack too large for memory before decoding, and data that end early', async () => {
  const claim = (side) =>
    open(makeTiff(numberedPages(9), 4, { deflate: true, tags: { 256: side, 257: side, 278: side } }));
  const [huge, short] = [await claim(10_000), await claim(8)];
  expect(() => readVolume(huge, { voxelSize: [1, 1, 1] })).toThrow(/1.68 GiB of memory.*Crop it/);
  expect(() => readVolume(short, { voxelSize: [1, 1, 1] })).toThrow(/end early/);
});

test('a hyperstack reads back as it was written', async () => {
  const pages = numberedPages(6, Float32Array);
  const channels = [0, 1].map((c) => ({
    name: `c${c}`,
    range: [0, 1],
    colours: [[0, 0, 0]],
    plane: (z) => pages[3 * c + z],
  }));
  const stack = await open(
    Buffer.concat([...hyperstackPieces({ size: [4, 3, 3], voxelSize: [0.0941, 25, 2], mode: 'composite', channels })]),
  );
  expect(stack.planes({ channel: 2 })(1)).toEqual(pages[4]);
  expect(stack.voxelSize).toEqual([0.0941, 25, 2].map((size) => expect.closeTo(size, 6)));
});
