// Cell definitions, with PhysiCell's rules of inheritance. Units are minutes and µm.

import { portableMath } from '../../../src/engine.ts';
import { quoted } from '../../../src/io/index.ts';
import { CYCLES, type CycleModel, DEATH_NAMES, DEATHS, type Phases, readPhases } from './cycles.ts';
import { NOT_NEGATIVE, POSITIVE, type Setting, unknown } from './settings.ts';
import { MAX_PHASES, type TypeName, Vocabulary } from './vocabulary.ts';

const [MAX_TYPES, MAX_VARIABLES] = [100, 1000];

const VOLUME = {
  ...{ total: 2494, nuclear: 540, fluid_fraction: 0.75, fluid_change_rate: 0.05 },
  ...{ cytoplasmic_biomass_change_rate: 0.0045, nuclear_biomass_change_rate: 0.0055 },
  ...{ calcified_fraction: 0, calcification_rate: 0, relative_rupture_volume: 2 },
};
const APOPTOSIS = {
  ...{ unlysed_fluid_change_rate: 0.05, lysed_fluid_change_rate: 0, cytoplasmic_biomass_change_rate: 1 / 60 },
  ...{ nuclear_biomass_change_rate: 0.35 / 60, calcification_rate: 0, relative_rupture_volume: 2 },
};
const NECROSIS = {
  ...{ unlysed_fluid_change_rate: 0.67 / 60, lysed_fluid_change_rate: 0.05 / 60 },
  ...{ cytoplasmic_biomass_change_rate: 0.0032 / 60, nuclear_biomass_change_rate: 0.013 / 60 },
  ...{ calcification_rate: 0.0042 / 60, relative_rupture_volume: 2 },
};
/** What a death model that the first definition lists has, for the parameters that it omits. */
const LISTED_DEATH = { ...APOPTOSIS, lysed_fluid_change_rate: NECROSIS.lysed_fluid_change_rate };

export interface Definition extends TypeName {
  /** Its behaviours, as the vocabulary numbers them. */
  values: number[];
  /** For each custom variable: whether division, eating and fusion conserve it. */
  isConserved: boolean[];
  cycle: CycleModel;
  isAsymmetric: boolean;
  volume: typeof VOLUME;
  /** For apoptosis and necrosis. */
  deaths: (typeof APOPTOSIS)[];
  isMotile: boolean;
  isPlanar: boolean;
  chemotaxis: 'none' | 'simple' | 'advanced' | 'normalised';
  /** For simple chemotaxis: the substrate, and 1 to climb its gradient or -1 to descend it. */
  attractant: number;
  direction: number;
}

export const radiusOf = (volume: number): number => portableMath.cbrt(volume * (0.75 / Math.PI));

function numbersIn<T extends Record<string, number>>(section: Setting, known: T): T {
  const read = ([key, value]: [string, number]): [string, number] => {
    const limits = key === 'total' ? POSITIVE : /fraction/.test(key) ? { min: 0, max: 1 } : NOT_NEGATIVE;
    return [key, section.child(key).number(value, limits)];
  };
  return Object.fromEntries(Object.entries(known).map(read)) as T;
}

/** Overwrites one definition with the elements that are present. */
class DefinitionReader {
  readonly #at: Vocabulary['at'];

  constructor(
    private readonly own: Definition,
    private readonly words: Vocabulary,
  ) {
    this.#at = words.at;
  }

