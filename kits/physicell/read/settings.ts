// Reads settings by their path. Each one that is asked for becomes a parameter, and each that never is gets named.

import { checkNumber, InputError, type Json, nearestName, type Param } from '../../../src/engine.ts';
import { numberIn, quoted, type XmlNode } from '../../../src/io/index.ts';

export type Limits = Pick<Param, 'min' | 'max' | 'above' | 'integer'>;
export const NOT_NEGATIVE: Limits = { min: 0 };
export const POSITIVE: Limits = { above: 0 };

/** Attributes that only label an element, for people or for PhysiCell Studio. */
const LABELS = ['units', 'description', 'name', 'ID', 'type', 'version', 'hidden', 'visible'];
const MAX_CHILDREN = 2000;
const OTHER_TIMES = /\b(s|sec|seconds?|h|hr|hours?|days?)\b/i;

/** What reading a project gathers, beside the project itself. */
export class Reading {
  readonly params = new Map<string, Param>();
  readonly notes = new Set<string>();
  /** For each element that has been visited, the names of the children and attributes that were asked of it. */
  readonly asked = new Map<XmlNode, Set<string>>();
  readonly dismissed = new Set<XmlNode>();
  timeUnit = 'min';

  constructor(readonly changes: Readonly<Record<string, Json>> = {}) {}

  /** Declares a parameter, and gives its changed value if there is one. */
  declare<T>(path: string, spec: Param): T | undefined {
    this.params.set(path, spec);
    return ((Object.hasOwn(this.changes, path) ? this.changes[path] : null) ?? spec.default ?? undefined) as T;
  }
}

export function suggestion(name: string, known: Iterable<string>): string {
  const nearest = nearestName(name, [...known]);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}

export function unknown(what: string, name: string, known: Iterable<string>): string {
  const names = [...known];
  const choices = names.length > 0 && names.length <= 12 ? ` Choose from: ${names.join(', ')}.` : '';
  return `there is no ${what} ${quoted(name)}.${suggestion(name, names) || choices}`;
}

/** An element or an attribute, which the file may lack. */
export class Setting {
  constructor(
    readonly reading: Reading,
    readonly file: string,
    readonly node: XmlNode | undefined,
    readonly path = '',
    readonly line = node?.line ?? 1,
  ) {
    if (node && node.children.length > MAX_CHILDREN)
      this.fail(`<${node.name}> has more than the limit of ${MAX_CHILDREN} children.`);
    if (node && !reading.asked.has(node)) reading.asked.set(node, new Set());
  }

  get exists(): boolean {
    return this.node !== undefined;
  }

  get place(): string {
    return `${this.file}, line ${this.line}`;
  }

  fail(problem: string): never {
    throw new InputError(`${this.place}: ${problem}`);
  }

  note(remark: string): void {
    this.reading.notes.add(`${this.place}: ${remark}`);
  }

  /** The first child of this name, or the one at the end of a path such as `options/enabled`. */
  child(path: string): Setting {
    const [name, ...rest] = path.split('/');
    const found = this.#below(name, this.#named(name)[0]);
    return rest.length > 0 ? found.child(rest.join('/')) : found;
  }

  /** The children of this name. In a path, each is called by what `keyOf` gives. */
  all(name: string, keyOf: (node: XmlNode, index: number) => string): Setting[] {
    return this.#named(name).map((node, index) => this.#below(keyOf(node, index), node));
  }

  /** The last child of this name whose attribute has this value. In a path, it is called by `key`. */
  keyed(name: string, attribute: string, value: string, key = value): Setting {
    const node = this.#named(name).findLast(({ attributes }) => attributes[attribute]?.trim() === value);
    const found = this.#below(key, node);
    found.label(attribute);
    return found;
  }

  /** Deals with the entries of a list that name nothing in the model. Editors leave them behind, mostly `neutral`. */
  dismissStrangers(name: string, attribute: string, what: string, known: readonly string[], neutral = 0): void {
    for (const node of this.#named(name)) {
      const key = node.attributes[attribute]?.trim() ?? '';
      if (known.includes(key)) continue;
      const entry = this.#below(key, node).dismiss();
      const values = node.children.length > 0 ? node.children.filter((part) => /rate/.test(part.name)) : [node];
      if (values.some(({ text }) => Number(text) !== neutral))
        entry.note(`this ${name} is not honoured, since ${unknown(what, key, known)}`);
    }
  }

