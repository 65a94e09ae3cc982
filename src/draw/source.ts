// What can be drawn, in one shape for a live simulation and for a recorded frame.

import type { Raster } from '../core/api.ts';
import type { Field } from '../core/component.ts';
import type { Space } from '../core/space.ts';
import type { Point } from '../geometry/vector.ts';

export type Values = ArrayLike<number>;

export type FieldInfo = Omit<Field, 'default'>;

/** The ends of a link are drawn rather than listed, and a flat model has no use for z. */
export function isShown({ type, depth }: FieldInfo, dimensions: number): boolean {
  return type !== 'entity' && !(depth && dimensions === 2);
}

/** One component: which rows have it, and its fields. */
export interface Part {
  readonly name: string;
  readonly rows: Int32Array;
  readonly fields: readonly FieldInfo[];
}

/** Entities of one shape. Every array of values is indexed by row. */
export interface Group {
  readonly rows: Int32Array;
  readonly ids: Values;
  readonly parts: readonly Part[];
  /** For links: the point's row at each end. Two ends make a line and three a triangle. */
  readonly ends: readonly Values[];
  /** Undefined for a field that the group lacks. An entity field gives the point's row, or a negative number. */
  column(field: string): Values;
}

export interface Source {
  readonly time: number;
  readonly space: Space;
  readonly points: Group;
  readonly links: readonly Group[];
  readonly rasters: readonly Raster[];
  /** The mother of a cell that is gone, or -1. */
  parentOf(id: number): number;
  /** The places through which each cell has come, or only the one with this id. */
  tracks?(only?: number): [id: number, places: Point[]][];
}

export function partWith({ parts }: Group, field: string): Part | undefined {
  return parts.find(({ fields }) => fields.some(({ name }) => name === field));
}

/** 1 for each row that has any of the parts. */
export function maskOf(group: Group, parts: readonly Part[]): Uint8Array {
  const mask = new Uint8Array(group.ids.length);
  for (const { rows } of parts) for (let k = 0; k < rows.length; k++) mask[rows[k]] = 1;
  return mask;
}

export const partsNamed = ({ parts }: Group, names: readonly string[]): Part[] =>
  parts.filter(({ name }) => names.includes(name));

/** The rows that have none of the `hidden` components. */
export function shownRows(group: Group, hidden: readonly string[]): Int32Array {
  const parts = partsNamed(group, hidden);
  if (parts.length === 0) return group.rows;
  const isHidden = maskOf(group, parts);
  return group.rows.filter((row) => !isHidden[row]);
}

/** A cell that has divided or died. */
export interface Life {
  readonly id: number;
  readonly parent: number;
  readonly birth: number;
  readonly death: number;
}

/** The cells that are gone, by lasting id. Ids count up from 0, so an array serves. */
export class Parents {
  /** For each id: its mother, its birth and its death, or NaN. */
  #records = new Float64Array(0);

  set({ id, parent, birth, death }: Life): void {
    if (3 * id >= this.#records.length) {
      const grown = new Float64Array(3 * (2 * id + 64)).fill(Number.NaN);
      grown.set(this.#records);
      this.#records = grown;
    }
    this.#records.set([parent, birth, death], 3 * id);
  }

  readonly of = (id: number): number => (this.#records[3 * id] >= 0 ? this.#records[3 * id] : -1);

  *lives(): Generator<Life> {
    const records = this.#records;
    for (let at = 0; at < records.length; at += 3)
      if (records[at + 2] >= 0)
        yield { id: at / 3, parent: records[at], birth: records[at + 1], death: records[at + 2] };
  }

  forgetAfter(time: number): void {
    for (const { id, death } of this.lives()) if (death > time) this.#records.fill(Number.NaN, 3 * id, 3 * id + 3);
  }
}
