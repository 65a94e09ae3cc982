import type { InputFile, Json } from '../../../src/engine.ts';
import { decodeCheckpoint } from '../../../src/io/checkpoint.ts';
import type { Description, Model, Pace, Problem, RunInfo, Session, Setup } from '../protocol.ts';
import type { Viewport } from '../view/viewport.ts';
import { makeControls } from './controls.ts';
import { byId, download, setText, toast } from './dom.ts';
import { findUse, readInput } from './dropped.ts';
import { Editor } from './editor.ts';
import { builtInModel } from './library.ts';
import { type Link, readLink, writeLink } from './link.ts';
import { Stage } from './stage.ts';

const FIRST_SCENARIO = 'monolayer';

export const randomSeed = (): number => crypto.getRandomValues(new Uint32Array(1))[0] % 100_000;

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

export function showTab(name: 'parameters' | 'code'): void {
  document.body.dataset.tab = name;
  for (const each of ['parameters', 'code']) {
    byId(`tab-${each}`).ariaPressed = String(each === name);
    byId(each).hidden = each !== name;
  }
}

/** What is being run, and how it was chosen. */
export class Studio {
  readonly stage: Stage;
  readonly editor = new Editor(() => this.runCode());
  /** Undefined in a replay. */
  setup: Setup | undefined;
  onDrawn: (() => void) | undefined;
  /** The built-in scenario that the model is, or began as. */
  #scenario: string | undefined;
  /** The model before any edits. */
  #original: Model | undefined;
  #description: Description | undefined;
  /** Code that came from elsewhere runs only once the viewer has said so. */
  #isTrusted = true;
  /** The time that the link asks for. Every run goes straight there, until the viewer presses play. */
  #until: number | undefined;

