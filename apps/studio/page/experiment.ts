// The tools that act on a run, its list of interventions, and its comparisons with other runs.

import { brief } from '../../../src/core/errors.ts';
import { readable, unitIn } from '../../../src/draw/format.ts';
import type { InputFile, Json } from '../../../src/engine.ts';
import type { Point } from '../../../src/geometry/vector.ts';
import { describeIntervention, type Notebook, nameBeside } from '../notebook.ts';
import type { Action, Description, RunInfo, Setup } from '../protocol.ts';
import { readingAt } from '../view/picking.ts';
import { runUnwatched } from './connection.ts';
import { makeControl } from './controls.ts';
import { byId, el, iconButton, setOptions, setText } from './dom.ts';
import { readInput } from './dropped.ts';
import type { Stage } from './stage.ts';

const SEEDS = 10;
/** In cell diameters. */
const USUAL_RADIUS = 2.5;

const numberIn = (id: string): number => Number(byId<HTMLInputElement>(id).value.trim() || Number.NaN);

interface Host {
  readonly stage: Stage;
  attempt(action: () => unknown): Promise<void>;
  change(changes: Partial<Setup>, until?: number): void;
  overlay(file: InputFile): void;
}

export class Experiment {
  #lengthFactor = 1;
  #listed = '';
  /** The runs of other seeds that are under way, and the list that they fill. */
  #seeding: { control: AbortController; seeds: unknown } | undefined;

  constructor(private readonly studio: Host) {
    const { stage } = studio;
    byId('tool-pill').onchange = () => this.#takeTool();
    stage.viewport.onHover = (place) => {
      const { scene } = stage.viewport;
      setText(byId('reading'), scene && place ? readingAt(scene, place) : '');
    };
    byId('branch').onclick = () => {
      const { current } = stage.notebook;
      if (current?.setup) void studio.attempt(() => stage.compare(stage.notebook.keep(current)));
    };
    byId('other-close').onclick = () => stage.compare(undefined);
    byId('run-seeds').onclick = () =>
      this.#seeding ? this.#seeding.control.abort() : studio.attempt(() => this.#runSeeds());
    const chooser = byId<HTMLInputElement>('data-file');
    byId('add-data').onclick = () => chooser.click();
    chooser.onchange = () =>
      studio.attempt(async () => {
        const files = [...(chooser.files ?? [])];
        chooser.value = '';
        if (files.length > 0) studio.overlay(await readInput(files));
      });
  }

