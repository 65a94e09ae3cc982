import { byId, download, toast } from './dom.ts';
import { Recorder } from './recorder.ts';
import type { Studio } from './studio.ts';

/** Leaves the last frame on the screen for a moment, in milliseconds. */
const VIDEO_TAIL = 400;

export function connectSaveMenu(studio: Studio): void {
  const { stage, editor } = studio;
  let recorder: Recorder | undefined;

  function stopRecording(): void {
    recorder?.stop();
    recorder = studio.onDrawn = undefined;
    byId('recording').hidden = true;
  }

  function record(): void {
    if (recorder) return;
    const started = new Recorder(stage.viewport, (name, video) => studio.save(name, video));
    let hasPlayed = false;
    recorder = started;
    studio.onDrawn = () => {
      started.addFrame();
      hasPlayed ||= stage.state === 'playing' || stage.state === 'loading';
      if (hasPlayed && stage.state === 'finished')
        setTimeout(() => recorder === started && stopRecording(), VIDEO_TAIL);
    };
    byId('recording').hidden = false;
    if (stage.state === 'finished' && studio.setup) studio.restart();
    else studio.play();
    hasPlayed = true;
  }

  function saveCheckpoint(): void {
    stage.send({ type: 'save', what: 'checkpoint' });
    if (studio.isEdited) toast('Resuming it needs this model: save the source too.');
  }

  function saveResults(): void {
    if (!stage.outcome) throw new Error('There are no results until the run has finished.');
    const { plots: _, ...outcome } = stage.outcome;
    const summary = {
      format: 'cytoforge-studio-results',
      version: 1,
      params: stage.info?.params,
      seed: stage.info?.seed,
      ...outcome,
    };
    studio.save('results.json', new Blob([JSON.stringify(summary, null, 2)]));
  }

  const actions: Record<string, () => void> = {
    picture: () => stage.viewport.capture().toBlob((blob) => blob && studio.save('picture.png', blob)),
    video: record,
    cells: () => stage.send({ type: 'save', what: 'cells' }),
    series: () => stage.send({ type: 'save', what: 'series' }),
    results: saveResults,
    checkpoint: saveCheckpoint,
    source: () => download(editor.file.path.replace(/.*\//, ''), new Blob([editor.file.text])),
  };
  for (const [name, action] of Object.entries(actions)) {
    byId(`save-${name}`).onclick = () => {
      byId('save-menu').hidePopover();
      const needsRun = ['cells', 'series', 'checkpoint', 'video'].includes(name);
      if (needsRun && (!stage.info || stage.state === 'failed')) toast('There is no running model to save from.');
      else void studio.attempt(action);
    };
  }
  byId('recording').onclick = stopRecording;
}
