// What a PhysiCell cell holds. Each behaviour is a field with the name that rules give it, such as "migration speed".

import { Cell, type Component, component, type FieldOptions, Vitality } from '../../../engine.ts';
import type { Project } from '../read/project.ts';

const VOLUME = { unit: 'volume', bounds: { min: 0 } };

/** What every cell of a PhysiCell project has. A system may set `volume`, `radius`, `damage`, `type` and `vitality`. */
export const PhysiCell = component(
  'PhysiCell',
  {
    cellId: { type: 'int', about: "PhysiCell's ID, which counts cells alone and passes to one daughter" },
    volume: VOLUME,
    nuclearVolume: VOLUME,
    cyclePhase: { type: 'int', about: "The phase of its cycle or of its death, by PhysiCell's code" },
    phaseTime: { unit: 'time', about: 'How long it has been in that phase' },
    pressure: { about: 'About 1 among close-packed cells' },
    damage: {},
    attackTarget: { type: 'reference', about: 'The cell that it is attacking' },
    frozen: { type: 'int', about: '1 once it has left the box, after which it does nothing' },
  },
  { requires: [Cell, Vitality] },
);

/** A spring of zero rest length between two cells, from adhesion or from an attack. */
export const Spring = component('Spring', { springA: { type: 'entity' }, springB: { type: 'entity' } });

const INTEGER = { type: 'int' } as const;
const DEPTH = { depth: true };

export const Private = component(
  'PhysiCell state',
  {
    // The three parts of the volume, their targets and their rates. The cytoplasm's target is $ratio x $nuclearTarget.
    ...{ $fluid: 0, $nuclearSolid: 0, $cytoplasmicSolid: 0, $fluidTarget: 0, $nuclearTarget: 0, $ratio: 0 },
    ...{ $fluidRate: 0, $nuclearRate: 0, $cytoplasmicRate: 0, $calcified: 0, $calcificationRate: 0, $rupture: 0 },
    ...{ $phaseIndex: INTEGER, $nuclei: { ...INTEGER, default: 1 }, $attackTime: 0, $delivered: 0 },
    // As this kit left them, so that a model's own changes show. A new cell has no type yet.
    ...{ $knownType: { ...INTEGER, default: -1 }, $knownRadius: 0, $knownVolume: 0 },
    // 1 once it has been eaten, fused or removed in this step.
    $gone: INTEGER,
    ...{ $lastVx: 0, $lastVy: 0, $lastVz: DEPTH, $motileX: 0, $motileY: 0, $motileZ: DEPTH },
    // For the pair sum: its inputs, and then what it gives for the pressure.
    ...{ $searchRadius: 0, $adhesionRadius: 0, $rootAdhesion: 0, $rootRepulsion: 0 },
    $overlap: 0,
    // Its stretch of the recorded contacts.
    ...{ $contactsFrom: INTEGER, $contactsTo: INTEGER },
  },
  { internal: true },
);

export interface ProjectFields {
  /** A cell of this project, with all its fields. */
  readonly Cell: Component;
  /** The same without its internal fields, for hooks and for `has`. */
  readonly Phenotype: Component;
  /** For each substrate, the fields of its concentration at the cell, and of the amount that the cell has taken in. */
  readonly levels: readonly string[];
  readonly amounts: readonly string[];
}

const known = new WeakMap<Project, ProjectFields>();
const TAKEN = ['id', 'x', 'y', 'z', 'fx', 'fy', 'fz', 'radius', '__proto__'];

/** Custom variables and the behaviours that rules set are written out. The others only have a place in checkpoints. */
export function fieldsOf(project: Project): ProjectFields {
  if (known.has(project)) return known.get(project) as ProjectFields;
  const { words, substrates, rules } = project;
  const taken = [
    ...TAKEN,
    ...words.names,
    ...[PhysiCell, Cell, Vitality, Spring].flatMap(({ fields }) => fields.map(({ name }) => name)),
  ];
  const levels = substrates.map(({ name }) => (taken.includes(name) ? `${name} concentration` : name));
  const amounts = substrates.map(({ name }) => `${name} taken in`);
  const ruled = new Set(rules.flat().map(({ behaviour }) => behaviour));
  const [shown, hidden]: Record<string, FieldOptions>[] = [{}, {}];
  for (const [s, { name, unit }] of substrates.entries()) {
    shown[levels[s]] = { unit, about: `The concentration of ${name} in its voxel` };
    shown[amounts[s]] = { about: 'The internalised amount, if the project tracks it' };
  }
  for (const [k, name] of words.names.entries())
    (ruled.has(k) || k >= words.at.custom ? shown : hidden)[name] = words.isSigned(k) ? {} : { bounds: { min: 0 } };
  const Behaviours = component('PhysiCell behaviours', hidden, { internal: true });
  const Phenotype = component('Phenotype', shown, { requires: [PhysiCell] });
  const Whole = component('PhysiCell cell', {}, { internal: true, requires: [Phenotype, Private, Behaviours] });
  const fields = { Cell: Whole, Phenotype, levels, amounts };
  known.set(project, fields);
  return fields;
}
