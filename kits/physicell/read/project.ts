// Reads a whole project into plain data, and names all of it that will not be honoured.

import { InputError, type Json, type Param } from '../../../src/engine.ts';
import { quoted, readXml } from '../../../src/io/index.ts';
import { type Definitions, readDefinitions } from './definitions.ts';
import type { ProjectFiles } from './files.ts';
import { type Distribution, type ListedCell, readCells, readDistributions } from './initial-cells.ts';
import { type Domain, fileNamedBy, readDomain, readSubstrates, type Substrate } from './microenvironment.ts';
import { type Rule, readRules } from './rules.ts';
import { NOT_NEGATIVE, POSITIVE, Reading, Setting, unknown } from './settings.ts';

const MAX_RANDOM_CELLS = 2_000_000;
/** The edge of the bins in which PhysiCell looks for neighbours, in µm. */
export const PHYSICELL_BIN = 30;

/** A PhysiCell project, read and checked. */
export interface Project extends Omit<Definitions, 'entries'> {
  readonly name: string;
  readonly domain: Domain;
  readonly units: { readonly length: string; readonly time: string };
  readonly maxTime: number;
  readonly steps: { readonly diffusion: number; readonly mechanics: number; readonly phenotype: number };
  /** The time between saved frames, if any are saved. */
  readonly saveInterval: number | undefined;
  readonly seed: number | undefined;
  readonly hasWall: boolean;
  readonly hasSprings: boolean;
  readonly hasLegacyDivision: boolean;
  readonly tracksUptake: boolean;
  readonly substrates: readonly Substrate[];
  readonly rules: readonly (readonly Rule[])[];
  /** How many cells of each type are placed at random, before those of the table. */
  readonly randomCells: number;
  readonly listedCells: readonly ListedCell[];
  readonly distributions: readonly Distribution[];
  /** The `user_parameters` that only custom code reads. */
  readonly userParameters: Readonly<Record<string, number | boolean | string>>;
  /** Every setting, by its path. */
  readonly params: Readonly<Record<string, Param>>;
  /** What is not honoured, or is not done as PhysiCell does it. */
  readonly notes: readonly string[];
}

function readSeed(setting: Setting, fallback: number | undefined): number | undefined {
  const text = setting.node?.text.trim();
  const isDrawn = text !== undefined && /^(|system_clock|random)$/i.test(text);
  const whole = isDrawn ? new Setting(setting.reading, setting.file, undefined, setting.path) : setting;
  const seed = whole.number(Number.NaN, { integer: true });
  return Number.isNaN(seed) ? fallback : Math.abs(seed);
}

function readUserParameters(section: Setting): Project['userParameters'] {
  const entries = (section.node?.children ?? []).flatMap(({ name, attributes: { type = 'double' } }) => {
    const entry = section.child(name);
    if (name === 'number_of_cells' || name === 'random_seed' || type === 'divider') return [];
    const isNumber = /^(int|double|float)$/.test(type) && Number.isFinite(Number(entry.node?.text));
    return [[name, isNumber ? entry.number(0) : type === 'bool' ? entry.flag(false) : entry.text('')]];
  });
  return Object.fromEntries(entries);
}

/** Settings of PhysiCell's own output and machinery, for which there are flags and commands here. */
function noteReplaced(root: Setting): void {
  const remarks = {
    SVG: 'SVG pictures are not written. "cytoforge render" draws the run.',
    legacy_data: 'legacy_data is not written.',
  };
  for (const [name, remark] of Object.entries(remarks)) {
    const section = root.child(`save/${name}`).dismiss();
    if (section.child('enable').isOn) section.note(remark);
  }
  root.child('save/folder');
  const [threads, bin] = [root.child('parallel/omp_num_threads'), root.child('options/mechanics_voxel_size')];
  if (Number(threads.node?.text) > 1)
    threads.note('omp_num_threads is not honoured. Use --threads, which changes no result.');
  if (bin.exists && Number(bin.node?.text) !== PHYSICELL_BIN)
    bin.note('mechanics_voxel_size has no effect: every pair within reach is found.');
}

/**
 * Reads a project's settings, rules and first cells. `changes` replaces settings by their paths, which are the keys of
 * the result's `params`. It throws for what is wrong, with the file and the line.
 *
 * @example
 * const project = readProject(openProject('my-project'), { 'user_parameters.number_of_cells': 20 });
 */
