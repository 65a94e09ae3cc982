import { edgeKey, type Face, InputError, type InputFile, type Point } from '../../src/engine.ts';
import { numberIn, quoted, type Row, rowsOf } from '../../src/io/index.ts';
import { FILE_PARAMETERS } from './constants.ts';

export interface SiberneticParticle {
  readonly kind: 'liquid' | 'elastic' | 'boundary';
  /** The file's type, whose fraction is a tag. */
  readonly type: number;
  /** In the file's units. */
  readonly position: Point;
  /** In m/s. For a boundary particle it is a normal. */
  readonly velocity: Point;
}

export interface SiberneticSpring {
  readonly a: number;
  readonly b: number;
  readonly restLength: number;
  /** 0 for a plain spring. */
  readonly muscle: number;
}

/** What a configuration file holds. Springs and triangles refer to particles by their index. */
export interface SiberneticScene {
  readonly parameters: Readonly<Record<string, number>>;
  readonly box: readonly number[];
  readonly particles: readonly SiberneticParticle[];
  readonly springs: readonly SiberneticSpring[];
  readonly triangles: readonly Face[];
  /** What was ignored or assumed. */
  readonly notes: readonly string[];
}

/** The numbers in a row of each section. */
const WIDTHS = { 'simulation box': 1, position: 4, velocity: 4, connection: 4, membranes: 3, particleMemIndex: 1 };
const SECTIONS = ['physical parameters', ...Object.keys(WIDTHS), 'end'];
const KINDS = ['liquid', 'elastic', 'boundary'] as const;
const SLOTS = 32;
export const MUSCLES = 96;

/** The rows of one section, end to end. */
class Section {
  readonly values: number[] = [];
  readonly lines: number[] = [];

  constructor(
    readonly file: string,
    readonly name: string,
    readonly headerLine: number,
  ) {}

  get rows(): number {
    return this.lines.length;
  }

  placeOf(line: number): string {
    return `${this.file}, section [${this.name}], line ${line}`;
  }

  add({ line, fields }: Row): void {
    const width = WIDTHS[this.name as keyof typeof WIDTHS];
    for (const field of fields) this.values.push(numberIn(field, () => this.placeOf(line)));
    this.lines.push(line);
    if (fields.length !== width) throw this.error(-1, `expected ${width} numbers and found ${fields.length}.`);
  }

  row(index: number): number[] {
    const width = WIDTHS[this.name as keyof typeof WIDTHS];
    return this.values.slice(width * index, width * (index + 1));
  }

  /** Row -1 is the last. */
  error(row: number, problem: string): InputError {
    return new InputError(`${this.placeOf(this.lines.at(row) ?? this.headerLine)}: ${problem}`);
  }
}

function readParameter(
  section: Section,
  { line, fields }: Row,
  parameters: Map<string, number>,
  notes: string[],
): void {
  const place = section.placeOf(line);
  const [, name, text] = /^(\w+) ?: ?(\S+)$/.exec(fields.join(' ')) ?? [];
  if (!name) throw new InputError(`${place}: expected "name: number" and found ${quoted(fields.join(' '))}.`);
  const value = numberIn(text, () => place);
  if (parameters.has(name)) throw new InputError(`${place}: ${name} is given twice. Remove one.`);
  if (!FILE_PARAMETERS.includes(name)) {
    notes.push(`${place}: ${quoted(name)} is ignored. The known names are ${FILE_PARAMETERS.join(', ')}.`);
  } else if (value < 0 || (value === 0 && ['mass', 'simulationScale', 'timeStep'].includes(name))) {
    throw new InputError(`${place}: ${name} cannot be ${value}. Give a positive number.`);
  } else parameters.set(name, value);
}

function split(file: InputFile, parameters: Map<string, number>, notes: string[]): (name: string) => Section {
  const sections = new Map<string, Section>();
  let current: Section | undefined;
  let lastLine = 1;
  const open = (name: string, line: number): Section => {
    const section = new Section(file.name, name, line);
    if (sections.has(name)) throw section.error(-1, 'this section comes twice. Merge the two.');
    sections.set(name, section);
    return section;
  };
  for (const row of rowsOf(file, '//')) {
    const { line, fields } = row;
    lastLine = line;
    if (fields[0].startsWith('[')) {
      const header = fields.join(' ');
      const name = SECTIONS.find((known) => `[${known}]`.toLowerCase() === header.toLowerCase());
      if (!name) {
        const known = SECTIONS.map((each) => `[${each}]`).join(', ');
        throw new InputError(`${file.name}, line ${line}: unknown section ${quoted(header)}. Use one of ${known}.`);
      }
      current = open(name, line);
      if (name === 'end') break;
      continue;
    }
    // The box may come without its header, at the start or after the parameters.
    const isBareNumber = current?.name === 'physical parameters' && fields.length === 1 && /^[-+.\d]/.test(fields[0]);
    if (!current || isBareNumber) current = open('simulation box', line);
    if (current.name === 'physical parameters') readParameter(current, row, parameters, notes);
    else current.add(row);
  }
  if (current?.name !== 'end') {
    const place = (current ?? open('simulation box', 1)).placeOf(lastLine);
    throw new InputError(
      `${place}: the file stops here without [end], so it may be cut short. If it is whole, add that line.`,
    );
  }
  return (name) => sections.get(name) ?? new Section(file.name, name, lastLine);
}

