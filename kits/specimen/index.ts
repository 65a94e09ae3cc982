// cytoforge/kits/specimen: tensile tests of segmented images of gels with vessels (Guilkey, Hoying and Weiss, 2006).

export { type PhaseStress, type StressSummary, stressByPhase, waistChange } from '../../systems/solid/measures.ts';
export { gelOptionsFrom, gelParams } from './gel-params.ts';
export { addSpecimen, type Segmentation, segmentationOf, specimenDimensions, specimenParams } from './params.ts';
export { stressMaps } from './stress-maps.ts';
export {
  type LoadCurve,
  loadCurve,
  SPECIMEN_ENDS,
  SPECIMEN_SIDES,
  type TensileTestOptions,
  tensileTest,
} from './tensile-test.ts';
export { type VesselSegments, vesselImage, vesselNetwork } from './vessels.ts';
