// The model's side of the page: its tabs, and what a newcomer is told of it.

import type { GivenParams } from '../../../src/engine.ts';
import type { Description } from '../protocol.ts';
import { byId, el, setText } from './dom.ts';

export const TABS = ['parameters', 'experiment', 'forms', 'code'] as const;
export type Tab = (typeof TABS)[number];

export function showTab(name: Tab): void {
  document.body.dataset.tab = name;
  for (const each of TABS) {
    byId(`tab-${each}`).ariaPressed = String(each === name);
    byId(each).hidden = each !== name;
  }
}

export function showIntroduction(description: Pick<Description, 'name' | 'about'> & Partial<Description>): void {
  const { name, title = '', about, source = '' } = description;
  document.title = `${title || name} · Cytoforge`;
  const texts = { title: name, 'plain-title': title, about, description: description.description ?? about, source };
  for (const [id, text] of Object.entries(texts)) setText(byId(id), text);
}

/** A preset is marked while the parameters are its own. */
export function showPresets(
  { presets }: Description,
  params: GivenParams,
  choose: (preset: GivenParams) => void,
): void {
  const isChosen = (preset: GivenParams): boolean =>
    Object.keys({ ...preset, ...params }).every(
      (name) => JSON.stringify(preset[name]) === JSON.stringify(params[name]),
    );
  const buttons = Object.entries(presets ? { Defaults: {}, ...presets } : {}).map(([name, preset]) =>
    el('button', { className: 'mini', ariaPressed: String(isChosen(preset)), onclick: () => choose(preset) }, name),
  );
  byId('presets').replaceChildren(...buttons);
}