  cycle(section: Setting): void {
    const { own } = this;
    const given = section.attribute('code');
    const code = given.number(own.cycle.code, { integer: true });
    const model = CYCLES[code] ?? section.fail(unknown('cycle of code', String(code), Object.keys(CYCLES)));
    // Repeating the parent's code keeps its rates, but not its fixed flags.
    const isRestated = given.exists || model.code !== own.cycle.code;
    const base = isRestated
      ? { ...model, rates: (model.code === own.cycle.code ? own.cycle : model).rates }
      : own.cycle;
    own.cycle = readPhases(section, base, true);
    for (let phase = 0; phase < MAX_PHASES; phase++) own.values[this.#at.exit + phase] = own.cycle.rates[phase] ?? 0;
    const asymmetry = section.child('standard_asymmetric_division');
    own.isAsymmetric = asymmetry.attribute('enabled').flag(own.isAsymmetric);
    this.#byType(asymmetry, 'asymmetric_division_probability', this.#at.asymmetric);
  }

  /** The phases of death belong to no one type, so each definition that gives them overwrites `shared`. */
  death(section: Setting, shared: Phases[], isFirst: boolean): void {
    for (const [k, name] of DEATH_NAMES.entries()) {
      const model = section.keyed('model', 'code', String(100 + k), name);
      this.#take(model, { death_rate: this.#at[name] });
      shared[k] = readPhases(model, shared[k], false);
      this.own.deaths[k] = numbersIn(
        model.child('parameters'),
        isFirst && model.exists ? LISTED_DEATH : this.own.deaths[k],
      );
    }
  }

  volume(section: Setting): void {
    this.own.volume = numbersIn(section, this.own.volume);
    const { total, nuclear } = this.own.volume;
    if (nuclear > total)
      section.note(`the nucleus (${nuclear}) is larger than the cell (${total}). Check both volumes.`);
  }

  mechanics(section: Setting): void {
    const [at, { values, volume }] = [this.#at, this.own];
    this.#take(section, {
      cell_cell_adhesion_strength: at.adhesion,
      cell_cell_repulsion_strength: at.repulsion,
      relative_maximum_adhesion_distance: at.adhesionDistance,
      attachment_elastic_constant: at.elasticity,
      attachment_rate: at.attachment,
      detachment_rate: at.detachment,
      maximum_number_of_attachments: at.maxAttachments,
    });
    this.#byType(section.child('cell_adhesion_affinities'), 'cell_adhesion_affinity', at.affinity, 1);
    for (const name of ['cell_BM_adhesion_strength', 'cell_BM_repulsion_strength']) {
      if (section.child(name).dismiss().exists)
        section.reading.notes.add(`${section.file}: the cell_BM strengths have no effect, here or in PhysiCell.`);
    }
    for (const [kind, scale] of [
      ['relative', 1],
      ['absolute', radiusOf(volume.total)],
    ] as const) {
      const option = section.child(`options/set_${kind}_equilibrium_distance`);
      const half = Math.min(option.number(0, NOT_NEGATIVE) / scale, 2) / 2;
      if (!option.attribute('enabled').flag(false)) continue;
      const ratio = (1 - half) / (1 - half / values[at.adhesionDistance]);
      if (!Number.isFinite(ratio)) option.fail('no adhesion balances repulsion at this distance. Lower it.');
      values[at.adhesion] = values[at.repulsion] * ratio * ratio;
    }
  }

  /** Chemotaxis that is not enabled changes nothing, so a child keeps its parent's. */
  motility(section: Setting): void {
    const [at, { own, words }] = [this.#at, this];
    this.#take(section, { speed: at.speed, persistence_time: at.persistence, migration_bias: at.bias });
    own.isMotile = section.child('options/enabled').flag(own.isMotile);
    own.isPlanar = section.child('options/use_2D').flag(own.isPlanar);
    const simple = section.child('options/chemotaxis');
    const substrate = simple.child('substrate');
    const name = substrate.text(words.substrates[own.attractant] ?? '');
    const direction = simple.child('direction').number(own.direction);
    if (simple.child('enabled').flag(false)) {
      if (!words.substrates.includes(name)) substrate.fail(unknown('substrate', name, words.substrates));
      Object.assign(own, { chemotaxis: 'simple', attractant: words.substrates.indexOf(name), direction });
    }
    const advanced = section.child('options/advanced_chemotaxis');
    const list = advanced.child('chemotactic_sensitivities');
    const sensitivities = words.substrates.map((each, s) =>
      list.keyed('chemotactic_sensitivity', 'substrate', each).number(own.values[at.sensitivity + s]),
    );
    list.dismissStrangers('chemotactic_sensitivity', 'substrate', 'substrate', words.substrates);
    const isNormalised = advanced.child('normalize_each_gradient').flag(false);
    if (!advanced.child('enabled').flag(false)) return;
    own.chemotaxis = isNormalised ? 'normalised' : 'advanced';
    own.values.splice(at.sensitivity, sensitivities.length, ...sensitivities);
  }

  secretion(section: Setting): void {
    const [at, { substrates }] = [this.#at, this.words];
    for (const [s, name] of substrates.entries()) {
      this.#take(section.keyed('substrate', 'name', name), {
        secretion_rate: at.secretion + s,
        secretion_target: at.target + s,
        uptake_rate: at.uptake + s,
        net_export_rate: at.export + s,
      });
    }
    section.dismissStrangers('substrate', 'name', 'substrate', substrates);
  }

