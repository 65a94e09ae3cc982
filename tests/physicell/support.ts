// Small PhysiCell projects, written from nested objects.

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { startScenario } from 'cytoforge';
import { openProject, PhysiCell, physicellScenario, readProject } from 'cytoforge/kits/physicell';
import { onTestFinished } from 'vitest';

/** A key is an element's opening tag, with its attributes. Each element has a line of its own. */
function xml(tree) {
  return Object.entries(tree)
    .map(
      ([tag, content]) =>
        `<${tag}>${typeof content === 'object' ? `\n${xml(content)}\n` : content}</${tag.split(' ')[0]}>`,
    )
    .join('\n');
}

export const named = (tag, values, attribute = 'name') =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [`${tag} ${attribute}="${name}"`, value]));

export const dividing = (rate, isFixed = false) => ({
  'cycle code="5"': {
    phase_transition_rates: { [`rate start_index="0" end_index="0" fixed_duration="${isFixed}"`]: rate },
  },
});
const QUIET = { ...dividing(0), death: { 'model code="100"': { death_rate: 0 } } };

export const variable = (diffusion_coefficient, decay_rate, initial_condition, faces = undefined) => ({
  physical_parameter_set: { diffusion_coefficient, decay_rate },
  initial_condition,
  [`Dirichlet_boundary_condition enabled="${faces !== undefined}"`]: 0,
  Dirichlet_options: Object.fromEntries(
    ['xmin', 'xmax', 'ymin', 'ymax', 'zmin', 'zmax'].map((id) => [
      `boundary_value ID="${id}" enabled="${faces?.[id] !== undefined}"`,
      faces?.[id] ?? 0,
    ]),
  ),
});

/** The texts of a project by path. `size` counts voxels of `dx`, from the origin. A type neither divides nor dies unless it says so. */
export function texts({
  size = [5, 4],
  dx = 20,
  types = { a: {} },
  substrates = {},
  cells,
  rules,
  version = 3,
  ...more
} = {}) {
  const definitions = Object.entries(types).map(
    ([name, { custom_data = {}, extra = {}, parent, ...phenotype }], id) => {
      const base = Object.entries(QUIET).filter(
        ([tag]) => !parent && !Object.keys(phenotype).some((own) => own.split(' ')[0] === tag.split(' ')[0]),
      );
      const tag = `cell_definition name="${name}" ID="${id}"${parent ? ` parent_type="${parent}"` : ''}`;
      return [tag, { phenotype: { ...Object.fromEntries(base), ...phenotype }, custom_data, ...extra }];
    },
  );
  const [x_max, y_max, z_max = dx] = size.map((count) => count * dx);
  const settings = {
    domain: { x_min: 0, y_min: 0, z_min: 0, x_max, y_max, z_max, dx, dy: dx, dz: dx, use_2D: size.length === 2 },
    overall: { max_time: 12, ...more.overall },
    save: { full_data: { interval: 6, enable: true } },
    options: { random_seed: 5, ...more.options },
    microenvironment_setup: {
      ...named('variable', substrates),
      options: { calculate_gradients: true, track_internalized_substrates_in_each_agent: true, ...more.fieldOptions },
    },
    cell_definitions: Object.fromEntries(definitions),
    initial_conditions: {
      [`cell_positions type="csv" enabled="${cells !== undefined}"`]: { folder: './config', filename: 'cells.csv' },
    },
    cell_rules: {
      rulesets: {
        [`ruleset protocol="CBHG" version="${version}.0" format="csv" enabled="${rules !== undefined}"`]: {
          folder: 'config',
          filename: 'rules.csv',
        },
      },
    },
    user_parameters: { 'number_of_cells type="int"': more.random ?? 0, ...more.user },
  };
  return {
    'demo/config/PhysiCell_settings.xml': xml({ PhysiCell_settings: settings }),
    'demo/config/cells.csv': cells ?? '',
    'demo/config/rules.csv': rules ?? '',
    ...more.files,
  };
}

export const SETTINGS = 'demo/config/PhysiCell_settings.xml';
export const filesOf = (byPath) =>
  openProject(Object.entries(byPath).map(([name, text]) => ({ name, bytes: Buffer.from(text) })));
export const read = (description, changes = {}) => readProject(filesOf(texts(description)), changes);

/** Gives the project's folder. */
export function write(folder, description) {
  for (const [path, text] of Object.entries(texts(description))) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return join(folder, 'demo');
}

export async function start(description, { setup, ...options } = {}) {
  const scenario = physicellScenario(filesOf(texts(description)), setup && { setup });
  const run = await startScenario(scenario, { threads: 1, onWarning() {}, ...options });
  onTestFinished(() => run.sim.dispose());
  return run;
}

/** One field of every cell, in the order of PhysiCell's IDs. */
export const fieldOf = (sim, field) =>
  [...sim.query(PhysiCell)]
    .sort((a, b) => sim.get(a, 'cellId') - sim.get(b, 'cellId'))
    .map((cell) => sim.get(cell, field));

export function levelsOf(sim, index = 0) {
  const { size, plane } = sim.rasters[index];
  return Array.from({ length: size[2] }, (_, k) => [...plane(k)]).flat();
}

/** Everything at once: growth, both deaths, chemotaxis, springs, attack, eating, fusion, transformation and rules. */
export const BUSY = {
  size: [9, 7],
  random: 25,
  overall: { max_time: 30, dt_diffusion: 0.05, dt_mechanics: 0.1, dt_phenotype: 2 },
  options: { virtual_wall_at_domain_edge: true },
  substrates: { oxygen: variable(900, 0.05, 10, { xmin: 10, ymax: 3 }), scent: variable(70, 0.3, 0) },
  types: {
    tumour: {
      ...dividing(0.01),
      death: {
        'model code="100"': { death_rate: 0.004, phase_durations: { 'duration index="0" fixed_duration="true"': 8 } },
      },
      secretion: named('substrate', { oxygen: { uptake_rate: 3 }, scent: { secretion_rate: 2, secretion_target: 1 } }),
      mechanics: {
        attachment_rate: 0.2,
        detachment_rate: 0.1,
        cell_adhesion_affinities: named('cell_adhesion_affinity', { killer: 0.4 }),
      },
      cell_interactions: { fusion_rates: named('fusion_rate', { tumour: 0.002 }) },
      custom_data: { 'store conserved="true"': 4 },
    },
    killer: {
      motility: {
        speed: 1.3,
        migration_bias: 0.4,
        options: { enabled: true, chemotaxis: { enabled: true, substrate: 'scent', direction: 1 } },
      },
      cell_interactions: {
        apoptotic_phagocytosis_rate: 0.1,
        attack_rates: named('attack_rate', { tumour: 0.1 }),
        attack_damage_rate: 1,
        attack_duration: 3,
      },
      cell_transformations: { transformation_rates: named('transformation_rate', { tumour: 0.003 }) },
    },
  },
  rules: [
    'tumour,oxygen,increases,cycle entry,0.04,4,2,0',
    'tumour,damage,increases,necrosis,0.05,3,4,0',
    'killer,contact with tumour,decreases,migration speed,0.2,1,2,0',
    'killer,scent gradient,increases,migration bias,0.9,0.01,2,0',
  ].join('\n'),
};
