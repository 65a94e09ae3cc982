import type { GivenParams, InputFile, Intervention, Json } from '../../../src/engine.ts';
import type { Description, Model, Outcome, Pace, Problem, RunInfo, Session, Setup } from '../protocol.ts';
import type { Viewport } from '../view/viewport.ts';
import { makeControls } from './controls.ts';
import { byId, copy, download, remembered, setText, toast } from './dom.ts';
import { readInput } from './dropped.ts';
import { Editor } from './editor.ts';
import { Experiment } from './experiment.ts';
import { showForms } from './forms-panel.ts';
import { showIntroduction, showPresets, showTab, type Tab } from './introduction.ts';
import { builtInModel } from './library.ts';
import { type Link, readLink, splitInterventions, writeLink } from './link.ts';
import { showPreview } from './preview.ts';
import { Stage } from './stage.ts';
import { openSweep } from './sweep-grid.ts';

const FIRST_SCENARIO = 'tumour';
/** The address follows the run after this many quiet milliseconds, since browsers limit how often it may change. */
const ADDRESS_PAUSE = 250;

export const randomSeed = (): number => crypto.getRandomValues(new Uint32Array(1))[0] % 100_000;

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** What is being run, and how it was chosen. */
export class Studio {
  readonly stage: Stage;
  readonly editor = new Editor(() => this.runCode());
  /** Undefined in a replay. */
  setup: Setup | undefined;
  description: Description | undefined;
  /** Saved results that the run should come out the same as. */
  expected: { name: string; stateHash: string } | undefined;
  readonly #experiment: Experiment;
  /** The built-in scenario that the model is, or began as. */
  #scenario: string | undefined;
  /** The model before any edits. */
  #original: Model | undefined;
  /** Code that came from elsewhere runs only once the viewer has said so. */
  #isTrusted = true;
  /** The time that the link asks for. Every run goes straight there, until the viewer presses play. */
  #until: number | undefined;
  /** The link, until the run that it asks for has started. */
  #arriving: Link | undefined;
  #addressTimer = 0;

