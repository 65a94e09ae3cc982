// The first sheet of an Excel workbook (.xlsx, Office Open XML) as CSV text, a line for each row of the sheet.

import { InputError } from '../core/errors.ts';
import type { InputFile } from '../core/params.ts';
import { type DecodedText, decodeText } from './text.ts';
import { elementsIn, readXml, type XmlNode, xmlOf } from './xml.ts';
import { isZip, readZip } from './zip.ts';

/** Excel's own limits. */
const [MAX_ROWS, MAX_COLUMNS] = [2 ** 20, 2 ** 14];
const BATCH_CHARACTERS = 1e5;
const MAX_CELLS = 100e6;

/** The text of a string item, without the guides to its pronunciation. */
const textOf = (item: XmlNode): string =>
  item.name === 't' ? item.text : item.children.map((child) => (child.name === 'rPh' ? '' : textOf(child))).join('');

/** A is 0, Z is 25 and AA is 26. */
const columnOf = (reference: string): number =>
  [...reference.replace(/\d/g, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;

/** The elements of a long flat list, parsed a batch at a time, since a tree takes 50 times the memory of its text. */
function* streamed(file: InputFile | undefined, name: string): Generator<XmlNode> {
  if (!file) return;
  const { text } = decodeText(file);
  const closing = new RegExp(`</(\\w+:)?${name}>`, 'g');
  let start = text.search(new RegExp(`<(\\w+:)?${name}[\\s>/]`));
  for (let found = closing.exec(text); found && start >= 0; ) {
    const end = closing.lastIndex;
    found = closing.exec(text);
    if (found && end - start < BATCH_CHARACTERS) continue;
    yield* xmlOf(file.name, `<batch>${text.slice(start, end)}</batch>`).children;
    start = end;
  }
}

function readSheet(file: InputFile): DecodedText {
  const unpacked = (path: string): InputFile | undefined =>
    readZip(file, (each) => each === path).map(({ bytes }) => ({ name: `${file.name} (${path})`, bytes }))[0];
  const part = (path: string): XmlNode | undefined => {
    const found = unpacked(path);
    return found && readXml(found);
  };
  const damaged = new InputError(
    `${file.name} is a zip archive, but no Excel workbook that can be read. Save the sheet as CSV or .xlsx.`,
  );
  const [book, links] = [part('xl/workbook.xml'), part('xl/_rels/workbook.xml.rels')];
  const sheets = book
    ? elementsIn(book, 'sheet').filter(({ attributes }) => !/hidden/i.test(attributes.state ?? ''))
    : [];
  const id = Object.entries(sheets[0]?.attributes ?? {}).find(([key]) => key.endsWith(':id'))?.[1];
  const target = links?.children.find(({ attributes }) => attributes.Id === id)?.attributes.Target;
  const sheet = target && unpacked(target.startsWith('/') ? target.slice(1) : `xl/${target}`);
  if (!sheet) throw damaged;
  const strings = Array.from(streamed(unpacked('xl/sharedStrings.xml'), 'si'), textOf);
  const lines: string[] = [];
  let cells = 0;
  for (const row of streamed(sheet, 'row')) {
    const fields: string[] = [];
    for (const cell of row.children.filter(({ name }) => name === 'c')) {
      const { r: reference, t: type = 'n' } = cell.attributes;
      const stored = cell.children.find(({ name }) => name === 'v')?.text;
      if (stored === undefined && cell.children.some(({ name }) => name === 'f'))
        throw new InputError(
          `${file.name}, cell ${reference}: its formula has no value yet. Open the workbook in Excel and save it.`,
        );
      const value = type === 'inlineStr' ? textOf(cell) : type === 's' ? strings[Number(stored)] : (stored ?? '');
      const column = reference ? columnOf(reference) : fields.length;
      if (value === undefined || !(column >= 0 && column < MAX_COLUMNS)) throw damaged;
      if (value !== '')
        fields[column] = type === 'n' ? value : `"${value.replaceAll('"', '""').replace(/[\r\n]+/g, ' ')}"`;
      else if (!reference) fields.length++;
    }
    const number = Number(row.attributes.r ?? lines.length + 1);
    cells += fields.length;
    if (!(Number.isInteger(number) && number > lines.length && number <= MAX_ROWS && cells <= MAX_CELLS)) throw damaged;
    lines[number - 1] = fields.join(',');
  }
  const chosen = `${file.name} has ${sheets.length} sheets, and only the first, "${sheets[0].attributes.name}", was read.`;
  return { text: lines.join('\n'), notes: sheets.length > 1 ? [chosen] : [] };
}

/** The text of a table, or of a workbook's first sheet. */
export function tableText(file: InputFile): DecodedText {
  return isZip(file.bytes) ? readSheet(file) : decodeText(file);
}