  interactions(phenotype: Setting): void {
    const [at, { values }, section] = [this.#at, this.own, phenotype.child('cell_interactions')];
    const [anyDead, oldDamage] = [section.child('dead_phagocytosis_rate'), section.child('damage_rate').dismiss()];
    // Once the section is present, what it omits is 0 and not inherited.
    if (section.exists) {
      values.fill(anyDead.exists ? anyDead.number(0, NOT_NEGATIVE) : 0, at.eatDead, at.eatDead + 3);
      values[at.attackDamage] = values[at.attackDuration] = 0;
    }
    this.#take(section, {
      apoptotic_phagocytosis_rate: at.eatDead,
      necrotic_phagocytosis_rate: at.eatDead + 1,
      other_dead_phagocytosis_rate: at.eatDead + 2,
      attack_damage_rate: at.attackDamage,
      attack_duration: at.attackDuration,
    });
    this.#byType(section.child('live_phagocytosis_rates'), 'phagocytosis_rate', at.eat);
    this.#byType(section.child('attack_rates'), 'attack_rate', at.attack);
    this.#byType(section.child('fusion_rates'), 'fusion_rate', at.fuse);
    this.#byType(phenotype.child('cell_transformations/transformation_rates'), 'transformation_rate', at.transform);
    this.#take(phenotype.child('cell_integrity'), { damage_rate: at.damageRate, damage_repair_rate: at.repairRate });
    if (oldDamage.exists && !section.child('attack_damage_rate').exists)
      section.reading.notes.add(
        `${section.file}: the damage_rate of cell_interactions is from before PhysiCell 1.14, and is ignored as 1.14 ` +
          'ignores it. An attack does harm only through attack_damage_rate and attack_duration.',
      );
  }

  variables(section: Setting): void {
    const { own, words } = this;
    for (const [k, name] of words.variables.entries()) {
      const entry = section.child(name);
      if (entry.exists && !isScalar(entry.node?.text ?? '')) continue;
      this.#take(section, { [name]: this.#at.custom + k });
      own.isConserved[k] = entry.attribute('conserved').flag(own.isConserved[k]);
    }
  }

  #take(section: Setting, elements: Record<string, number>): void {
    for (const [name, index] of Object.entries(elements)) this.#number(section.child(name), index);
  }

  #number(setting: Setting, index: number): void {
    this.own.values[index] = setting.number(this.own.values[index], this.words.isSigned(index) ? {} : NOT_NEGATIVE);
  }

  #byType(list: Setting, element: string, first: number, neutral = 0): void {
    const names = this.words.types.map(({ name }) => name);
    for (const [t, name] of names.entries()) this.#number(list.keyed(element, 'name', name), first + t);
    list.dismissStrangers(element, 'name', 'cell type', names, neutral);
  }
}

const isScalar = (text: string): boolean => Number.isFinite(Number(text));

