import { RESULTS } from '../saved-results.ts';
import { byId, download, setText, toast } from './dom.ts';
import { openSceneFigure, recordVideo } from './figures.ts';
import type { Studio } from './studio.ts';

/** Filled in by the build. */
declare const CYTOFORGE_VERSION: string;

export function connectSaveMenu(studio: Studio): void {
  const { stage, editor } = studio;

  async function record(): Promise<void> {
    const [button, control] = [byId('recording'), new AbortController()];
    Object.assign(button, { hidden: false, textContent: 'Stop recording', onclick: () => control.abort() });
    try {
      const report = (share: number): void => setText(button, `Stop recording (${Math.round(100 * share)} %)`);
      studio.save('video.webm', await recordVideo(stage, control.signal, report));
    } finally {
      button.hidden = true;
    }
  }

  function saveCheckpoint(): void {
    stage.send({ type: 'save', what: 'checkpoint' });
    if (studio.isEdited) toast('Resuming it needs this model: save the source too.');
  }

  function saveResults(): void {
    if (!stage.outcome || !stage.info) throw new Error('There are no results until the run has finished.');
    const [{ plots: _, ...outcome }, { params, seed, backend, precision, units }] = [stage.outcome, stage.info];
    const origin = { cytoforge: CYTOFORGE_VERSION, scenario: studio.description?.name, isEdited: studio.isEdited };
    const summary = { ...RESULTS, ...origin, params, seed, backend, precision, units, ...outcome };
    studio.save('results.json', new Blob([JSON.stringify(summary, null, 2)]));
  }

  const actions: Record<string, () => unknown> = {
    picture: () => stage.viewport.capture().toBlob((blob) => blob && studio.save('picture.png', blob)),
    figure: () => openSceneFigure(stage, studio.description?.name ?? 'cytoforge'),
    video: record,
    cells: () => stage.send({ type: 'save', what: 'cells' }),
    series: () => stage.send({ type: 'save', what: 'series' }),
    command: () => stage.send({ type: 'save', what: 'command' }),
    results: saveResults,
    checkpoint: saveCheckpoint,
    source: () => download(editor.file.path.replace(/.*\//, ''), new Blob([editor.file.text])),
  };
  for (const [name, action] of Object.entries(actions)) {
    byId(`save-${name}`).onclick = () => {
      byId('save-menu').hidePopover();
      const needsRun = !['picture', 'results', 'source'].includes(name);
      if (needsRun && (!stage.info || stage.state === 'failed')) toast('There is no running model to save from.');
      else void studio.attempt(action);
    };
  }
}