  constructor(
    viewport: Viewport,
    private session: Session,
  ) {
    this.stage = new Stage(viewport, {
      described: (description) => this.#describe(description),
      started: (info) => this.#started(info),
      failed: (problem) => this.#failed(problem),
      saved: (name, blob) => this.save(name, blob),
      switched: (system, enabled) => {
        const others = this.setup?.off.filter((name) => name !== system) ?? [];
        this.#amend({ off: enabled ? others : [...others, system] });
      },
      lookChanged: () => this.#amend({}),
      drawn: () => this.onDrawn?.(),
    });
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
    this.#description = this.setup = undefined;
    [this.#isTrusted, this.#until] = [!link.code, link.time];
    stage.lookBar.reset(link.look ?? {});
    stage.clear();
    if (isReplay) {
      showTab('parameters');
      stage.begin({
        type: 'replay',
        url: new URL('run/', location.href).href,
        isFinished: session.isFinished,
        look: stage.lookBar.look,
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
    const { params = {}, seed = randomSeed(), backend = 'auto', threads, off = [] } = link;
    this.setup = { model, params, seed, backend, threads, off, inputs: {}, ...more };
    this.editor.open(model);
    byId<HTMLInputElement>('seed').value = String(seed);
    byId<HTMLSelectElement>('backend').value = backend;
    if (this.#isTrusted) return void this.restart();
    stage.stop('waiting');
    byId('controls').replaceChildren();
    setText(byId('title'), model.entry);
    setText(byId('about'), '');
    const { length } = Object.keys(model.files);
    setText(byId('consent-files'), length > 1 ? `all ${length} of its files` : 'it');
    showTab('code');
  }

  /** Starts from time 0, or from the checkpoint. */
  restart({ isPaused = false } = {}): void {
    const { setup, stage } = this;
    if (!setup) return void stage.send({ type: 'seek', frame: 0 });
    if (!this.#isTrusted) return void toast('Read the code, then press "Run this code".');
    this.editor.mark();
    stage.begin({ type: 'start', setup, look: stage.lookBar.look, pace: isPaused ? undefined : this.#pace });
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

  /** Runs again with a change. */
  change(changes: Partial<Setup>): void {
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
    if (!this.setup) return writeLink({ look });
    const [{ params, seed, backend, off }, { model }] = [this.setup, this.editor];
    const isKnown = isSame(model, this.#original) && !(isForOthers && this.#scenario === undefined);
    const chosen = backend === 'auto' ? undefined : backend;
    return writeLink({
      scenario: this.#scenario,
      seed,
      params,
      backend: chosen,
      off,
      look,
      code: isKnown ? undefined : model,
    });
  }

  get isEdited(): boolean {
    return this.setup !== undefined && !isSame(this.setup.model, builtInModel(this.#scenario));
  }

  save(name: string, blob: Blob): void {
    download(`${this.#description?.name ?? 'cytoforge'}-${name}`, blob);
  }

  async openFiles(files: File[]): Promise<void> {
    const input = await readInput(files);
    const start = new TextDecoder().decode(input.bytes.subarray(0, 20));
    if (start === 'cytoforge-checkpoint') return this.#resume(input);
    if (/\.m?[jt]s$/i.test(files[0].name)) {
      const sources = (input.entries ?? [input]).map(({ name, bytes }) => [name, new TextDecoder().decode(bytes)]);
      const [entry] = sources.find(([, source]) => source.includes('export default')) ?? sources[0];
      return this.#visit({ code: { entry, files: Object.fromEntries(sources) } });
    }
    const { scenario, param } = await findUse(files[0].name, this.setup && this.#description);
    if (scenario) this.#visit({ scenario, params: { [param]: input.name } }, { inputs: { [param]: input } });
    else this.#setParam(param, input.name, input);
  }

  /** Opens something else, and leaves what was open one step back in the browser's history. */
  #visit(link: Link, more?: Partial<Setup>): void {
    history.pushState(null, '', location.hash);
    this.open(link, more);
  }

  #resume(checkpoint: InputFile): void {
    const { scenario, params, seed, files, backend } = decodeCheckpoint(checkpoint.bytes, checkpoint.name);
    const saved = { params, seed, backend, inputs: files, checkpoint };
    if (this.setup && this.#description?.name === scenario) {
      this.#description = undefined;
      this.change(saved);
    } else if (builtInModel(scenario)) this.#visit({ scenario }, saved);
    else throw new RangeError(`${checkpoint.name} is of the model "${scenario}". Open that model first.`);
  }

  #setParam(name: string, value: Json | undefined, input?: InputFile): void {
    if (!this.setup) return;
    const [{ [name]: _old, ...params }, { [name]: oldInput, ...inputs }] = [this.setup.params, this.setup.inputs];
    // A file's control shows its name, so the controls are made again.
    if (input || oldInput || this.#description?.params[name].type === 'file') this.#description = undefined;
    this.change({
      params: value === undefined ? params : { ...params, [name]: value },
      inputs: input ? { ...inputs, [name]: input } : inputs,
      // A longer run can go on from the same checkpoint.
      checkpoint: name === 'duration' ? this.setup.checkpoint : undefined,
    });
  }

  resetParams(): void {
    this.#description = undefined;
    this.change({ params: {}, inputs: {}, off: [] });
  }

  #amend(changes: Partial<Setup>): void {
    if (this.setup) this.setup = { ...this.setup, ...changes };
    void this.attempt(() => history.replaceState(null, '', this.link(false)));
  }

  #describe(description: Description): void {
    if (isSame(description, this.#description)) return;
    const previous = this.#description;
    this.#description = description;
    document.title = `${description.name} · Cytoforge`;
    setText(byId('title'), description.name);
    setText(byId('about'), description.about);
    const given = Object.entries(this.setup?.params ?? {});
    const kept = given.filter(([name]) => !previous || Object.hasOwn(description.params, name));
    const controls = makeControls(description, Object.fromEntries(kept), {
      change: (name, value) => this.#setParam(name, value),
      choose: (name, files) =>
        this.attempt(async () => {
          const input = await readInput(files);
          this.#setParam(name, input.name, input);
        }),
    });
    byId('controls').replaceChildren(...controls);
    byId<HTMLFieldSetElement>('settings').disabled = !this.setup;
    // An edit of the code has removed a parameter that had been set.
    if (kept.length < given.length) this.change({ params: Object.fromEntries(kept) });
  }

  #started({ seed }: RunInfo): void {
    byId<HTMLInputElement>('seed').value = String(seed);
    if (this.setup) byId<HTMLSelectElement>('backend').value = this.setup.backend ?? 'auto';
  }

  #failed(problem: Problem): void {
    // In a built-in scenario the cause is a parameter or a file, and not the line that noticed.
    if (!this.isEdited || !problem.line) return;
    setText(byId('problem-place'), `${problem.file}, line ${problem.line}`);
    showTab('code');
    this.editor.mark(problem);
  }
}
