// How each program names the columns of a table of cells. Names are keys: lower case, without punctuation or unit.

export interface Dialect {
  readonly format: string;
  /** The families of names for a position, best first. # is x, y or z; @ is 0, 1 or 2 for them; < counts in array order. */
  readonly axes: readonly string[];
  /** The table must have one of these too. */
  readonly marks?: readonly string[];
  /** The unit of a position whose heading gives none. */
  readonly unit?: string;
  /** Columns that count pixels: an area in 2D, and a volume in 3D. */
  readonly counts?: readonly string[];
  /** Columns that do not mean here what their names do elsewhere. */
  readonly misleading?: readonly string[];
  /** The position is the middle between these families, which give a bounding box. */
  readonly farSide?: string;
}

/** The first row that fits a header is taken. */
export const DIALECTS = [
  {
    format: 'fiji-3d-objects',
    axes: ['#', '#m'],
    marks: ['nbofobjvoxels', 'nbofsurfvoxels', 'meandisttosurf', 'bdepth'],
    unit: 'px',
  },
  { format: 'fiji-results', axes: ['#', '#m'], marks: ['xm', 'feret', 'intden', 'circ', 'perim', 'mean'] },
  { format: 'codex', axes: ['##'], unit: 'px', counts: ['sizesize', 'size'] },
  { format: 'plain', axes: ['#'] },
  { format: 'trackmate-spots', axes: ['position#'], marks: ['frame'] },
  // Imaris's Area is that of the surface.
  { format: 'imaris', axes: ['position#'], marks: ['collection', 'category'], misleading: ['area'] },
  { format: 'cellprofiler-objects', axes: ['locationcenter#', 'areashapecenter#'], unit: 'px' },
  { format: 'mastodon', axes: ['spotposition#'] },
  { format: 'qupath', axes: ['centroid#'], marks: ['objecttype', 'roi', 'classification', 'class'] },
  { format: 'xenium', axes: ['#centroid'], marks: ['transcriptcounts', 'nucleusarea', 'cellarea'], unit: 'um' },
  {
    format: 'mcmicro',
    axes: ['#centroid'],
    marks: ['majoraxislength', 'eccentricity', 'solidity'],
    unit: 'px',
    counts: ['area'],
  },
  { format: 'vizgen', axes: ['center#'], marks: ['fov', 'entityid'], unit: 'um' },
  { format: 'cosmx', axes: ['center#global', '#global'], unit: 'px' },
  { format: 'inform', axes: ['cell#position'] },
  { format: 'morpheus', axes: ['cellcenter#'], counts: ['cellvolume'], misleading: ['cellsurface'] },
  { format: 'visium', axes: ['pxl#infullres', 'image#'], unit: 'px' },
  {
    format: 'scikit-image',
    axes: ['centroid<', 'centroidweighted<', 'weightedcentroid<'],
    unit: 'px',
    counts: ['area', 'numpixels'],
  },
  { format: 'napari', axes: ['axis<'], unit: 'px' },
  // ilastik's Diameter is the length of a path through the object.
  {
    format: 'ilastik',
    axes: ['centeroftheobject@', 'objectcenter@', 'regioncenter@'],
    unit: 'px',
    counts: ['size', 'count', 'objectarea'],
    misleading: ['diameter'],
  },
  {
    format: 'plain',
    axes: [
      'position#',
      'centroid#',
      'center#',
      'centre#',
      'pos#',
      '#position',
      '#pos',
      '#centroid',
      '#coord',
      '#coordinate',
    ],
  },
  { format: 'halo', axes: ['#min'], farSide: '#max', unit: 'px' },
] as const satisfies readonly Dialect[];

export type TableFormat = (typeof DIALECTS)[number]['format'] | 'physicell-v1' | 'physicell-v2' | 'label-image';

/** The names of what else a column can mean, best first. A whole cell's size comes before its nucleus's. */
export const MEANINGS = {
  radius: ['radius', 'r', 'spotradius', 'cellradius', 'equivalentradius'],
  diameter: ['diameter', 'celldiameter', 'areashapeequivalentdiameter', 'equivalentdiameter', 'equivalentdiameterarea'],
  volume: ['volume', 'cellvolume', 'areashapevolume'],
  area: ['cellarea', 'entirecellarea', 'area', 'areashapearea', 'nucleusarea'],
  type: ['type', 'celltype', 'typeid', 'classification', 'class', 'predictedclass', 'phenotype', 'classifierlabel'],
  frame: [
    ...['frame', 'imagenumber', 'spotframe', 'framenumber', 'frameindex', 'frameid', 'timepoint', 'timeindex'],
    ...['timestep', 'time', 't', 'positiont'],
  ],
};

/** Columns that say which picture a row was measured in. */
export const SOURCES = ['image', 'imagename', 'imagelocation', 'samplename', 'sample', 'slice', 'filename'];

/** In a header that fits no dialect, a name with one of these words and an x or y is a position. */
export const POSITION_WORD =
  /^(pos|position|centroid|center|centre|coord|coords|coordinate|location|loc|spatial|com|cell|nucleus|global)$/;
