// The built-in scenarios: their source, their descriptions and the gallery.

import { gatherModel } from '../imports.ts';
import type { Catalogue, Description, Model } from '../protocol.ts';
import { ask } from './connection.ts';
import { byId, el } from './dom.ts';
import { writeLink } from './link.ts';

/** Filled in by the build: the text of each file under scenarios/, and the names of those that have a picture. */
declare const SCENARIO_SOURCES: Readonly<Record<string, string>>;
declare const GALLERY_PICTURES: readonly string[];
declare const STARTER_SOURCE: string;

export const STARTER: Model = { entry: 'my-model.ts', files: { 'my-model.ts': STARTER_SOURCE } };

export function builtInModel(name: string | undefined): Model | undefined {
  const entry = Object.keys(SCENARIO_SOURCES).find((path) => path.endsWith(`/${name}.ts`));
  return entry === undefined ? undefined : gatherModel(entry, (path) => SCENARIO_SOURCES[path]);
}

let catalogue: Promise<Catalogue> | undefined;

function loadCatalogue(): Promise<Catalogue> {
  catalogue ??= ask<Catalogue>({ type: 'list' });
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
  const card = ({ name, title = name, about, description = '', presets, opening = '' }: Description): HTMLElement => {
    const href = writeLink({ scenario: name, params: presets?.[opening] });
    const picture = GALLERY_PICTURES.includes(name)
      ? el('img', { src: `gallery/${name}.webp`, alt: '', loading: 'lazy' })
      : el('div');
    const parts = [picture, el('strong', {}, title), el('span', {}, about), el('code', {}, name)];
    const made = el('a', { className: 'card', href, onclick: () => dialog.close() }, ...parts);
    made.dataset.words = [name, title, about, description].join(' ').toLowerCase();
    return made;
  };
  const models = Object.entries(groups).map(
    ([heading, members]) => [heading, members.filter(({ isCheck }) => !isCheck)] as const,
  );
  const checks = Object.values(groups).flatMap((members) => members.filter(({ isCheck }) => isCheck));
  for (const [heading, members] of [...models, ['Checks of the numerics', checks] as const])
    body.append(el('section', {}, el('h3', {}, heading), el('div', { className: 'cards' }, ...members.map(card))));
  const search = byId<HTMLInputElement>('gallery-search');
  search.oninput = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const each of body.querySelectorAll<HTMLElement>('.card'))
      each.hidden = !words.every((word) => each.dataset.words?.includes(word));
  };
}
