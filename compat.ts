// Names that belong to other entries, and that programs may still import from "cytoforge". Never remove one.

import * as engine from './engine.ts';
import * as bombardmentKit from './kits/bombardment/index.ts';
import * as colonyKit from './kits/colony/index.ts';
import * as matrixKit from './kits/matrix/index.ts';
import * as siberneticKit from './kits/sibernetic/index.ts';
import * as specimenKit from './kits/specimen/index.ts';
import * as io from './src/io/index.ts';

export type {
  Algebra,
  LinearSystem,
  Operand,
  PairList,
  Port,
  Routine,
  RoutineCall,
  SolveOptions,
  SolveOutcome,
  Task,
  TaskFunctions,
  Workspace,
} from './engine.ts';
export type {
  Bilayer,
  BilayerOptions,
  DeliveryOptions,
  JetOptions,
  Sketch,
  SphereMaterial,
} from './kits/bombardment/index.ts';
export type { PairOptions, StepBounds } from './kits/colony/index.ts';
export type { LoadPatch } from './kits/matrix/index.ts';
export type { SiberneticConstants, SiberneticOptions, SiberneticScene } from './kits/sibernetic/index.ts';
export type {
  LoadCurve,
  PhaseStress,
  Segmentation,
  StressSummary,
  TensileTestOptions,
  VesselSegments,
} from './kits/specimen/index.ts';
export type {
  CellTable,
  CellTableOptions,
  Checkpoint,
  Curve,
  DataFile,
  DecodedText,
  Frame,
  FrameFields,
  Hyperstack,
  ImageArray,
  ImageCrop,
  ImageStack,
  LabelImage,
  NumberTable,
  Plot,
  Recording,
  RunDescription,
  SeriesColumn,
  TableFormat,
  Thresholds,
  TiffChannel,
  Volume,
} from './src/io/index.ts';

/** @deprecated Import it from "cytoforge/engine". */
export const AXES: typeof engine.AXES = engine.AXES;
/** @deprecated Import it from "cytoforge/engine". */
export const bondStepLimit: typeof engine.bondStepLimit = engine.bondStepLimit;
/** @deprecated Import it from "cytoforge/engine". */
export const brief: typeof engine.brief = engine.brief;
/** @deprecated Import it from "cytoforge/engine". */
export const checkChoice: typeof engine.checkChoice = engine.checkChoice;
/** @deprecated Import it from "cytoforge/engine". */
export const checkKeys: typeof engine.checkKeys = engine.checkKeys;
/** @deprecated Import it from "cytoforge/engine". */
export const checkNumber: typeof engine.checkNumber = engine.checkNumber;
/** @deprecated Import it from "cytoforge/engine". */
export const confine: typeof engine.confine = engine.confine;
/** @deprecated Import it from "cytoforge/engine". */
export const conjugateGradient: typeof engine.conjugateGradient = engine.conjugateGradient;
/** @deprecated Import it from "cytoforge/engine". */
export const FieldNode: typeof engine.FieldNode = engine.FieldNode;
/** @deprecated Import it from "cytoforge/engine". */
export const GridNode: typeof engine.GridNode = engine.GridNode;
/** @deprecated Import it from "cytoforge/engine". */
export const kickLength: typeof engine.kickLength = engine.kickLength;
/** @deprecated Import it from "cytoforge/engine". */
export const MatrixNode: typeof engine.MatrixNode = engine.MatrixNode;
/** @deprecated Import it from "cytoforge/engine". */
export const Matter: typeof engine.Matter = engine.Matter;
/** @deprecated Import it from "cytoforge/engine". */
export const MATTERS: typeof engine.MATTERS = engine.MATTERS;
/** @deprecated Import it from "cytoforge/engine". */
export const restartClocks: typeof engine.restartClocks = engine.restartClocks;
/** @deprecated Import it from "cytoforge/engine". */
export const routine: typeof engine.routine = engine.routine;
/** @deprecated Import it from "cytoforge/engine". */
export const SolidBody: typeof engine.SolidBody = engine.SolidBody;