  constructor(
    viewport: Viewport,
    private session: Session,
  ) {
    this.stage = new Stage(viewport, {
      described: (description) => this.#describe(description),
      started: (info, interventions) => this.#started(info, interventions),
      intervened: (time, interventions) => {
        this.#amend(splitInterventions(interventions));
        if (this.setup) this.stage.notebook.branch(time, this.setup);
      },
      finished: (outcome) => this.#finished(outcome),
      failed: (problem) => this.#failed(problem),
      saved: (name, blob) =>
        name === 'command' ? blob.text().then((text) => copy(text, 'Command copied.')) : this.save(name, blob),
      switched: (system, enabled) => this.#switch(system, enabled),
      changed: () => {
        this.#experiment.show(this.description);
        clearTimeout(this.#addressTimer);
        this.#addressTimer = window.setTimeout(() => this.stage.info && this.#amend({}), ADDRESS_PAUSE);
      },
    });
    this.#experiment = new Experiment(this);
    byId('picture').addEventListener('pointerleave', () => this.stage.info && this.#amend({}));
    // The address keeps even an edit that has not been run, so leaving the page loses nothing.
    byId('editor').addEventListener('focusout', () => this.#amend({}));
  }

  /** Runs an action of the viewer's, and shows what went wrong with it. */
  async attempt(action: () => unknown): Promise<void> {
    try {
      await action();
    } catch (error) {
      const { message } = error as Error;
      if (this.stage.info) toast(message);
      else this.stage.fail({ message });
    }
  }

  /** Opens what the address names, or else what the server was started on. */
  openAddress(): void {
    this.stage.stop('loading');
    this.open(readLink(location.hash));
  }

  open(link: Link, more: Partial<Setup> = {}): void {
    const { session, stage } = this;
    const isOwn = link.scenario === undefined;
    const isReplay = isOwn && !link.code && session.kind === 'replay';
    document.body.dataset.mode = isReplay ? 'replay' : 'live';
    this.description = this.setup = undefined;
    [this.#isTrusted, this.#until] = [!link.code, link.time];
    this.#arriving = link;
    stage.lookBar.reset(link.look ?? {});
    stage.clear(true);
    byId('preview').hidden = true;
    if (document.body.dataset.tab === 'forms') showTab('parameters');
    if (isReplay) {
      showTab('parameters');
      stage.begin({
        type: 'replay',
        url: new URL('run/', location.href).href,
        isFinished: session.isFinished,
        look: stage.look,
        pace: this.#pace,
      });
      return;
    }
    const served = isOwn && session.kind === 'model' ? session.model : undefined;
    const first = (session.kind === 'gallery' && session.scenario) || FIRST_SCENARIO;
    this.#scenario = link.scenario ?? (served || link.code ? undefined : first);
    this.#original = served ?? builtInModel(this.#scenario);
    const model = link.code ?? this.#original;
    if (!model) throw new RangeError(`There is no scenario "${this.#scenario}". Choose one from the gallery.`);
    const { params = {}, seed = randomSeed(), backend = 'auto', threads, off = [], interventions = [] } = link;
    this.setup = { model, params, seed, backend, threads, off, interventions, inputs: {}, ...more };
    this.editor.open(model);
    byId<HTMLInputElement>('seed').value = String(seed);
    byId<HTMLSelectElement>('backend').value = backend;
    if (this.#isTrusted) return void this.restart();
    stage.stop('waiting');
    for (const id of ['controls', 'advanced-controls', 'presets', 'forms']) byId(id).replaceChildren();
    showIntroduction({ name: model.entry, about: '' });
    byId('consent').dataset.isOwn = String(remembered('edit') === JSON.stringify(model));
    const { length } = Object.keys(model.files);
    setText(byId('consent-files'), length > 1 ? `all ${length} of its files` : 'it');
    showTab('code');
  }

  /** Starts from time 0, or from the checkpoint. */
  restart({ isPaused = false } = {}): void {
    const { setup, stage } = this;
    if (!setup) return void stage.send({ type: 'seek', time: 0 });
    if (!this.#isTrusted) return void toast('Read the code, then press "Run this code".');
    this.editor.mark();
    this.expected = undefined;
    stage.begin({ type: 'start', setup, look: stage.look, pace: isPaused ? undefined : this.#pace });
    this.#amend({});
  }

  play(): void {
    this.#until = undefined;
    this.stage.send({ type: 'play', ...this.#pace });
  }

  get #pace(): Pace {
    const until = this.#until;
    return until === undefined ? { speed: Number(byId<HTMLSelectElement>('speed').value) } : { speed: Infinity, until };
  }

  showTab(name: Tab): void {
    showTab(name);
    if (name === 'forms' && this.#isTrusted) showForms(this.editor, () => this.runCode());
  }

  /** Runs again with other parameters, whose controls are then made afresh. */
  replace(changes: Partial<Setup>): void {
    this.description = undefined;
    this.change(changes);
  }

  /** Runs again with a change, and if `until` is given, goes straight to that time. */
  change(changes: Partial<Setup>, until = this.#until): void {
    this.#until = until;
    this.#amend({ checkpoint: undefined, ...changes });
    this.restart();
  }

  runCode(): void {
    this.#isTrusted = true;
    this.change({ model: this.editor.model });
  }

  revertCode(): void {
    if (!this.#original || !confirm('Discard your changes to the code?')) return;
    this.editor.open(this.#original);
    this.runCode();
  }

  /** The model's file was saved. */
  reload(session: Session): void {
    const isOpen = this.setup !== undefined && this.#scenario === undefined && this.#original !== undefined;
    const isNew = !isSame(session, this.session);
    this.session = session;
    if (!isOpen || !isNew || session.kind !== 'model') return;
    const hasEdits = !isSame(this.editor.model, this.setup?.model) || !isSame(this.setup?.model, this.#original);
    this.#original = session.model;
    if (hasEdits) return void toast('The file has changed, but so has the code here. Press Revert to load the file.');
    this.editor.open(session.model);
    this.runCode();
  }

  /** A link for others holds the code of any model that they would not have. */
  link(isForOthers: boolean): string {
    const { look } = this.stage.lookBar;
    const { state, viewport } = this.stage;
    // A run that plays is moving on, so only a link for others pins it to this moment.
    const isPinned = state === 'paused' || (isForOthers && state !== 'loading');
    const time = isPinned ? viewport.scene?.time : this.#until;
    const moment = { time, camera: this.#arriving?.camera ?? viewport.camera.pose, selected: viewport.selected };
    if (!this.setup) return writeLink({ look, ...moment });
    const [{ params, seed, backend, off, interventions }, { model }] = [this.setup, this.editor];
    const isKnown = isSame(model, this.#original) && !(isForOthers && this.#scenario === undefined);
    const chosen = backend === 'auto' ? undefined : backend;
    return writeLink({
      scenario: this.#scenario,
      seed,
      params,
      backend: chosen,
      off,
      interventions,
      look,
      ...moment,
      code: isKnown ? undefined : model,
    });
  }

  get isEdited(): boolean {
    return this.setup !== undefined && !isSame(this.setup.model, builtInModel(this.#scenario));
  }

  save(name: string, blob: Blob): void {
    download(`${this.description?.name ?? 'cytoforge'}-${name}`, blob);
  }

  overlay(file: InputFile): void {
    toast(this.stage.notebook.overlay(file));
    this.stage.refresh();
  }

  async openSweep(): Promise<void> {
    const { session, stage } = this;
    if (!stage.info) stage.stop('paused');
    const served = session.kind === 'model' ? session.model : undefined;
    if (session.sweep)
      await openSweep(session.sweep, served ?? builtInModel(session.sweep.scenario), served !== undefined);
  }

  /** Opens something else, and leaves what was open one step back in the browser's history. */
  visit(link: Link, more?: Partial<Setup>): void {
    history.pushState(null, '', location.hash);
    this.open(link, more);
  }

  setParam(name: string, value: Json | undefined, input?: InputFile): void {
    if (!this.setup) return;
    const [{ [name]: _old, ...params }, { [name]: oldInput, ...inputs }] = [this.setup.params, this.setup.inputs];
    // A file's control shows its name, so the controls are made again.
    if (input || oldInput || this.description?.params[name].type === 'file') this.description = undefined;
    this.change({
      params: value === undefined ? params : { ...params, [name]: value },
      inputs: input ? { ...inputs, [name]: input } : inputs,
      // A longer run can go on from the same checkpoint.
      checkpoint: name === 'duration' ? this.setup.checkpoint : undefined,
    });
  }

  resetParams(): void {
    this.replace({ params: {}, inputs: {}, off: [], interventions: [] });
  }

  #amend(changes: Partial<Setup>): void {
    if (this.setup) this.setup = { ...this.setup, ...changes };
    if (this.#isTrusted && this.setup && !isSame(this.editor.model, this.#original))
      remembered('edit', JSON.stringify(this.editor.model));
    void this.attempt(() => history.replaceState(null, '', this.link(false)));
  }

  #describe(description: Description): void {
    const { presets, opening = '' } = description;
    // A link that the studio wrote has a seed, and means the parameters that it has.
    const isFirstVisit = this.#arriving && this.#arriving.seed === undefined && isSame(this.setup?.params, {});
    if (isFirstVisit && presets?.[opening]) return void this.change({ params: presets[opening] });
    const choose = (params: GivenParams): void => this.replace({ params, inputs: {}, interventions: [] });
    showPresets(description, this.setup?.params ?? {}, choose);
    if (this.setup && !byId('forms').contains(document.activeElement)) showForms(this.editor, () => this.runCode());
    if (isSame(description, this.description)) return;
    const previous = this.description;
    this.description = description;
    showIntroduction(description);
    const given = Object.entries(this.setup?.params ?? {});
    const kept = given.filter(([name]) => !previous || Object.hasOwn(description.params, name));
    const controls = makeControls(description, Object.fromEntries(kept), {
      change: (name, value) => this.setParam(name, value),
      choose: (name, files) =>
        this.attempt(async () => {
          const input = await readInput(files);
          this.setParam(name, input.name, input);
        }),
    });
    byId('controls').replaceChildren(...controls.plain);
    byId('advanced-controls').replaceChildren(...controls.advanced);
    byId<HTMLFieldSetElement>('settings').disabled = !this.setup;
    // An edit of the code has removed a parameter that had been set.
    if (kept.length < given.length) this.change({ params: Object.fromEntries(kept) });
  }

  #started(info: RunInfo, interventions: readonly Intervention[]): void {
    const { viewport, notebook } = this.stage;
    const { camera, selected } = this.#arriving ?? {};
    this.#arriving = undefined;
    if (camera) viewport.camera.place(camera);
    if (selected !== undefined) viewport.select(selected);
    byId<HTMLInputElement>('seed').value = String(info.seed);
    if (this.setup) byId<HTMLSelectElement>('backend').value = this.setup.backend ?? 'auto';
    // A checkpoint brings its own.
    this.#amend(splitInterventions(interventions));
    notebook.begin({ setup: this.setup, info, rows: [] });
    this.#experiment.start(info);
    this.#preview();
  }

  #preview(): void {
    const { inputs = {}, params = {} } = this.setup ?? {};
    const change = (more: GivenParams): void => this.replace({ params: { ...this.setup?.params, ...more } });
    void this.attempt(() => showPreview(inputs, params, this.stage.info, change));
  }

  /** During a run it is an intervention. Before or after one, it holds from the start. */
  #switch(system: string, enabled: boolean): void {
    const { stage, setup } = this;
    const isOver = stage.state === 'finished';
    if (!isOver && stage.viewport.scene?.time)
      return void stage.send({ type: 'intervene', action: { do: 'switch', system, enabled } });
    const off = [...(setup?.off.filter((name) => name !== system) ?? []), ...(enabled ? [] : [system])];
    this.#amend({
      off,
      interventions: setup?.interventions.filter((each) => each.do !== 'switch' || each.system !== system),
    });
    if (isOver) toast(`${system} will be ${enabled ? 'on' : 'off'} in the next run.`);
    else this.restart({ isPaused: true });
  }

  #finished({ stateHash }: Outcome): void {
    const { name, stateHash: saved } = this.expected ?? {};
    if (name)
      toast(
        saved === stateHash
          ? `This run has the stateHash of ${name}.`
          : `This run differs from ${name}, whose stateHash is ${saved}.`,
      );
    this.expected = undefined;
  }

  #failed(problem: Problem): void {
    this.#preview();
    // In a built-in scenario the cause is a parameter or a file, and not the line that noticed.
    if (!this.isEdited || !problem.line) return;
    setText(byId('problem-place'), `${problem.file}, line ${problem.line}`);
    showTab('code');
    this.editor.mark(problem);
  }
}
