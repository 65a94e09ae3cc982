import { checkNumber, InputError } from '../core/errors.ts';

const PER_INCH = { mm: 25.4, cm: 2.54, in: 1 };
/** Pixels of the page in an inch, as in CSS. The key's letters are then 9 pt high. */
const PAGE_DPI = 96;
/** A figure that is asked for in more pixels than this is enlarged, letters and all. */
const WIDEST_PAGE = 1200;

export interface PrintSize {
  /** In pixels of the page, and in pixels of an image. */
  readonly width: number;
  readonly pixels: number;
  readonly dpi: number;
}

/** From a width in pixels, such as 800, or on paper, such as "85mm". `dpi` applies to the second. */
export function printSize(given: string | number, dpi = 300): PrintSize {
  const [, amount, unit = 'px'] = /^\s*([\d.]+)\s*(mm|cm|in|px)?\s*$/.exec(String(given)) ?? [];
  if (!amount) throw new InputError(`A figure's width is given as in 800, 85mm, 17cm or 3.5in; got "${given}".`);
  checkNumber('dpi', dpi, { min: 36, max: 2400 });
  const inches = Number(amount) / PER_INCH[unit as 'mm'];
  const pixels = Math.round(unit === 'px' ? Number(amount) : inches * dpi);
  checkNumber("A figure's width in pixels", pixels, { min: 100, max: 6000 });
  const width = unit === 'px' ? Math.min(pixels, WIDEST_PAGE) : Math.round(inches * PAGE_DPI * 100) / 100;
  return { width, pixels, dpi: unit === 'px' ? PAGE_DPI : dpi };
}
