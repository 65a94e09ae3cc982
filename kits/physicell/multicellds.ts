// Frames in MultiCellDS version 2, as PhysiCell 1.14 writes them: an XML file that names two MATLAB matrices and three
// graphs. Analysis scripts find the rows of the cells' matrix by the labels in the XML.

import type { Entity, InputFile, OutputFile, Simulation } from '../../engine.ts';
import { escapeMarkup } from '../../src/io/index.ts';
import { matrixPieces } from './mat-file.ts';
import { radiusOf } from './read/definitions.ts';
import { voxelCount, voxelVolume } from './read/microenvironment.ts';
import type { Project } from './read/project.ts';
import { Spring } from './run/components.ts';
import { Microenvironment } from './run/microenvironment.ts';
import { favouredDirection } from './run/motility.ts';
import { Tissue } from './run/tissue.ts';

const MESH = 'initial_mesh0.mat';
const [NONE, RATE, SPEED, LENGTH, VOLUME] = ['none', '1/min', 'micron/min', 'microns', 'cubic microns'];

/** A constant, a column or a formula. */
type Source = number | Float64Array | ((cell: Entity) => number);
type Label = [name: string, unit: string, ...rows: Source[]];

function labelsOf(tissue: Tissue): Label[] {
  const { state: c, values, amounts, project } = tissue;
  const { definitions, substrates, deaths, domain, words } = project;
  const { at } = words;
  const [own, isDead] = [(cell: Entity) => definitions[c.type[cell]], (cell: Entity) => c.vitality[cell] !== 0];
  const [byType, bySubstrate] = [definitions.length, substrates.length].map(
    (count) => (first: number) => values.slice(first, first + count),
  );
  const isMotile = (cell: Entity): number => Number(own(cell).isMotile && !isDead(cell));
  const exitRate = (cell: Entity): number =>
    isDead(cell)
      ? deaths[c.vitality[cell] - 1].rates[c.$phaseIndex[cell]]
      : values[at.exit + c.$phaseIndex[cell]][cell];
  const isFlat = Number(domain.dimensions === 2);
  return [
    ['ID', NONE, c.cellId],
    ['position', LENGTH, c.x, c.y, c.z],
    ['total_volume', VOLUME, c.volume],
    ['cell_type', NONE, (cell) => own(cell).id],
    ['cycle_model', NONE, (cell) => (isDead(cell) ? 99 + c.vitality[cell] : own(cell).cycle.code)],
    ['current_phase', NONE, c.cyclePhase],
    ['elapsed_time_in_phase', 'min', c.phaseTime],
    ['nuclear_volume', VOLUME, c.nuclearVolume],
    ['cytoplasmic_volume', VOLUME, (cell) => c.volume[cell] - c.nuclearVolume[cell]],
    ['fluid_fraction', NONE, (cell) => c.$fluid[cell] / (c.volume[cell] + 1e-16)],
    ['calcified_fraction', NONE, c.$calcified],
    ['orientation', NONE, 0, 0, 1],
    ['polarity', NONE, isFlat],
    ['velocity', SPEED, 0, 0, 0],
    ['pressure', NONE, c.pressure],
    ['number_of_nuclei', NONE, c.$nuclei],
    ['total_attack_time', 'min', c.$attackTime],
    ['contact_with_basement_membrane', NONE, 0],
    ['current_cycle_phase_exit_rate', RATE, exitRate],
    ['elapsed_time_in_phase', 'min', c.phaseTime],
    ['dead', NONE, (cell) => Number(isDead(cell))],
    ['current_death_model', NONE, (cell) => Number(c.vitality[cell] === 2)],
    ['death_rates', RATE, values[at.apoptosis], values[at.necrosis]],
    ['cytoplasmic_biomass_change_rate', RATE, c.$cytoplasmicRate],
    ['nuclear_biomass_change_rate', RATE, c.$nuclearRate],
    ['fluid_change_rate', RATE, c.$fluidRate],
    ['calcification_rate', RATE, c.$calcificationRate],
    ['target_solid_cytoplasmic', VOLUME, (cell) => c.$ratio[cell] * c.$nuclearTarget[cell]],
    ['target_solid_nuclear', VOLUME, c.$nuclearTarget],
    ['target_fluid_fraction', NONE, c.$fluidTarget],
    ['radius', LENGTH, c.radius],
    ['nuclear_radius', LENGTH, (cell) => radiusOf(c.nuclearVolume[cell])],
    ['surface_area', 'square microns', (cell) => 4 * Math.PI * c.radius[cell] * c.radius[cell]],
    ['cell_cell_adhesion_strength', SPEED, values[at.adhesion]],
    ['cell_BM_adhesion_strength', SPEED, values[at.membraneAdhesion]],
    ['cell_cell_repulsion_strength', SPEED, values[at.repulsion]],
    ['cell_BM_repulsion_strength', SPEED, values[at.membraneRepulsion]],
    ['cell_adhesion_affinities', NONE, ...byType(at.affinity)],
    ['relative_maximum_adhesion_distance', NONE, values[at.adhesionDistance]],
    ['maximum_number_of_attachments', NONE, (cell) => Math.trunc(values[at.maxAttachments][cell])],
    ['attachment_elastic_constant', RATE, values[at.elasticity]],
    ['attachment_rate', RATE, values[at.attachment]],
    ['detachment_rate', RATE, values[at.detachment]],
    ['is_motile', NONE, isMotile],
    ['persistence_time', 'min', values[at.persistence]],
    ['migration_speed', SPEED, values[at.speed]],
    [
      'migration_bias_direction',
      NONE,
      ...[0, 1, 2].map((axis) => (cell: Entity) => isMotile(cell) && favouredDirection(tissue, cell)[axis]),
    ],
    ['migration_bias', NONE, values[at.bias]],
    ['motility_vector', SPEED, c.$motileX, c.$motileY, c.$motileZ],
    ['chemotaxis_index', NONE, (cell) => own(cell).attractant],
    ['chemotaxis_direction', NONE, (cell) => own(cell).direction],
    ['chemotactic_sensitivities', NONE, ...bySubstrate(at.sensitivity)],
    ['secretion_rates', RATE, ...bySubstrate(at.secretion)],
    ['uptake_rates', RATE, ...bySubstrate(at.uptake)],
    ['saturation_densities', 'stuff/cubic micron', ...bySubstrate(at.target)],
    ['net_export_rates', 'stuff/min', ...bySubstrate(at.export)],
    ['internalized_total_substrates', 'stuff', ...amounts],
    ['fraction_released_at_death', NONE, ...amounts.map(() => 0)],
    ['fraction_transferred_when_ingested', NONE, ...amounts.map(() => 1)],
    ['apoptotic_phagocytosis_rate', RATE, values[at.eatDead]],
    ['necrotic_phagocytosis_rate', RATE, values[at.eatDead + 1]],
    ['other_dead_phagocytosis_rate', RATE, values[at.eatDead + 2]],
    ['live_phagocytosis_rates', RATE, ...byType(at.eat)],
    ['attack_rates', RATE, ...byType(at.attack)],
    ['immunogenicities', NONE, ...byType(at.immunogenicity)],
    ['attack_target', NONE, (cell) => (c.attackTarget[cell] ? c.cellId[c.attackTarget[cell]] : -1)],
    ['attack_damage_rate', RATE, values[at.attackDamage]],
    ['attack_duration', 'min', values[at.attackDuration]],
    ['attack_total_damage_delivered', NONE, c.$delivered],
    ['fusion_rates', RATE, ...byType(at.fuse)],
    ['transformation_rates', RATE, ...byType(at.transform)],
    ['asymmetric_division_probabilities', NONE, ...byType(at.asymmetric)],
    ['damage', NONE, c.damage],
    ['damage_rate', RATE, values[at.damageRate]],
    ['damage_repair_rate', RATE, values[at.repairRate]],
    ...words.variables.map((name, k): Label => [name, NONE, values[at.custom + k]]),
  ];
}

