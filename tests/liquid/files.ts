// Small sound files of each kind that the liquid's readers take.

const padded = (rows, length, filler) => [...rows, ...Array(length - rows.length).fill(filler)];
const springs = (...rows) => padded(rows, 32, '-1\t0\t0\t0');

/** A triangle with a fibre, hung from a boundary particle, under one particle of liquid. */
export const CONFIGURATION = [
  ...['[physical parameters]', 'viscosity: 1e-4 // Pa s', 'elasticityCoefficient: 1e9'],
  ...['[simulation box]', 0, 20, 0, 20, 0, 20],
  ...['[position]', '5\t5\t5\t2.1', '8\t5\t5\t2.1', '5\t5\t8\t2.3', '6\t7\t6\t1.1', '5\t15\t5\t3'],
  ...['[velocity]', '0\t0\t0\t0', '0\t0\t0\t0', '0\t0\t0\t0', '0\t-0.01\t0\t0', '0\t-1\t0\t3'],
  '[connection]',
  ...springs('1.3\t3\t7.1\t0', '2.3\t3\t0\t0', '4.1\t9.5\t0\t0'),
  ...springs('0.3\t3\t7.1\t0'),
  ...springs('0.3\t3\t0\t0'),
  ...['[membranes]', '0\t1\t2', '[particleMemIndex]', 0, -1, '[end]', ''],
].join('\n');

/** Rows of 96 columns. */
export const activityRows = (rows, valueAt) =>
  Array.from(
    { length: rows },
    (_, row) => `${Array.from({ length: 96 }, (_, k) => valueAt(row, k)).join('\t')}\t\n`,
  ).join('');

/** A cube of side 10. */
export const OBJ = `# cube
o cube
v 0 0 0
v 10 0 0
v 10 10 0
v 0 10 0
v 0 0 10
v 10 0 10
v 10 10 10
v 0 10 10
vn 0 0 1
f 1 4 3 2
f 5//1 6//1 7//1 8//1
f 1/1 2/1 6/1 5/1
f -7 -6 -2 -3
f 3 4 8 7
f 4 1 5 8
`;

export function textStl({ points, faces }) {
  const facet = (face) =>
    `facet normal 0 0 0\nouter loop\n${face.map((k) => `vertex ${points[k].join(' ')}\n`).join('')}endloop\nendfacet\n`;
  return `solid cube\n${faces.map(facet).join('')}endsolid cube\n`;
}

/** Its header begins with "solid", as some programs write it. */
export function binaryStl({ points, faces }) {
  const bytes = new Uint8Array(84 + 50 * faces.length);
  const view = new DataView(bytes.buffer);
  bytes.set(new TextEncoder().encode('solid cube'));
  view.setUint32(80, faces.length, true);
  faces.forEach((face, k) => {
    for (const [part, value] of face.flatMap((corner) => points[corner]).entries())
      view.setFloat32(96 + 50 * k + 4 * part, value, true);
  });
  return bytes;
}

export const fileOf = (name, contents) => ({
  name,
  bytes: typeof contents === 'string' ? new TextEncoder().encode(contents) : contents,
});
