// The built-in scenarios: their source, their descriptions and the gallery.

import { gatherModel } from '../imports.ts';
import type { Catalogue, Description, Model, Report } from '../protocol.ts';
import { byId, el } from './dom.ts';
import { writeLink } from './link.ts';

/** Filled in by the build: the text of each file under scenarios/, and the names of those that have a picture. */
declare const SCENARIO_SOURCES: Readonly<Record<string, string>>;
declare const GALLERY_PICTURES: readonly string[];

export const startWorker = (): Worker => new Worker('worker.js', { type: 'module' });

export function builtInModel(name: string | undefined): Model | undefined {
  const entry = Object.keys(SCENARIO_SOURCES).find((path) => path.endsWith(`/${name}.ts`));
  return entry === undefined ? undefined : gatherModel(entry, (path) => SCENARIO_SOURCES[path]);
}

let catalogue: Promise<Catalogue> | undefined;

function loadCatalogue(): Promise<Catalogue> {
  catalogue ??= new Promise((resolve, reject) => {
    const worker = startWorker();
    worker.onerror = () => reject(new Error('The list of scenarios could not be loaded. Reload the page.'));
    worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if (data.type === 'listed') resolve(data.catalogue);
      worker.terminate();
    };
    worker.postMessage({ type: 'list' });
  });
  return catalogue;
}

export async function builtInScenarios(): Promise<Description[]> {
  return Object.values((await loadCatalogue()).groups).flat();
}

export async function openGallery(): Promise<void> {
  const [dialog, body] = [byId<HTMLDialogElement>('gallery'), byId('gallery-groups')];
  dialog.showModal();
  const { groups } = await loadCatalogue();
  if (body.childElementCount > 0) return;
  const card = ({ name, about }: Description): HTMLElement =>
    el(
      'a',
      { className: 'card', href: writeLink({ scenario: name }), onclick: () => dialog.close() },
      GALLERY_PICTURES.includes(name)
        ? el('img', { src: `gallery/${name}.webp`, alt: '' })
        : el('div', { className: 'blank' }),
      el('strong', {}, name),
      el('span', {}, about),
    );
  for (const [heading, members] of Object.entries(groups))
    if (members.length > 0) body.append(el('h3', {}, heading), el('div', { className: 'cards' }, ...members.map(card)));
}