  /** For a run that has just been set up. */
  start({ tools, units }: RunInfo): void {
    const [tool, radius] = [byId<HTMLSelectElement>('tool'), byId<HTMLInputElement>('tool-radius')];
    const { hasCells = false, substances = [], diameter = 1 } = tools ?? {};
    const names = {
      '': 'Inspect',
      ...(hasCells && { scratch: 'Scratch', ablate: 'Ablate', add: 'Add cells' }),
      ...(substances.length > 0 && { dose: 'Drug' }),
    };
    setOptions(tool, Object.entries(names), tool.value in names ? tool.value : '');
    const substance = byId<HTMLSelectElement>('tool-substance');
    setOptions(
      substance,
      substances.map((name) => [name, name]),
      substances.includes(substance.value) ? substance.value : substances[0],
    );
    const { unit, factor } = readable(unitIn('length', units), diameter);
    const usual = String(brief(USUAL_RADIUS * diameter * factor, 2));
    if (radius.placeholder !== usual) radius.value = radius.placeholder = usual;
    [this.#lengthFactor, radius.title] = [factor, `Radius${unit && `, in ${unit}`}`];
    byId('tool-pill').hidden = tool.length === 1;
    this.#listed = '';
    this.#takeTool();
  }

  /** Redraws the lists, if they have changed. */
  show(description: Description | undefined): void {
    const { studio } = this;
    const { notebook, comparison, viewport } = studio.stage;
    const { current, ghosts, seeds, data } = notebook;
    if (!current || !description) return;
    if (this.#seeding?.seeds !== seeds) this.#seeding?.control.abort();
    const interventions = current.setup?.interventions ?? [];
    const made = interventions.filter(({ time }) => time <= (viewport.scene?.time ?? 0));
    const names = ghosts.map((ghost) => nameBeside(ghost, current));
    const key = JSON.stringify([
      interventions,
      made.length,
      names,
      ghosts.indexOf(comparison?.ghost as never),
      data?.name,
    ]);
    if (key === this.#listed) return;
    this.#listed = key;

    const controls = description.live.map((name) => {
      const last = made.findLast((each) => each.do === 'set' && each.name === name);
      const change = (_: string, value: Json | undefined): void =>
        this.#act({ do: 'set', name, value: value === undefined ? description.params[name].default : value });
      return makeControl(
        description,
        name,
        last?.do === 'set' ? last.value : current.info.params[name],
        { change },
        'live',
      );
    });
    const none = el('p', { className: 'about' }, 'This model names no parameter that may change during a run.');
    byId('live-controls').replaceChildren(...(controls.length > 0 ? controls : [none]));
    const undo = (index: number) => (): void =>
      studio.change({ interventions: interventions.toSpliced(index, 1) }, viewport.scene?.time);
    const rows = interventions.map((each, k) =>
      el(
        'li',
        {},
        el('span', {}, describeIntervention(each, current.info.units)),
        iconButton('cross', 'Undo this', undo(k)),
      ),
    );
    byId('intervention-list').replaceChildren(...rows);
    const forget = (change: () => unknown) => (): void => {
      change();
      studio.stage.refresh();
    };
    const earlier = ghosts.flatMap((ghost, k) => {
      const swatch = el('i', { className: 'swatch' });
      swatch.style.background = ghost.colour;
      const isShown = ghost === comparison?.ghost;
      const onclick = () => studio.attempt(() => studio.stage.compare(isShown ? undefined : ghost));
      const beside = el('button', { className: 'mini', ariaPressed: String(isShown), onclick }, 'side by side');
      const remove = iconButton(
        'cross',
        'Forget this run',
        forget(() => ghosts.splice(k, 1)),
      );
      return names[k] ? [el('li', {}, swatch, el('span', {}, names[k]), beside, remove)] : [];
    });
    const dropData = forget(() => Object.assign(notebook, { data: undefined }));
    const own = data
      ? [el('li', {}, el('span', {}, data.name), iconButton('cross', 'Remove these data', dropData))]
      : [];
    byId('ghost-list').replaceChildren(...earlier, ...own);
  }

  #act(action: Action): void {
    this.studio.stage.send({ type: 'intervene', action });
  }

  #takeTool(): void {
    const { viewport, lookBar } = this.studio.stage;
    const tool = byId<HTMLSelectElement>('tool').value;
    byId('tool-pill').dataset.tool = tool;
    const radius = numberIn('tool-radius') / this.#lengthFactor;
    const apply = (places: Point[]): void => {
      if (!viewport.scene?.isFlat) return void lookBar.change({ mode: 'slice' });
      const { dimensions } = viewport.scene.space;
      const stroke = { radius, path: places.map((place) => place.slice(0, dimensions).map((part) => brief(part, 5))) };
      const substance = byId<HTMLSelectElement>('tool-substance').value;
      if (tool === 'dose') this.#act({ do: 'dose', substance, level: numberIn('tool-level'), ...stroke });
      else
        this.#act(
          tool === 'add' ? { do: 'add', count: numberIn('tool-count'), ...stroke } : { do: 'remove', ...stroke },
        );
    };
    viewport.brush = tool ? { radius, isLine: tool === 'scratch' || tool === 'dose', apply } : undefined;
    // A place in depth can be pointed at only in a slice.
    if (tool && viewport.scene?.isFlat === false) lookBar.change({ mode: 'slice' });
  }

  /** This run's seed and the nine after it, on as many workers as there are cores to spare. */
  async #runSeeds(): Promise<void> {
    const { stage } = this.studio;
    const { current } = stage.notebook;
    if (!current?.setup) return;
    const [button, control, setup] = [
      byId('run-seeds'),
      new AbortController(),
      { ...current.setup, checkpoint: undefined },
    ];
    const seeds: Notebook['seeds'] = [];
    [this.#seeding, stage.notebook.seeds] = [{ control, seeds }, seeds];
    const queue = Array.from({ length: SEEDS }, (_, k) => current.info.seed + k).values();
    const work = async (): Promise<void> => {
      for (const seed of queue) {
        setText(button, `Stop (${seeds.length} of ${SEEDS} done)`);
        const { rows, outcome } = await runUnwatched({ ...setup, seed }, {}, control.signal);
        seeds.push({ rows, isExtinct: outcome.isExtinct });
        stage.refresh();
      }
    };
    try {
      await Promise.all(Array.from({ length: Math.min(Math.max(navigator.hardwareConcurrency - 1, 1), 4) }, work));
    } catch (error) {
      if (!control.signal.aborted) throw error;
    } finally {
      control.abort();
      this.#seeding = undefined;
      setText(button, `Run ${SEEDS} seeds`);
    }
  }
}
