import { sharedSpans } from '../../../src/draw/colouring.ts';
import type { Look, Scene } from '../../../src/draw/scene.ts';
import type { Intervention } from '../../../src/engine.ts';
import { type Ghost, Notebook, nameBeside } from '../notebook.ts';
import type { Command, Description, Outcome, Problem, Progress, Report, RunInfo, Update } from '../protocol.ts';
import { Viewport } from '../view/viewport.ts';
import { Charts } from './charts.ts';
import { Comparison } from './comparison.ts';
import { Connection } from './connection.ts';
import { byId, el, setText, themeName, toast } from './dom.ts';
import { LookBar } from './look-bar.ts';
import { showInspection, showOutcome, showStudy, showSystems } from './readouts.ts';
import { clearClock, connectClock, showClock } from './time-bar.ts';

/** While a run plays, the panels are redrawn this often, in milliseconds. The picture is drawn at every frame. */
const PANEL_PERIOD = 200;
/** The rest between two frames that are drawn without a graphics card. */
const SLOW_PERIOD = 60;

export type State = Progress['state'] | 'loading' | 'waiting' | 'failed';

export interface StageEvents {
  described(description: Description): void;
  started(info: RunInfo, interventions: readonly Intervention[]): void;
  intervened(time: number, interventions: readonly Intervention[]): void;
  finished(outcome: Outcome): void;
  failed(problem: Problem): void;
  saved(name: string, blob: Blob): void;
  switched(system: string, enabled: boolean): void;
  /** The look, the moment or the panels have changed. */
  changed(): void;
}

/** Runs one worker, and perhaps a second beside it, and shows what they report. */
export class Stage {
  state: State = 'loading';
  info: RunInfo | undefined;
  outcome: Outcome | undefined;
  connection: Connection | undefined;
  comparison: Comparison | undefined;
  readonly lookBar = new LookBar(() => this.sendLook());
  readonly notebook = new Notebook();
  readonly #charts: Charts;
  #twin: Promise<Viewport> | undefined;
  #spans: Look['spans'];
  /** The update on the screen, and one that waits for the comparison to reach its time. */
  #shown: Update | undefined;
  #waiting: Update | undefined;
  #isPairing = false;
  #isBorrowed = false;
  #lastPanels = 0;
  #isOwed = false;