/** @deprecated Import it from "cytoforge/io". */
export const captureFrame: typeof io.captureFrame = io.captureFrame;
/** @deprecated Import it from "cytoforge/io". */
export const copyRectangle: typeof io.copyRectangle = io.copyRectangle;
/** @deprecated Import it from "cytoforge/io". */
export const cropOf: typeof io.cropOf = io.cropOf;
/** @deprecated Import it from "cytoforge/io". */
export const csvLine: typeof io.csvLine = io.csvLine;
/** @deprecated Import it from "cytoforge/io". */
export const decodeCheckpoint: typeof io.decodeCheckpoint = io.decodeCheckpoint;
/** @deprecated Import it from "cytoforge/io". */
export const decodeText: typeof io.decodeText = io.decodeText;
/** @deprecated Import it from "cytoforge/io". */
export const encodeCheckpoint: typeof io.encodeCheckpoint = io.encodeCheckpoint;
/** @deprecated Import it from "cytoforge/io". */
export const escapeMarkup: typeof io.escapeMarkup = io.escapeMarkup;
/** @deprecated Import it from "cytoforge/io". */
export const hyperstackPieces: typeof io.hyperstackPieces = io.hyperstackPieces;
/** @deprecated Import it from "cytoforge/io". */
export const hysteresis: typeof io.hysteresis = io.hysteresis;
/** @deprecated Import it from "cytoforge/io". */
export const imagePieces: typeof io.imagePieces = io.imagePieces;
/** @deprecated Import it from "cytoforge/io". */
export const markupElement: typeof io.markupElement = io.markupElement;
/** @deprecated Import it from "cytoforge/io". */
export const openImage: typeof io.openImage = io.openImage;
/** @deprecated Import it from "cytoforge/io". */
export const openRecording: typeof io.openRecording = io.openRecording;
/** @deprecated Import it from "cytoforge/io". */
export const plotToSvg: typeof io.plotToSvg = io.plotToSvg;
/** @deprecated Import it from "cytoforge/io". */
export const readCellTable: typeof io.readCellTable = io.readCellTable;
/** @deprecated Import it from "cytoforge/io". */
export const readDataFile: typeof io.readDataFile = io.readDataFile;
/** @deprecated Import it from "cytoforge/io". */
export const readSurface: typeof io.readSurface = io.readSurface;
/** @deprecated Import it from "cytoforge/io". */
export const readTable: typeof io.readTable = io.readTable;
/** @deprecated Import it from "cytoforge/io". */
export const readVolume: typeof io.readVolume = io.readVolume;
/** @deprecated Import it from "cytoforge/io". */
export const relabel: typeof io.relabel = io.relabel;
/** @deprecated Import it from "cytoforge/io". */
export const resumeScenario: typeof io.resumeScenario = io.resumeScenario;
/** @deprecated Import it from "cytoforge/io". */
export const suggestThresholds: typeof io.suggestThresholds = io.suggestThresholds;
/** @deprecated Import it from "cytoforge/io". */
export const takeCheckpoint: typeof io.takeCheckpoint = io.takeCheckpoint;

/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const addBilayer: typeof bombardmentKit.addBilayer = bombardmentKit.addBilayer;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const addJet: typeof bombardmentKit.addJet = bombardmentKit.addJet;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const delivery: typeof bombardmentKit.delivery = bombardmentKit.delivery;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const deliveryResults: typeof bombardmentKit.deliveryResults = bombardmentKit.deliveryResults;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const Grain: typeof bombardmentKit.Grain = bombardmentKit.Grain;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const GRAIN_FATES: typeof bombardmentKit.GRAIN_FATES = bombardmentKit.GRAIN_FATES;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const Lipid: typeof bombardmentKit.Lipid = bombardmentKit.Lipid;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const sketchBilayer: typeof bombardmentKit.sketchBilayer = bombardmentKit.sketchBilayer;
/** @deprecated Import it from "cytoforge/kits/bombardment". */
export const sketchSheet: typeof bombardmentKit.sketchSheet = bombardmentKit.sketchSheet;

