export { openImage } from './open-image.ts';
export { hysteresis, relabel, suggestThresholds, type Thresholds } from './segment.ts';
export {
  checkFits,
  copyRectangle,
  cropOf,
  type Extent,
  extent,
  type ImageCrop,
  type ImageStack,
  type LabelImage,
  readVolume,
  type Volume,
} from './volume.ts';
export { type Hyperstack, hyperstackPieces, type TiffChannel } from './write-tiff.ts';