  constructor(
    readonly viewport: Viewport,
    private readonly events: StageEvents,
  ) {
    const seek = (time: number): void => this.send({ type: 'seek', time: Math.max(time, 0) });
    const measure = (): void => this.send({ type: 'measure', measures: this.#charts.measures });
    this.#charts = new Charts(this.notebook, { seek, measure, resize: () => this.refresh() });
    connectClock(this, seek);
    viewport.onLook = (changes) => this.lookBar.change(changes);
    viewport.onSelect = (id) => this.send({ type: 'select', id });
    viewport.onDraw = (isSettled) => {
      if (this.#isOwed) setTimeout(() => this.send({ type: 'drawn' }), viewport.isSlow ? SLOW_PERIOD : 0);
      this.#isOwed = false;
      document.body.dataset.settled = String(isSettled && !this.#isPairing);
    };
    byId('inspector-close').onclick = () => viewport.select(undefined);
  }

  /** The viewer's choices, with the page's theme and the scale that is shared with a comparison. */
  get look(): Look {
    return { ...this.lookBar.look, theme: themeName(), spans: this.#spans };
  }

  /** Those of the runs in view, from the left. */
  get names(): string[] {
    const [ghost, { current }] = [this.comparison?.ghost, this.notebook];
    return ghost && current ? [nameBeside(ghost, current) || 'control', nameBeside(current, ghost) || 'branch'] : [];
  }

  send(command: Command): void {
    this.connection?.send(command);
  }

  sendLook(): void {
    this.send({ type: 'look', look: this.look });
    this.events.changed();
  }

  /** Ends the present run and begins another, with a `start` or `replay` command. */
  begin(command: Command): void {
    this.stop('loading');
    this.connection = new Connection(command, (report) => this.#receive(report));
    this.send({ type: 'measure', measures: this.#charts.measures });
  }

  stop(state: State): void {
    this.connection?.close();
    this.connection = this.outcome = this.info = this.viewport.selected = this.#shown = this.#waiting = undefined;
    byId('problem').hidden = true;
    byId('warnings').replaceChildren();
    showOutcome(undefined);
    showInspection(undefined);
    clearClock();
    this.#enter(state);
  }

  /** Takes away what is left of the last run. With `isNewModel`, its curves and measures go too. */
  clear(isNewModel = false): void {
    this.viewport.clear();
    this.viewport.camera.fit();
    for (const id of ['series', 'measures', 'systems', 'modes', 'slice', 'tool-pill']) byId(id).hidden = true;
    for (const list of byId('look').querySelectorAll<HTMLElement>('.choice')) list.hidden = true;
    if (!isNewModel) return;
    Object.assign(this.notebook, { current: undefined, ghosts: [], seeds: [], data: undefined });
    this.#charts.measures = [];
    void this.compare(undefined);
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

  /** Shows another run beside this one, on its clock, its camera and its colour scale. */
  async compare(ghost: Ghost | undefined): Promise<void> {
    const { viewport } = this;
    this.comparison?.close();
    const fail = (message: string): void =>
      void this.compare(undefined).then(() => toast(`The other run failed. ${message}`));
    this.comparison = ghost && new Comparison(ghost, this.look, fail);
    this.#spans = undefined;
    byId('other').hidden = !ghost;
    if (ghost) this.#twin ??= Viewport.create(byId('other'), viewport.camera);
    const twin = await this.#twin;
    twin?.clear();
    if (twin) [twin.twin, twin.onLook, viewport.twin] = [viewport, viewport.onLook, twin];
    this.sendLook();
  }

  /** Lends the run to `work`, which may go to any moment with `scenesAt`, and then comes back to this one. */
  async borrow<T>(work: () => Promise<T>): Promise<T> {
    if (this.#isBorrowed) throw new Error('Wait until the video or figure is done.');
    const time = this.#shown?.scene.time ?? 0;
    this.#isBorrowed = byId('transport').inert = true;
    try {
      return await work();
    } finally {
      this.sendLook();
      await this.connection?.goTo(time);
      this.#isBorrowed = byId('transport').inert = false;
      this.sendLook();
    }
  }

  /** The scenes of the runs in view, from the left. */
  async scenesAt(time: number, changes: Look): Promise<Scene[]> {
    const look = { ...this.look, ...changes };
    this.send({ type: 'look', look });
    const updates = await Promise.all([
      ...(this.comparison ? [this.comparison.at(time, look)] : []),
      this.connection?.goTo(time),
    ]);
    if (updates.includes(undefined)) throw new Error('The run was ended before this was done.');
    return updates.map((update) => (update as Update).scene);
  }

  capture(scenes: readonly Scene[]): HTMLCanvasElement[] {
    return scenes.map((scene, k) => {
      const viewport = (k + 1 < scenes.length && this.viewport.twin) || this.viewport;
      viewport.show(scene);
      return viewport.capture(1);
    });
  }

  /** Redraws the panels. */
  refresh(): void {
    if (!this.#shown || !this.info) return;
    const { scene, progress, inspection, measured } = this.#shown;
    this.#lastPanels = performance.now();
    showClock(this.info, progress, this.notebook.current);
    this.lookBar.show(scene);
    this.#charts.draw(scene, measured);
    showInspection(inspection);
    showSystems(progress.systems, this.events.switched);
    for (const [k, id] of ['other-name', 'own-name'].entries()) setText(byId(id), this.names[k] ?? '');
    this.events.changed();
  }

  #enter(state: State): void {
    this.state = document.body.dataset.state = state;
    const play = byId('play');
    play.ariaLabel = play.title =
      state === 'playing' ? 'Pause' : state === 'finished' || state === 'failed' ? 'Run again' : 'Play';
  }

  #receive(report: Report): void {
    const { events } = this;
    if (report.type === 'update') {
      this.notebook.current?.rows.push(...report.progress.rows);
      if (report.progress.state !== 'finished' && this.outcome && !this.info?.frames) {
        this.outcome = undefined;
        showOutcome(undefined);
      }
      this.#waiting = report;
      if (!this.#isBorrowed) void this.#pair();
    } else if (report.type === 'started') {
      this.info = report.info;
      this.viewport.camera.restart();
      setText(byId('engine'), report.info.engine);
      events.started(report.info, report.interventions);
    } else if (report.type === 'finished') {
      this.outcome = report.outcome;
      showOutcome(report.outcome);
      events.finished(report.outcome);
    } else if (report.type === 'described') events.described(report.description);
    else if (report.type === 'intervened') events.intervened(report.time, report.interventions);
    else if (report.type === 'studying') showStudy(report);
    else if (report.type === 'warning') byId('warnings').append(el('p', {}, report.message));
    else if (report.type === 'refused') toast(report.message);
    else if (report.type === 'saved') events.saved(report.name, report.blob);
    else if (report.type === 'failed') this.fail(report.problem);
  }

  /** Shows the latest update, as soon as the comparison has a scene of the same time. */
  async #pair(): Promise<void> {
    document.body.dataset.settled = 'false';
    while (this.#waiting && !this.#isPairing && !this.#isBorrowed) {
      const [update, { comparison, connection }] = [this.#waiting, this];
      [this.#waiting, this.#isPairing] = [undefined, true];
      const { time, look, legends } = update.scene;
      const other = comparison && (await comparison.at(time, { ...this.look, spans: look.spans, colour: look.colour }));
      this.#isPairing = false;
      if (connection !== this.connection) continue;
      if (other) this.viewport.twin?.show(other.scene);
      this.#show(update);
      const spans = other && sharedSpans([...legends, ...other.scene.legends]);
      if (JSON.stringify(spans) === JSON.stringify(this.#spans)) continue;
      this.#spans = spans;
      this.send({ type: 'look', look: this.look });
    }
  }

  #show(update: Update): void {
    const { state } = update.progress;
    const isSteady = state === 'playing' && this.state === 'playing';
    [this.#shown, this.#isOwed] = [update, true];
    this.viewport.show(update.scene);
    if (state !== this.state && this.state !== 'failed') this.#enter(state);
    if (!isSteady || performance.now() - this.#lastPanels >= PANEL_PERIOD) this.refresh();
  }
}
