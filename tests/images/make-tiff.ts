import { zlibSync } from 'fflate';

const FORMATS = { U: 1, I: 2, F: 3 };

/** A TIFF of one strip for each page, written apart from the product's writer. `tags` override, by number. */
export function makeTiff(pages, width, { description, bigEndian = false, deflate = false, tags = {} } = {}) {
  const chunks = [Buffer.from(bigEndian ? 'MM\0*\0\0\0\0' : 'II*\0\0\0\0\0', 'latin1')];
  const size = () => chunks.reduce((sum, { length }) => sum + length, 0);
  const append = (bytes) => [size(), chunks.push(bytes)][0];
  const ordered = (array) => {
    const bytes = Buffer.from(array.slice().buffer);
    return bigEndian && array.BYTES_PER_ELEMENT > 1 ? bytes[`swap${8 * array.BYTES_PER_ELEMENT}`]() : bytes;
  };
  const long = (...values) => ordered(Uint32Array.from(values));
  let link = chunks[0].subarray(4);
  for (const [number, page] of pages.entries()) {
    const data = deflate ? Buffer.from(zlibSync(ordered(page))) : ordered(page);
    const height = page.length / width;
    const values = {
      256: width,
      257: height,
      258: 8 * page.BYTES_PER_ELEMENT,
      259: deflate ? 8 : 1,
      273: append(data),
    };
    Object.assign(values, { 278: height, 279: data.length, 339: FORMATS[page.constructor.name[0]] }, tags);
    if (description && number === 0) values[270] = Buffer.from(`${description}\0`);
    const entries = Object.entries(values).map(([tag, value]) => {
      const head = (type, count) => [ordered(Uint16Array.of(tag, type)), long(count)];
      if (typeof value === 'number') return [...head(4, 1), long(value)];
      return Array.isArray(value)
        ? [...head(5, 1), long(append(long(...value)))]
        : [...head(2, value.length), long(append(value))];
    });
    const directory = Buffer.concat([ordered(Uint16Array.of(entries.length)), ...entries.flat(), long(0)]);
    link.set(long(append(directory)));
    link = directory.subarray(-4);
  }
  return new Uint8Array(Buffer.concat(chunks));
}

/** Pages of 4 x 3 pixels, whose values are 100 times the page plus the pixel. */
export const numberedPages = (count, type = Uint16Array) =>
  Array.from({ length: count }, (_, page) => new type(12).map((_, pixel) => 100 * page + pixel));
