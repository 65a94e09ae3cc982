// Connects the page's buttons to the studio.

import type { Session, Setup } from '../protocol.ts';
import { Viewport } from '../view/viewport.ts';
import { byId, setText, toast } from './dom.ts';
import { listenForDrops } from './dropped.ts';
import { openGallery } from './library.ts';
import { connectSaveMenu } from './save-menu.ts';
import { randomSeed, Studio, showTab } from './studio.ts';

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
  addEventListener('keydown', (event) => {
    if (event.key !== ' ' || !(event.target as HTMLElement).matches('body, canvas')) return;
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
  for (const name of ['parameters', 'code'] as const) byId(`tab-${name}`).onclick = () => showTab(name);
  byId('run-code').onclick = byId('trust').onclick = () => studio.runCode();
  byId('revert-code').onclick = () => studio.revertCode();
}

function connectHeader(studio: Studio): void {
  const chooser = byId<HTMLInputElement>('open-file');
  const openFiles = (files: File[]) => studio.attempt(() => studio.openFiles(files));
  byId('open-gallery').onclick = () => studio.attempt(openGallery);
  byId('open').onclick = () => chooser.click();
  chooser.onchange = async () => {
    if (chooser.files?.length) await openFiles([...chooser.files]);
    chooser.value = '';
  };
  listenForDrops(openFiles);
  byId('share').onclick = () =>
    studio.attempt(async () => {
      const address = new URL(studio.link(true), location.href).href;
      const hasFiles = Object.keys(studio.setup?.inputs ?? {}).length > 0;
      try {
        await navigator.clipboard.writeText(address);
        toast(hasFiles ? 'Link copied. It does not hold your files: send them too.' : 'Link copied.');
      } catch {
        prompt('Copy this link:', address);
      }
    });
  for (const dialog of document.querySelectorAll('dialog'))
    dialog.addEventListener('click', ({ target }) => target === dialog && dialog.close());
}

async function main(): Promise<void> {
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
  await openAddress();
}

main().catch(({ message }: Error) => {
  document.body.dataset.state = 'failed';
  setText(byId('problem-place'), 'The studio cannot start');
  setText(byId('problem-text'), message);
  byId('problem').hidden = false;
});
