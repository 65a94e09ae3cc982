// JSON and YAML files. JSON is read as the YAML that it is, which finds repeated keys and allows comments.

import { isMap, isScalar, LineCounter, parseAllDocuments } from 'yaml';
import { InputError, unknownName } from '../core/errors.ts';
import type { Json } from '../core/event-queue.ts';
import { checkParam, type InputFile, type Param } from '../core/params.ts';
import { copyData } from '../core/plain-data.ts';
import { isNumeric } from './numbers.ts';
import { decodeText } from './text.ts';

const MAX_DATA_BYTES = 4e6;

export interface DataFile {
  readonly data: Record<string, Json>;
  /** The line of each top-level key. */
  readonly lines: ReadonlyMap<string, number>;
  readonly notes: readonly string[];
}

/** Removes JavaScript's comments, and indentation, which means nothing in JSON. Lines keep their numbers. */
function jsonAsYaml(text: string): string {
  const stringOrComment = /"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'|(?<![^\s,{["])(\/\/.*|\/\*[\s\S]*?(?:\*\/|$))/g;
  return text
    .replace(stringOrComment, (found, comment) => (comment ? comment.replace(/[^\n]+/g, ' ') : found))
    .replace(/^[^\S\n]+/gm, ' ');
}

/** Reads a JSON or YAML file of names and values. */
export function readDataFile(file: InputFile): DataFile {
  const { name } = file;
  const { text: decoded, notes } = decodeText(file, MAX_DATA_BYTES);
  // Text pasted from a web page has no-break spaces in its indentation and after its colons.
  const written = decoded.replace(/(^|:)[ \u00a0]+/gm, (spaces) => spaces.replaceAll('\u00a0', ' '));
  const isJson = /^\s*[{/]/.test(written);
  const text = isJson ? jsonAsYaml(written) : written;
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const documents = parseAllDocuments(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'silent' });
  for (const { errors, warnings } of documents) {
    for (const { pos, message } of [...errors, ...warnings]) {
      const { line, col } = lineCounter.linePos(pos[0]);
      throw new InputError(
        `${name}, line ${line}${isJson ? '' : `, column ${col}`}: ${message}. Correct the file there.`,
      );
    }
  }
  const [document, second] = [...documents].filter(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (second) throw new InputError(`${name}, line ${lineAt(second.range[0])}: a second document begins. Keep one.`);
  if (!document || !isMap(document.contents))
    throw new InputError(`${name} must hold names and values, as in {"duration": 24} or duration: 24.`);
  const lines = new Map(document.contents.items.map(({ key }) => [String(key), lineAt(key?.range[0] ?? 0)]));
  try {
    return { data: copyData(document.toJS(), 'the value'), lines, notes };
  } catch (error) {
    throw new InputError(`${name}: ${(error as Error).message}`, { cause: error });
  }
}

/** Reads and checks values for the parameters `specs`. A run's summary.json gives those of that run. */
export function readParamFile(file: InputFile, specs: Readonly<Record<string, Param>>): DataFile {
  const { data, lines, notes } = readDataFile(file);
  const given = data.format === 'cytoforge-summary' ? (data.params as Record<string, Json>) : data;
  const entries = Object.entries(given).map(([key, value]) => {
    try {
      if (!Object.hasOwn(specs, key)) throw unknownName('parameter', key, Object.keys(specs));
      return [key, checkParam(key, specs[key], value)];
    } catch (error) {
      const isSpelled = typeof value === 'string' ? isNumeric(value) : value === null && isNumeric(key);
      const hint = isSpelled ? ' Write a number with a decimal point, and without quotes or separators.' : '';
      const place = lines.has(key) ? `${file.name}, line ${lines.get(key)}` : file.name;
      throw new InputError(`${place}: ${(error as Error).message}${hint}`, { cause: error });
    }
  });
  return { data: Object.fromEntries(entries), lines, notes };
}
