// The images that OME-XML describes, and which file and page hold each plane. https://ome-model.readthedocs.io

import { elementsIn, xmlOf } from '../io/xml.ts';
import { isOme, type Page } from './tiff-pages.ts';

/** Planes that follow one another in one file. */
export interface OmeRun {
  /** The file's id and name, if it may be another than the one that holds the XML. */
  readonly id?: string;
  readonly fileName?: string;
  readonly page: number;
  /** Undefined for all the file's pages. */
  readonly length?: number;
  readonly start: { Z: number; C: number; T: number };
}

export interface OmeImage {
  readonly name: string;
  /** The attributes of its Pixels element. */
  readonly pixels: Readonly<Record<string, string>>;
  readonly runs: readonly OmeRun[];
}

/** A file that holds only pixels (BinaryOnly) has an id and no images. */
export interface Ome {
  readonly id?: string;
  readonly images: readonly OmeImage[];
}

export function omeOf({ file, description }: Page): Ome | undefined {
  if (!isOme(description)) return undefined;
  // Some writers pad the XML, or leave older text behind its end.
  const root = xmlOf(`The OME-XML of ${file.name}`, description.replace(/(<\/(\w+:)?OME>).*$/s, '$1'));
  const images = elementsIn(root, 'Image').flatMap((image) =>
    elementsIn(image, 'Pixels').map((pixels) => ({
      name: image.attributes.Name ?? '',
      pixels: pixels.attributes,
      runs: elementsIn(pixels, 'TiffData').map((data) => {
        const { IFD, PlaneCount = IFD && '1', FirstZ = 0, FirstC = 0, FirstT = 0 } = data.attributes;
        const [source] = elementsIn(data, 'UUID');
        return {
          ...{ id: source?.text.trim(), fileName: source?.attributes.FileName, page: Number(IFD ?? 0) },
          length: PlaneCount === undefined ? undefined : Number(PlaneCount),
          start: { Z: Number(FirstZ), C: Number(FirstC), T: Number(FirstT) },
        };
      }),
    })),
  );
  return { id: root.attributes.UUID, images };
}