/** @deprecated Import it from "cytoforge/kits/colony". */
export const calibrate: typeof colonyKit.calibrate = colonyKit.calibrate;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const colony: typeof colonyKit.colony = colonyKit.colony;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const colonyParams: typeof colonyKit.colonyParams = colonyKit.colonyParams;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const lawFrom: typeof colonyKit.lawFrom = colonyKit.lawFrom;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const lawParams: typeof colonyKit.lawParams = colonyKit.lawParams;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const lawUnits: typeof colonyKit.lawUnits = colonyKit.lawUnits;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const mechanics: typeof colonyKit.mechanics = colonyKit.mechanics;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const mechanicsParams: typeof colonyKit.mechanicsParams = colonyKit.mechanicsParams;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const relaxationTime: typeof colonyKit.relaxationTime = colonyKit.relaxationTime;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const safeStep: typeof colonyKit.safeStep = colonyKit.safeStep;
/** @deprecated Import it from "cytoforge/kits/colony". */
export const stepBounds: typeof colonyKit.stepBounds = colonyKit.stepBounds;

/** @deprecated Import it from "cytoforge/kits/matrix". */
export const loadPatch: typeof matrixKit.loadPatch = matrixKit.loadPatch;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const MATRIX_LAYOUTS: typeof matrixKit.MATRIX_LAYOUTS = matrixKit.MATRIX_LAYOUTS;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const MATRIX_UNITS: typeof matrixKit.MATRIX_UNITS = matrixKit.MATRIX_UNITS;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const matrixOptionsFrom: typeof matrixKit.matrixOptionsFrom = matrixKit.matrixOptionsFrom;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const matrixSolidParams: typeof matrixKit.matrixSolidParams = matrixKit.matrixSolidParams;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const matrixSolverParams: typeof matrixKit.matrixSolverParams = matrixKit.matrixSolverParams;
/** @deprecated Import it from "cytoforge/kits/matrix". */
export const stableMatrixStep: typeof matrixKit.stableMatrixStep = matrixKit.stableMatrixStep;

/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const energyPlot: typeof siberneticKit.energyPlot = siberneticKit.energyPlot;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const energySummary: typeof siberneticKit.energySummary = siberneticKit.energySummary;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const loadSibernetic: typeof siberneticKit.loadSibernetic = siberneticKit.loadSibernetic;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const readMuscleActivity: typeof siberneticKit.readMuscleActivity = siberneticKit.readMuscleActivity;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const readSibernetic: typeof siberneticKit.readSibernetic = siberneticKit.readSibernetic;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const SIBERNETIC_SETS: typeof siberneticKit.SIBERNETIC_SETS = siberneticKit.SIBERNETIC_SETS;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const siberneticConstants: typeof siberneticKit.siberneticConstants = siberneticKit.siberneticConstants;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const SiberneticTag: typeof siberneticKit.SiberneticTag = siberneticKit.SiberneticTag;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const siberneticWave: typeof siberneticKit.siberneticWave = siberneticKit.siberneticWave;
/** @deprecated Import it from "cytoforge/kits/sibernetic". */
export const trackEnergy: typeof siberneticKit.trackEnergy = siberneticKit.trackEnergy;

/** @deprecated Import it from "cytoforge/kits/specimen". */
export const addSpecimen: typeof specimenKit.addSpecimen = specimenKit.addSpecimen;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const loadCurve: typeof specimenKit.loadCurve = specimenKit.loadCurve;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const segmentationOf: typeof specimenKit.segmentationOf = specimenKit.segmentationOf;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const SPECIMEN_ENDS: typeof specimenKit.SPECIMEN_ENDS = specimenKit.SPECIMEN_ENDS;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const SPECIMEN_SIDES: typeof specimenKit.SPECIMEN_SIDES = specimenKit.SPECIMEN_SIDES;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const specimenDimensions: typeof specimenKit.specimenDimensions = specimenKit.specimenDimensions;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const specimenParams: typeof specimenKit.specimenParams = specimenKit.specimenParams;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const stressByPhase: typeof specimenKit.stressByPhase = specimenKit.stressByPhase;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const stressMaps: typeof specimenKit.stressMaps = specimenKit.stressMaps;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const tensileTest: typeof specimenKit.tensileTest = specimenKit.tensileTest;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const vesselImage: typeof specimenKit.vesselImage = specimenKit.vesselImage;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const vesselNetwork: typeof specimenKit.vesselNetwork = specimenKit.vesselNetwork;
/** @deprecated Import it from "cytoforge/kits/specimen". */
export const waistChange: typeof specimenKit.waistChange = specimenKit.waistChange;
