// A run as the part of an address after "#", which never reaches a server.

import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';
import type { Pose } from '../../../src/draw/camera.ts';
import type { Look } from '../../../src/draw/scene.ts';
import type { GivenParams, Intervention } from '../../../src/engine.ts';
import type { Model, Setup } from '../protocol.ts';

/** A link with interventions has the later version, which the first release refuses rather than leave them out. */
const [PLAIN_VERSION, VERSION] = [1, 1.1];
const MOST_CODE_BYTES = 1 << 20;
/** Deflate shrinks by at most about a thousand, which bounds the work of unpacking. */
const MOST_PACKED_CHARACTERS = 1 << 17;

export interface Link {
  scenario?: string;
  params?: GivenParams;
  seed?: number;
  backend?: Setup['backend'];
  threads?: number;
  off?: readonly string[];
  interventions?: readonly Intervention[];
  look?: Look;
  camera?: Pose;
  /** The lasting id of the entity that is inspected. */
  selected?: number;
  /** Run to this time at full speed, and pause there. */
  time?: number;
  /** Source that differs from the built-in scenario's. */
  code?: Model;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const areTexts = (values: unknown): boolean =>
  Array.isArray(values) && values.every((each) => typeof each === 'string');
const isModel = (value: unknown): boolean =>
  isRecord(value) &&
  isRecord(value.files) &&
  areTexts(Object.values(value.files)) &&
  Object.hasOwn(value.files, String(value.entry));

/** The parts that are written as JSON, each with the test of its value. */
const JSON_PARTS: Record<string, (value: unknown) => boolean> = {
  seed: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
  threads: Number.isInteger,
  params: isRecord,
  off: areTexts,
  interventions: (value) => Array.isArray(value) && value.every(isRecord),
  look: isRecord,
  camera: (value) => Array.isArray(value) && value.length === 6 && value.every(Number.isFinite) && value[3] > 0,
  selected: Number.isInteger,
  time: (value) => typeof value === 'number' && value >= 0,
};

/** A system that is off from the start is one that is switched off at time 0. */
export function allInterventions({
  off = [],
  interventions = [],
}: Pick<Link, 'off' | 'interventions'>): Intervention[] {
  return [...off.map((system) => ({ time: 0, do: 'switch' as const, system, enabled: false })), ...interventions];
}

export function splitInterventions(all: readonly Intervention[]): Pick<Setup, 'off' | 'interventions'> {
  const isOff = (each: Intervention) => each.do === 'switch' && each.time === 0 && !each.enabled;
  const off = all.flatMap((each) => (each.do === 'switch' && isOff(each) ? [each.system] : []));
  return { off, interventions: all.filter((each) => !isOff(each)) };
}

function packCode(code: Model): string {
  const bytes = strToU8(JSON.stringify(code));
  const packed = btoa(strFromU8(deflateSync(bytes), true))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');
  if (bytes.length < MOST_CODE_BYTES && packed.length <= MOST_PACKED_CHARACTERS) return packed;
  throw new RangeError('The code is too long for a link. Save its source instead.');
}

function unpackCode(packed: string): unknown {
  if (packed.length > MOST_PACKED_CHARACTERS) return undefined;
  const bytes = strToU8(atob(packed.replaceAll('-', '+').replaceAll('_', '/')), true);
  return JSON.parse(strFromU8(inflateSync(bytes, { out: new Uint8Array(MOST_CODE_BYTES) })));
}

export function writeLink(link: Link): string {
  const query = new URLSearchParams({ v: String(link.interventions?.length ? VERSION : PLAIN_VERSION) });
  for (const [key, value] of Object.entries(link)) {
    const text = key === 'code' ? value && packCode(value) : key in JSON_PARTS ? JSON.stringify(value) : value;
    if (text !== undefined && !['{}', '[]'].includes(text)) query.set(key, text);
  }
  return `#${query}`;
}

export function readLink(hash: string): Link {
  const query = new URLSearchParams(hash.replace(/^#/, ''));
  if (Number(query.get('v')) > VERSION)
    throw new RangeError('This link is from a newer Cytoforge. Update Cytoforge to open it.');
  const read = (key: string, decode: (text: string) => unknown, isValid: (value: unknown) => boolean): unknown => {
    const text = query.get(key);
    if (text === null) return undefined;
    try {
      const value = decode(text);
      if (isValid(value)) return value;
    } catch {
      // Reported below, like a value of the wrong kind.
    }
    throw new RangeError(`The "${key}" part of this link is damaged. Ask for the whole link again.`);
  };
  return {
    scenario: query.get('scenario') ?? undefined,
    backend: (query.get('backend') ?? undefined) as Link['backend'],
    code: read('code', unpackCode, isModel) as Model | undefined,
    ...Object.fromEntries(Object.entries(JSON_PARTS).map(([key, isValid]) => [key, read(key, JSON.parse, isValid)])),
  };
}