/** A definition without a parent_type copies the first, less all that it does to its surroundings. */
function passiveCopy(first: Definition, { at, substrates, types, defaults }: Vocabulary): Definition {
  const values = [...first.values].fill(0, at.eatDead, at.eatDead + 3);
  for (const start of [at.secretion, at.target, at.uptake, at.export, at.sensitivity])
    values.fill(0, start, start + substrates.length);
  for (const start of [at.eat, at.attack, at.fuse, at.transform, at.asymmetric])
    values.fill(0, start, start + types.length);
  values[at.attackDamage] = defaults[at.attackDamage];
  return { ...first, values, isMotile: false, chemotaxis: 'none' };
}

function vocabularyOf(section: Setting, entries: readonly Setting[], substrates: readonly string[]): Vocabulary {
  if (entries.length === 0)
    section.fail('there is no cell_definition. Types that C++ defines must be written in the file.');
  if (entries.length > MAX_TYPES) section.fail(`there are more than the limit of ${MAX_TYPES} cell definitions.`);
  const types: TypeName[] = [];
  const variables = new Set<string>();
  for (const entry of entries) {
    const [name, id] = [entry.label('name'), Number(entry.label('ID') ?? types.length)];
    if (!name || !Number.isInteger(id)) entry.fail('a cell_definition needs a name and a whole number as its ID.');
    const twin = types.find((other) => other.name === name || other.id === id);
    if (twin) entry.fail(`this definition has the same name or ID as ${quoted(twin.name)}. Change it.`);
    types.push({ name: name as string, id });
    const custom = entry.child('custom_data');
    for (const node of custom.node?.children ?? []) {
      if (isScalar(node.text)) variables.add(node.name);
      else
        custom
          .child(node.name)
          .dismiss()
          .note(`the custom variable ${node.name} is not one number, so it is not honoured.`);
      if (variables.size > MAX_VARIABLES)
        custom.fail(`there are more than the limit of ${MAX_VARIABLES} custom variables.`);
    }
  }
  return new Vocabulary(substrates, types, [...variables]);
}

export interface Definitions {
  readonly words: Vocabulary;
  readonly definitions: readonly Definition[];
  /** The phases of apoptosis and of necrosis. */
  readonly deaths: readonly Phases[];
  /** Each definition's element. */
  readonly entries: readonly Setting[];
}

export function readDefinitions(section: Setting, substrates: readonly string[], copiesWhole: boolean): Definitions {
  const entries = section.all('cell_definition', ({ attributes }) => attributes.name?.trim());
  const words = vocabularyOf(section, entries, substrates);
  const deaths = [...DEATHS];
  const defaults: Definition = {
    ...{ name: '', id: 0, values: words.defaults, isConserved: words.variables.map(() => false) },
    ...{ cycle: CYCLES[0], isAsymmetric: false, volume: VOLUME, deaths: [APOPTOSIS, NECROSIS] },
    ...{ isMotile: false, isPlanar: false, chemotaxis: 'none', attractant: 0, direction: 1 },
  };
  const definitions: Definition[] = [];
  for (const [t, entry] of entries.entries()) {
    const [parentName, earlier] = [entry.label('parent_type'), definitions.map(({ name }) => name)];
    const parent = parentName
      ? (definitions[earlier.indexOf(parentName)] ?? entry.fail(unknown('earlier definition', parentName, earlier)))
      : t === 0
        ? defaults
        : copiesWhole
          ? definitions[0]
          : passiveCopy(definitions[0], words);
    const own = { ...structuredClone(parent), ...words.types[t] };
    const [reader, phenotype] = [new DefinitionReader(own, words), entry.child('phenotype')];
    reader.cycle(phenotype.child('cycle'));
    reader.death(phenotype.child('death'), deaths, t === 0);
    for (const part of ['volume', 'mechanics', 'motility', 'secretion'] as const) reader[part](phenotype.child(part));
    reader.interactions(phenotype);
    reader.variables(entry.child('custom_data'));
    const addOn = phenotype.child('intracellular').dismiss();
    if (addOn.exists)
      addOn.note(
        `the intracellular model (${addOn.label('type')}) of ${quoted(own.name)} is not run. Write it as a system.`,
      );
    definitions.push(own);
  }
  return { words, definitions, deaths, entries };
}
