import type { Json } from '../core/event-queue.ts';

/** Quotes a field if CSV needs it, and keeps a spreadsheet from taking text for a formula. */
export function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Numbers keep every digit, null and undefined are empty, and arrays and objects are JSON. */
export function csvLine(values: readonly (Json | undefined)[]): string {
  const fields = values.map((value) => {
    if (value === null || value === undefined) return '';
    if (typeof value === 'string') return csvText(value);
    return typeof value === 'object' ? csvText(JSON.stringify(value)) : String(value);
  });
  return `${fields.join(',')}\n`;
}