/** An element. Text is escaped, and a list holds children. */
function tag(
  name: string,
  attributes: Record<string, string | number>,
  content: string | number | readonly string[] = '',
): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeMarkup(String(value))}"`);
  const inner =
    typeof content === 'object' ? `\n${content.join('\n').replace(/^/gm, '\t')}\n` : escapeMarkup(String(content));
  return `<${name}${pairs.join('')}>${inner}</${name}>`;
}

const centres = ({ domain: { min, spacing, size } }: Project, axis: number): number[] =>
  Array.from({ length: size[axis] }, (_, index) => min[axis] + (index + 0.5) * spacing[axis]);
const naming = (name: string, attributes: Record<string, string>, file: string, ...more: string[]): string =>
  tag(name, attributes, [...more, tag('filename', {}, file)]);

const GRAPHS = ['neighbor_graph', 'attached_cells_graph', 'spring_attached_cells_graph'];
const graphFile = (stem: string, k: number): string => `${stem}_${k === 0 ? 'cell_' : ''}${GRAPHS[k]}.txt`;

function frameXml({ sim, project }: Tissue, stem: string, labels: readonly Label[], seconds: number): string {
  const { domain, substrates, definitions, units } = project;
  const [length, now] = [units.length.replace('µm', 'micron'), new Date().toISOString().replace(/\.\d+/, '')];
  const metadata = [
    tag('software', {}, [tag('name', {}, 'Cytoforge'), tag('version', {}, 'as PhysiCell 1.14.2')]),
    tag('current_time', { units: units.time }, sim.time),
    tag('current_runtime', { units: 'sec' }, seconds.toFixed(3)),
    ...['created', 'last_modified'].map((name) => tag(name, {}, now)),
  ];
  const mesh = tag(
    'mesh',
    { type: 'Cartesian', uniform: String(new Set(domain.spacing).size === 1), regular: 'true', units: length },
    [
      tag('bounding_box', { type: 'axis-aligned', units: length }, [...domain.min, ...domain.max].join(' ')),
      ...[0, 1, 2].map((axis) =>
        tag(`${'xyz'[axis]}_coordinates`, { delimiter: ' ' }, centres(project, axis).join(' ')),
      ),
      naming('voxels', { type: 'matlab' }, MESH),
    ],
  );
  const variables = substrates.map(({ name, unit, diffusion, decay }, ID) =>
    tag('variable', { name, units: unit, ID }, [
      tag('physical_parameter_set', {}, [
        tag('conditions', {}),
        tag('diffusion_coefficient', { units: `${length}^2/${units.time}` }, diffusion),
        tag('decay_rate', { units: `1/${units.time}` }, decay),
      ]),
    ]),
  );
  let index = 0;
  const rows = labels.map(([name, unit, ...sources]) => {
    index += sources.length;
    return tag('label', { index: index - sources.length, size: sources.length, units: unit }, name);
  });
  const origin = { source: 'PhysiCell', data_version: '2' };
  const types = tag(
    'cell_types',
    {},
    definitions.map(({ name, id }, k) => tag('type', { ID: k, type: id }, name)),
  );
  const custom = tag('custom', {}, [
    naming('simplified_data', { type: 'matlab', ...origin }, `${stem}_cells.mat`, types, tag('labels', {}, rows)),
    ...GRAPHS.map((name, k) => naming(name, { type: 'text', ...origin }, graphFile(stem, k))),
  ]);
  const fields = [
    mesh,
    tag('variables', {}, variables),
    naming('data', { type: 'matlab' }, `${stem}_microenvironment0.mat`),
  ];
  const root = tag('MultiCellDS', { version: 2, type: 'snapshot/simulation' }, [
    tag('metadata', {}, metadata),
    tag('microenvironment', {}, [tag('domain', { name: 'microenvironment' }, fields)]),
    tag('cellular_information', {}, [
      tag('cell_populations', {}, [tag('cell_population', { type: 'individual' }, [custom])]),
    ]),
  ]);
  return `<?xml version="1.0"?>\n${root}\n`;
}