  attribute(name: string): Setting {
    const text = this.label(name);
    const node = text === undefined ? undefined : { name, text, attributes: {}, children: [], line: this.line };
    return this.#below(name, node);
  }

  /** An attribute that is no parameter. */
  label(name: string): string | undefined {
    if (this.node) this.reading.asked.get(this.node)?.add(`@${name}`);
    return this.node?.attributes[name]?.trim();
  }

  /** Marks it, and all below it, as dealt with. */
  dismiss(): this {
    if (this.node) this.reading.dismissed.add(this.node);
    return this;
  }

  /** An empty element is 0, as in PhysiCell. */
  number(fallback: number, limits: Limits = {}): number {
    const [text, unit] = [this.node?.text.trim(), this.label('units')];
    const value = text === undefined ? null : text === '' ? 0 : numberIn(text, () => this.place);
    if (value !== null) checkNumber(`${this.place}: ${this.node?.name}`, value, limits);
    if (unit && OTHER_TIMES.test(unit) && !OTHER_TIMES.test(this.reading.timeUnit))
      this.note(
        `units=${quoted(unit)} is not converted, here or by PhysiCell. Give times in ${this.reading.timeUnit}.`,
      );
    return this.#declare({ type: 'number', default: value, ...limits, ...(unit && { unit }) }, fallback);
  }

  flag(fallback: boolean): boolean {
    return this.#declare({ type: 'flag', default: this.node ? this.isOn : null }, fallback);
  }

  /** A flag that is no parameter. */
  get isOn(): boolean {
    const text = this.node?.text.trim() ?? '';
    if (!/^(true|false|yes|no|[01]|)$/i.test(text))
      this.fail(`${this.node?.name} must be true or false; got ${quoted(text)}.`);
    return /^[ty1]/i.test(text);
  }

  text(fallback: string): string {
    return this.#declare({ type: 'text', default: this.node?.text.trim() ?? null }, fallback);
  }

  /** Names whatever lies below it and was never asked for. Repeats of a name are counted. */
  noteUnread(): void {
    const { asked, dismissed } = this.reading;
    const found = new Map<string, { line: number; remark: string; count: number }>();
    const add = (what: string, line: number, remark: string): void => {
      const known = found.get(what) ?? { line, remark, count: 0 };
      found.set(what, { ...known, count: known.count + 1 });
    };
    const visit = (node: XmlNode): void => {
      const names = [...(asked.get(node) ?? [])];
      for (const name of Object.keys(node.attributes)) {
        if (!LABELS.includes(name) && !/^(xmlns|xsi:)/.test(name) && !names.includes(`@${name}`))
          add(
            `The attribute ${name} of <${node.name}>`,
            node.line,
            suggestion(
              name,
              names.map((each) => each.replace('@', '')),
            ),
          );
      }
      for (const child of node.children) {
        const isEmpty = child.children.length + Object.keys(child.attributes).length === 0 && child.text.trim() === '';
        if (dismissed.has(child) || isEmpty) continue;
        if (asked.has(child)) visit(child);
        else {
          const remark = names.includes(child.name)
            ? ' It repeats another, or fits nothing.'
            : suggestion(child.name, names);
          add(`<${child.name}> in <${node.name}>`, child.line, remark);
        }
      }
    };
    if (this.node) visit(this.node);
    for (const [what, { line, remark, count }] of found) {
      const others = count > 1 ? `, here or in ${count - 1} more place${count > 2 ? 's' : ''}` : '';
      this.reading.notes.add(
        `${this.file}, line ${line}: ${what.replace('The', 'the')} is not honoured${others}.${remark}`,
      );
    }
  }

  #named(name: string): XmlNode[] {
    if (this.node) this.reading.asked.get(this.node)?.add(name);
    return this.node?.children.filter((child) => child.name === name) ?? [];
  }

  #below(key: string, node: XmlNode | undefined): Setting {
    return new Setting(this.reading, this.file, node, this.path ? `${this.path}.${key}` : key, node?.line ?? this.line);
  }

  #declare<T>(spec: Param, fallback: T): T {
    const isKnown = typeof fallback !== 'number' || Number.isFinite(fallback);
    const about =
      spec.default === null && `Not in the file${isKnown ? `, which leaves it at ${JSON.stringify(fallback)}` : ''}`;
    return this.reading.declare<T>(this.path, { ...spec, ...(about && { about }) }) ?? fallback;
  }
}