export function readProject(files: ProjectFiles, changes: Readonly<Record<string, Json>> = {}): Project {
  const reading = new Reading(changes);
  const root = new Setting(reading, files.settings.name, readXml(files.settings));
  if (root.node?.name !== 'PhysiCell_settings')
    root.fail(`this is not a PhysiCell settings file: it holds <${root.node?.name}>, and not <PhysiCell_settings>.`);
  const [overall, options, user, setup] = ['overall', 'options', 'user_parameters', 'microenvironment_setup'].map(
    (name) => root.child(name),
  );
  reading.timeUnit = overall.child('time_units').text('min');
  const length = overall
    .child('space_units')
    .text('micron')
    .replace(/^microns?$/, 'µm');
  const end = overall.child('max_time');
  if (!end.exists) end.fail('<overall> needs <max_time>. Add it.');
  const maxTime = end.number(0, NOT_NEGATIVE);
  const step = (name: string, fallback: number): number => overall.child(`dt_${name}`).number(fallback, POSITIVE);
  const steps = {
    diffusion: step('diffusion', 0.01),
    mechanics: step('mechanics', 0.1),
    phenotype: step('phenotype', 6),
  };
  const interval = root.child('save/full_data/interval').number(60, NOT_NEGATIVE);
  const saveInterval = root.child('save/full_data/enable').flag(true) ? Math.max(interval, steps.diffusion) : undefined;
  noteReplaced(root);

  const domain = readDomain(root.child('domain'));
  const substrates = readSubstrates(setup, domain, files);
  const copiesWhole = options.child('legacy_cell_defaults_copy').flag(false);
  const known = readDefinitions(
    root.child('cell_definitions'),
    substrates.map(({ name }) => name),
    copiesWhole,
  );
  const { words, definitions, deaths } = known;
  const rules = readRules(root.child('cell_rules'), files, known);
  const [tracksUptake, gradients] = [
    setup.child('options/track_internalized_substrates_in_each_agent').flag(false),
    setup.child('options/calculate_gradients'),
  ];
  const senses = (kind: string): boolean =>
    rules.flat().some(({ terms }) => terms.some(({ signal }) => signal.kind === kind));
  const needsGradients = senses('gradient') || definitions.some((own) => own.isMotile && own.chemotaxis !== 'none');
  if (!gradients.flag(false) && needsGradients)
    gradients.note(
      'calculate_gradients is off, so PhysiCell never refreshes them. Here they follow the fields, so results differ.',
    );
  if (!tracksUptake && senses('inside'))
    setup.note(
      'a rule reads an internalized substrate, which PhysiCell leaves at 0 unless it is tracked. Here it is tracked.',
    );

  const randomCells = user
    .child('number_of_cells')
    .number(0, { integer: true, min: 0, max: Math.floor(MAX_RANDOM_CELLS / definitions.length) });
  const positions = root.child('initial_conditions/cell_positions');
  const [format = 'csv', table] = [positions.label('type'), fileNamedBy(positions, files)];
  if (table && format.toLowerCase() !== 'csv')
    positions.fail(`cell_positions must have type="csv"; got ${quoted(format)}.`);
  const project = {
    ...{ name: files.name, domain, units: { length, time: reading.timeUnit }, maxTime, steps, saveInterval },
    ...{ words, definitions, deaths, substrates, rules, randomCells, tracksUptake: tracksUptake || senses('inside') },
    seed: readSeed(user.child('random_seed'), readSeed(options.child('random_seed'), undefined)),
    hasWall: options.child('virtual_wall_at_domain_edge').flag(false),
    hasSprings: !options.child('disable_automated_spring_adhesions').flag(false),
    hasLegacyDivision: options.child('legacy_random_points_on_sphere_in_divide').flag(false),
    listedCells: table ? readCells(table, words, reading.notes) : [],
    distributions: readDistributions(known),
    userParameters: readUserParameters(user),
  };
  root.noteUnread();
  for (const path of Object.keys(changes)) {
    if (!reading.params.has(path))
      throw new InputError(`${root.file}: with these changes, ${unknown('setting', path, reading.params.keys())}`);
  }
  const code = `The project's C++ (${files.code.join(', ')}) is not run. Whatever it adds to PhysiCell's template is missing from the results.`;
  return {
    ...project,
    params: Object.fromEntries(reading.params),
    notes: [...(files.code.length > 0 ? [code] : []), ...reading.notes],
  };
}
