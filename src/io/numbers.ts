// Numbers as spreadsheets and other programs spell them.

/** `point` and `comma` name the decimal mark; `either` is a number such as 1,234, whose comma may group thousands. */
export type DecimalMark = 'none' | 'point' | 'comma' | 'either';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([,.'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?$/;

/** The quick case: NaN unless the text is a finite decimal number as JavaScript writes it. */
export function plainNumber(text: string): number {
  const value = PLAIN.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : Number.NaN;
}

/** Also takes decimal commas, grouped thousands, a typographic minus and Fortran's 1D3. `text` is trimmed. */
export function spelledNumber(text: string): { value: number; mark: DecimalMark } | undefined {
  const signed = text.replace(/[−–]/g, '-').replace(/(?<=\d)d(?=[+-]\d)/i, 'e');
  const [, grouping, decimal] = GROUPED.exec(signed) ?? [];
  const value = plainNumber(signed.replace(',', '.'));
  if (!Number.isNaN(value)) {
    if (signed.includes(',')) return { value, mark: grouping ? 'either' : 'comma' };
    return { value, mark: signed.includes('.') ? 'point' : 'none' };
  }
  if (!grouping) return undefined;
  const used = decimal ?? { ',': '.', '.': ',' }[grouping];
  return {
    value: Number(signed.replaceAll(grouping, '').replace(',', '.')),
    mark: used === undefined ? 'none' : used === '.' ? 'point' : 'comma',
  };
}

export const isNumeric = (text: string): boolean => spelledNumber(text.trim()) !== undefined;

/** An empty cell, or what R, pandas and PhysiCell write for no value. */
export const isBlank = (text: string): boolean => /^(|skip|s|na|n\/a|#n\/a|nan|none|null)$/i.test(text);