function readParticles(positions: Section, velocities: Section): SiberneticParticle[] {
  if (positions.rows === 0) throw positions.error(-1, 'there are no particles. List them as x, y, z and type.');
  if (velocities.rows !== positions.rows) {
    throw velocities.error(-1, `there are ${velocities.rows} rows for ${positions.rows} particles. Give one for each.`);
  }
  let hasOthers = false;
  return positions.lines.map((_, index) => {
    const [x, y, z, type] = positions.row(index);
    const [vx, vy, vz] = velocities.row(index);
    const kind = KINDS[Math.floor(type) - 1];
    if (!kind) throw positions.error(index, `type ${type} is not 1 (liquid), 2 (elastic) or 3 (boundary).`);
    if (kind === 'elastic' && hasOthers) {
      throw positions.error(index, 'elastic particles must come first, since [connection] is in their order.');
    }
    hasOthers ||= kind !== 'elastic';
    return { kind, type, position: [x, y, z], velocity: [vx, vy, vz] };
  });
}

function readSprings(section: Section, particles: number, elastic: number, notes: string[]): SiberneticSpring[] {
  const springs = new Map<number, SiberneticSpring>();
  let disagreeing = -1;
  if (section.rows > 0 && elastic > 0 && section.rows !== SLOTS * elastic) {
    throw section.error(
      -1,
      `there are ${section.rows} rows, but ${elastic} elastic particles need ${SLOTS} each. Pad with -1.`,
    );
  }
  for (let index = 0; index < section.rows; index++) {
    const [partner, restLength, tagged] = section.row(index);
    const [a, b, muscle] = [Math.floor(index / SLOTS), Math.trunc(partner), Math.trunc(tagged)];
    if (b === -1) continue;
    if (a >= elastic) throw section.error(index, 'there is a spring, but no elastic particle for it to belong to.');
    if (b < 0 || b >= particles || b === a) {
      throw section.error(
        index,
        `particle ${a} cannot be joined to ${b}. Give another from 0 to ${particles - 1}, or -1.`,
      );
    }
    if (restLength < 0) throw section.error(index, `the rest length cannot be ${restLength}.`);
    if (muscle < 0 || muscle > MUSCLES) throw section.error(index, `muscle ${muscle} is not from 0 to ${MUSCLES}.`);
    const twin = springs.get(edgeKey(a, b));
    if (!twin) springs.set(edgeKey(a, b), { a, b, restLength, muscle });
    else if (twin.muscle !== muscle || Math.abs(twin.restLength - restLength) > 1e-4 * restLength) {
      if (disagreeing < 0) disagreeing = index;
      springs.set(edgeKey(a, b), { ...twin, muscle: twin.muscle || muscle });
    }
  }
  if (disagreeing >= 0) {
    const remark =
      'the two ends of this spring, and perhaps of others, disagree. The first length and the first muscle other than 0 are used.';
    notes.push(section.error(disagreeing, remark).message);
  }
  if (section.rows === 0 && elastic > 0)
    notes.push(section.error(-1, 'the elastic particles have no springs.').message);
  return [...springs.values()];
}

function readTriangles(section: Section, elastic: number): Face[] {
  return section.lines.map((_, index) => {
    const corners = section.row(index);
    const stray = corners.find((corner) => !Number.isInteger(corner) || corner < 0 || corner >= elastic);
    if (stray !== undefined)
      throw section.error(index, `corner ${stray} is not one of the ${elastic} elastic particles.`);
    if (new Set(corners).size < 3) throw section.error(index, 'a triangle needs three different corners.');
    return corners;
  });
}

/** Reads a configuration file of Sibernetic, plain or gzipped. */
export function readSibernetic(file: InputFile): SiberneticScene {
  const [parameters, notes]: [Map<string, number>, string[]] = [new Map(), []];
  const section = split(file, parameters, notes);
  const box = section('simulation box');
  if (box.rows !== 6)
    throw box.error(-1, `expected 6 rows (xmin, xmax, ymin, ymax, zmin, zmax) and found ${box.rows}.`);
  const particles = readParticles(section('position'), section('velocity'));
  const elastic = particles.filter(({ kind }) => kind === 'elastic').length;
  return {
    parameters: Object.fromEntries(parameters),
    box: box.values,
    particles,
    springs: readSprings(section('connection'), particles.length, elastic, notes),
    triangles: readTriangles(section('membranes'), elastic),
    notes,
  };
}
