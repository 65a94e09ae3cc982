// Connects the page's buttons to the studio.

import type { Session, Setup } from '../protocol.ts';
import { Viewport } from '../view/viewport.ts';
import { byId, copy, remembered, setText, themeName, toast } from './dom.ts';
import { listenForDrops } from './dropped.ts';
import { TABS } from './introduction.ts';
import { openGallery, STARTER } from './library.ts';
import { openFiles } from './open-files.ts';
import { connectSaveMenu } from './save-menu.ts';
import { randomSeed, Studio } from './studio.ts';

const loadSession = async (): Promise<Session> => (await fetch('session.json', { cache: 'no-store' })).json();

function connectTransport(studio: Studio): void {
  const { stage } = studio;
  const playOrPause = (): void => {
    if (stage.state === 'playing') stage.send({ type: 'pause' });
    else if (!studio.setup || ['paused', 'loading'].includes(stage.state)) studio.play();
    else studio.restart();
  };
  byId('play').onclick = playOrPause;
  byId('step').onclick = () => stage.send({ type: 'step' });
  byId('reset').onclick = () => studio.restart({ isPaused: true });
  byId('speed').onchange = () => stage.state === 'playing' && studio.play();
  byId('fit').onclick = () => stage.viewport.fit();
  // A button that was clicked gives up the focus, so that Space plays rather than presses it again.
  addEventListener('click', ({ target, detail }) => {
    if (detail > 0) (target as Element).closest<HTMLElement>('main button:not([popovertarget])')?.blur();
  });
  addEventListener('keydown', (event) => {
    if (event.key !== ' ' || !(event.target as HTMLElement).matches('body, canvas, #timeline')) return;
    event.preventDefault();
    playOrPause();
  });
}

function connectSettings(studio: Studio): void {
  const [seed, backend] = [byId<HTMLInputElement>('seed'), byId<HTMLSelectElement>('backend')];
  seed.onchange = () => {
    const isValid = /^\d{1,15}$/.test(seed.value.trim());
    seed.ariaInvalid = isValid ? null : 'true';
    if (isValid) studio.change({ seed: Number(seed.value) });
    else toast('The seed must be a whole number, 0 or more.');
  };
  byId('new-seed').onclick = () => {
    seed.value = String(randomSeed());
    seed.dispatchEvent(new Event('change'));
  };
  backend.onchange = () => studio.change({ backend: backend.value as Setup['backend'] });
  byId('defaults').onclick = () => studio.resetParams();
  for (const name of TABS) byId(`tab-${name}`).onclick = () => studio.showTab(name);
  byId('run-code').onclick = byId('trust').onclick = () => studio.runCode();
  byId('revert-code').onclick = () => studio.revertCode();
}

function connectHeader(studio: Studio): void {
  const chooser = byId<HTMLInputElement>('open-file');
  const open = (files: File[] | Promise<File[]>) => studio.attempt(async () => openFiles(studio, await files));
  byId('open-gallery').onclick = () => studio.attempt(openGallery);
  byId('open').onclick = () => chooser.click();
  chooser.onchange = async () => {
    if (chooser.files?.length) await open([...chooser.files]);
    chooser.value = '';
  };
  listenForDrops(open);
  byId('new-model').onclick = () => {
    studio.visit({ code: STARTER });
    studio.runCode();
  };
  byId('theme').onclick = () => {
    document.documentElement.dataset.theme = remembered('theme', themeName() === 'light' ? 'dark' : 'light');
    studio.stage.sendLook();
  };
  byId('share').onclick = () =>
    studio.attempt(async () => {
      const address = new URL(studio.link(true), location.href).href;
      const hasFiles = Object.keys(studio.setup?.inputs ?? {}).length > 0;
      await copy(address, hasFiles ? 'Link copied. It does not hold your files: send them too.' : 'Link copied.');
    });
  for (const dialog of document.querySelectorAll('dialog'))
    dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
}

async function main(): Promise<void> {
  document.documentElement.dataset.theme = remembered('theme') ?? 'dark';
  const [viewport, session] = await Promise.all([
    Viewport.create(byId('picture')),
    loadSession(),
    document.fonts.load('12px Inter'),
  ]);
  const studio = new Studio(viewport, session);
  for (const connect of [connectTransport, connectSettings, connectHeader, connectSaveMenu]) connect(studio);
  const openAddress = () => studio.attempt(() => studio.openAddress());
  addEventListener('hashchange', openAddress);
  if (session.kind === 'model')
    new EventSource('changes').onmessage = () => studio.attempt(async () => studio.reload(await loadSession()));
  byId('open-sweep').hidden = !session.sweep;
  byId('open-sweep').onclick = () => studio.attempt(() => studio.openSweep());
  if (session.sweep && !location.hash) return studio.attempt(() => studio.openSweep());
  await openAddress();
}

main().catch(({ message }: Error) => {
  document.body.dataset.state = 'failed';
  setText(byId('problem-place'), 'The studio cannot start');
  setText(byId('problem-text'), message);
  byId('problem').hidden = false;
});