/** A column for each voxel: its centre, its volume, and these substrates. */
function voxelMatrix(project: Project, name: string, levels: readonly Float64Array[]): Uint8Array[] {
  const [[xs, ys, zs], rows, columns] = [
    [0, 1, 2].map((axis) => centres(project, axis)),
    4 + levels.length,
    voxelCount(project.domain),
  ];
  const [values, volume] = [new Float64Array(rows * columns), voxelVolume(project.domain)];
  let voxel = 0;
  for (const z of zs)
    for (const y of ys)
      for (const x of xs) values.set([x, y, z, volume, ...levels.map((level) => level[voxel])], rows * voxel++);
  return matrixPieces(name, { rows, columns, values });
}

function cellMatrix(cells: readonly Entity[], labels: readonly Label[]): Uint8Array[] {
  const sources = labels.flatMap(([, , ...rows]) => rows);
  const values = new Float64Array(sources.length * cells.length);
  for (const [row, source] of sources.entries()) {
    for (let k = 0; k < cells.length; k++)
      values[row + k * sources.length] =
        typeof source === 'object' ? source[cells[k]] : typeof source === 'number' ? source : source(cells[k]);
  }
  return matrixPieces('cells', { rows: sources.length, columns: cells.length, values });
}

/** The files of the present state, whose names begin with `stem`. `seconds` is the wall time so far. */
export function multiCellFrame(sim: Simulation, stem: string, seconds = 0): OutputFile[] {
  const tissue = Tissue.of(sim);
  tissue.follow();
  const [{ project, state }, labels, fields] = [tissue, labelsOf(tissue), Microenvironment.of(tissue)];
  const cells = [...sim.query(tissue.Cell)].sort((a, b) => state.cellId[a] - state.cellId[b]);
  const partners: ((cell: Entity) => Entity[])[] = [
    // Before the first step, PhysiCell knows of no neighbours.
    (cell) => (sim.steps === 0 ? [] : sim.neighbours(cell, [tissue.Cell], { field: '$adhesionRadius', times: 1 })),
    () => [],
    (cell) => sim.linksOf(cell, Spring).map((link) => sim.get(link, 'springA') + sim.get(link, 'springB') - cell),
  ];
  const graph = (of: (cell: Entity) => Entity[]): string =>
    cells
      .map(
        (cell) =>
          `${state.cellId[cell]}: ${of(cell)
            .map((other) => state.cellId[other])
            .join(',')}`,
      )
      .join('\n');
  const levels = project.substrates.map((_, s) => fields.unfolded(s));
  // The XML comes last, so that a reader that finds it finds the rest.
  return [
    { name: `${stem}_cells.mat`, pieces: cellMatrix(cells, labels) },
    { name: `${stem}_microenvironment0.mat`, pieces: voxelMatrix(project, 'multiscale_microenvironment', levels) },
    ...partners.map((of, k) => ({ name: graphFile(stem, k), pieces: [graph(of)] })),
    { name: `${stem}.xml`, pieces: [frameXml(tissue, stem, labels, seconds)] },
  ];
}

/** The files that PhysiCell's output folder gains at a save. The first brings the mesh and a copy of the settings. */
export function outputFolder(sim: Simulation, settings: InputFile): (save: number | 'final') => OutputFile[] {
  const began = performance.now();
  return (save) => {
    const frame = (stem: string): OutputFile[] => multiCellFrame(sim, stem, (performance.now() - began) / 1000);
    const own = frame(save === 'final' ? save : `output${String(save).padStart(8, '0')}`);
    if (save !== 0) return own;
    const mesh = { name: MESH, pieces: voxelMatrix(Tissue.of(sim).project, 'mesh', []) };
    return [{ name: 'PhysiCell_settings.xml', pieces: [settings.bytes] }, mesh, ...frame('initial'), ...own];
  };
}
