import { formatNumber } from '../../../src/draw/format.ts';
import type { Command, Description, Outcome, Problem, Progress, Report, RunInfo } from '../protocol.ts';
import type { Viewport } from '../view/viewport.ts';
import { Charts } from './charts.ts';
import { byId, el, setText } from './dom.ts';
import { startWorker } from './library.ts';
import { LookBar } from './look-bar.ts';
import { showInspection, showOutcome, showStudy, showSystems } from './readouts.ts';

/** While a run plays, the panels are redrawn this often, in milliseconds. The picture is drawn at every frame. */
const PANEL_PERIOD = 200;
/** The rest between two frames that are drawn without a graphics card. */
const SLOW_PERIOD = 60;

export type State = Progress['state'] | 'loading' | 'waiting' | 'failed';

export interface StageEvents {
  described(description: Description): void;
  started(info: RunInfo): void;
  failed(problem: Problem): void;
  saved(name: string, blob: Blob): void;
  switched(system: string, enabled: boolean): void;
  lookChanged(): void;
  /** A frame has been drawn. */
  drawn(): void;
}

/** Runs one worker at a time, and shows what it reports. */
export class Stage {
  state: State = 'loading';
  info: RunInfo | undefined;
  outcome: Outcome | undefined;
  readonly lookBar: LookBar;
  readonly #charts = new Charts();
  #worker: Worker | undefined;
  #lastPanels = 0;
  #isOwed = false;

  constructor(
    readonly viewport: Viewport,
    private readonly events: StageEvents,
  ) {
    this.lookBar = new LookBar((look) => {
      this.send({ type: 'look', look });
      events.lookChanged();
    });
    viewport.onLook = (changes) => this.lookBar.change(changes);
    viewport.onSelect = (id) => this.send({ type: 'select', id });
    viewport.onDraw = (isSettled) => {
      if (this.#isOwed && viewport.isSlow) setTimeout(() => this.send({ type: 'drawn' }), SLOW_PERIOD);
      else if (this.#isOwed) this.send({ type: 'drawn' });
      this.#isOwed = false;
      document.body.dataset.settled = String(isSettled);
      events.drawn();
    };
    byId('inspector-close').onclick = () => viewport.select(undefined);
    const timeline = byId<HTMLInputElement>('timeline');
    timeline.oninput = () => this.send({ type: 'seek', frame: timeline.valueAsNumber });
  }

  send(command: Command): void {
    this.#worker?.postMessage(command);
  }

  /** Ends the present run and begins another, with a `start` or `replay` command. */
  begin(command: Command): void {
    this.stop('loading');
    const worker = startWorker();
    worker.onmessage = ({ data }: MessageEvent<Report>) => worker === this.#worker && this.#receive(data);
    worker.onerror = ({ message }) =>
      this.fail({ message: message ?? 'The simulation could not be loaded. Reload the page.' });
    this.#worker = worker;
    this.send(command);
  }

  stop(state: State): void {
    this.#worker?.terminate();
    this.#worker = this.outcome = this.info = this.viewport.selected = undefined;
    byId('problem').hidden = true;
    byId('warnings').replaceChildren();
    showOutcome(undefined);
    showInspection(undefined);
    this.#enter(state);
  }

  /** Takes away what is left of the last model. */
  clear(): void {
    this.viewport.clear();
    this.viewport.camera.fit();
    for (const id of ['series', 'systems', 'modes', 'slice']) byId(id).hidden = true;
    for (const list of byId('look').querySelectorAll('label')) list.hidden = true;
    for (const id of ['duration', 'steps', 'engine', 'rate']) setText(byId(id), '');
    setText(byId('time'), '0');
    byId<HTMLProgressElement>('progress').value = 0;
  }

  fail(problem: Problem): void {
    // What is on the screen would be of an earlier run.
    if (!this.info) this.clear();
    this.#enter('failed');
    setText(byId('problem-place'), this.info ? 'The run stopped' : 'This cannot run');
    setText(byId('problem-text'), problem.message);
    byId('problem').hidden = false;
    this.events.failed(problem);
  }

  #enter(state: State): void {
    this.state = document.body.dataset.state = state;
    const play = byId('play');
    play.ariaLabel = play.title =
      state === 'playing' ? 'Pause' : state === 'finished' || state === 'failed' ? 'Run again' : 'Play';
  }

  #receive(report: Report): void {
    switch (report.type) {
      case 'described':
        this.events.described(report.description);
        break;
      case 'started':
        this.info = report.info;
        this.#charts.start(report.info);
        this.viewport.camera.restart();
        setText(byId('engine'), report.info.engine);
        this.events.started(report.info);
        break;
      case 'update':
        this.#update(report);
        break;
      case 'studying':
        showStudy(report);
        break;
      case 'finished':
        this.outcome = report.outcome;
        showOutcome(report.outcome);
        break;
      case 'warning':
        byId('warnings').append(el('p', {}, report.message));
        break;
      case 'saved':
        this.events.saved(report.name, report.blob);
        break;
      case 'failed':
        this.fail(report.problem);
        break;
    }
  }

  #update({ scene, progress, inspection }: Report & { type: 'update' }): void {
    const { state, time, steps, stepsPerSecond, frame, rows, systems } = progress;
    const { duration, units, frames } = this.info as RunInfo;
    const isSteady = state === 'playing' && this.state === 'playing';
    this.#isOwed = true;
    document.body.dataset.settled = 'false';
    this.viewport.show(scene);
    this.#charts.add(rows);
    if (state !== this.state && this.state !== 'failed') this.#enter(state);
    byId<HTMLProgressElement>('progress').value = duration > 0 ? time / duration : 1;
    if (frames) Object.assign(byId('timeline'), { max: frames - 1, ariaValueText: `time ${formatNumber(time)}` });
    if (frames && (state === 'playing' || !byId('timeline').matches(':active')))
      byId<HTMLInputElement>('timeline').value = String(frame);
    if (isSteady && performance.now() - this.#lastPanels < PANEL_PERIOD) return;
    this.#lastPanels = performance.now();
    setText(byId('time'), formatNumber(time));
    setText(byId('duration'), `/ ${formatNumber(duration)} ${units.time ?? ''}`);
    const count = frames ? `frame ${(frame ?? 0) + 1} of ${frames}` : `step ${formatNumber(steps ?? 0)}`;
    setText(byId('steps'), count);
    setText(byId('rate'), stepsPerSecond ? `${formatNumber(Number(stepsPerSecond.toPrecision(2)))} steps/s` : '');
    this.lookBar.show(scene);
    this.#charts.draw(time);
    showInspection(inspection);
    showSystems(systems, (system, enabled) => {
      this.send({ type: 'switch', system, enabled });
      this.events.switched(system, enabled);
    });
  }
}
