import { composeScene, over } from '../../../src/draw/compose.ts';
import { inspect } from '../../../src/draw/inspect.ts';
import { type Census, countsPlot, familyTree, type Measure, measureNow } from '../../../src/draw/measures.ts';
import { buffersOf, type Look } from '../../../src/draw/scene.ts';
import type { Parents, Source } from '../../../src/draw/source.ts';
import type { ScenarioRun } from '../../../src/engine.ts';
import { type Action, type Command, type Download, type Progress, RUN_SECONDS, type Send } from '../protocol.ts';

/** The longest stretch of stepping between two looks at the page's commands, in milliseconds. */
const SLICE = 30;
/** Making scenes may take at most one part in this many of the worker's time. */
const SCENE_SHARE = 5;
/** On the way to a time that was asked for, a scene is made only this often, in milliseconds. */
const JUMP_PERIOD = 2000;
/** A run that falls this many seconds behind its pace does not hurry to catch up. */
const MOST_LAG = 0.1;

type Censuses = [time: number, Record<string, Census>][];

/** Something that can be played: a simulation, or a recording of one. */
export interface Reel {
  readonly run: Pick<ScenarioRun, 'duration' | 'view' | 'units'>;
  readonly time: number;
  readonly isOver: boolean;
  readonly parents: Parents;
  /** The lasting id of the cell whose track is kept, however many there are. */
  followed: number | undefined;
  source(): Source;
  censuses(): Censuses | Promise<Censuses>;
  progress(): Omit<Progress, 'state'>;
  /** Moves towards `time`, and returns at about `deadline` at the latest. */
  advance(time: number, deadline: number): Promise<void>;
  /** Jumps to a moment from which `advance` reaches `time`, which may be in the past. */
  approach(time: number): Promise<void>;
  step(): Promise<void>;
  save(what: Download): Promise<{ name: string; blob: Blob }>;
  /** Called when the end is on its way to the screen. */
  finish?(): Promise<void>;
  intervene?(action: Action): Promise<void>;
}

/** Plays a reel at a pace, and obeys the page's commands between steps. */
export class Player {
  readonly #commands: Command[] = [];
  #wake: (() => void) | undefined;
  #look: Look = {};
  #measures: readonly Measure[] = [];
  #playing: { speed: number; until: number; due: number; clock: number } | undefined;
  #ticket: number | undefined;
  #isStale = true;
  #isAwaited = true;
  #nextScene = 0;

  constructor(private readonly send: Send) {}

  obey(command: Command): void {
    // Of a slider's many positions, only the last matters.
    if (['seek', 'look'].includes(command.type) && this.#commands.at(-1)?.type === command.type) this.#commands.pop();
    this.#commands.push(command);
    this.#wake?.();
  }

  /** Ends only by throwing. */
  async run(reel: Reel, look: Look, onError: (error: unknown) => void): Promise<never> {
    this.#look = look;
    let isReported = false;
    for (;;) {
      for (let command = this.#commands.shift(); command; command = this.#commands.shift())
        await this.#handle(reel, command);
      isReported &&= reel.isOver;
      // The start is shown at once, since a step can take seconds.
      if (this.#nextScene === 0) await this.#publish(reel);
      const isBehind = await this.#advance(reel);
      const mayShow = this.#isAwaited && performance.now() >= this.#nextScene;
      if (this.#isStale && (mayShow || !this.#playing)) await this.#publish(reel);
      if (reel.isOver && !isReported) {
        const finishing = reel.finish?.().catch(onError);
        // Results are read from the final state, which a rewind must not disturb. A study's take long, and come from other runs.
        await Promise.race([finishing, new Promise((resolve) => setTimeout(resolve, 1000))]);
      }
      isReported = reel.isOver;
      if (this.#commands.length > 0 || isBehind) continue;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (this.#playing) setTimeout(resolve, 8);
      });
    }
  }

  async #handle(reel: Reel, command: Command): Promise<void> {
    if (command.type === 'drawn') {
      this.#isAwaited = true;
      return;
    }
    const refuse = ({ message }: Error): void => this.send({ type: 'refused', message });
    const play = (speed: number, until = Infinity): void => {
      this.#playing = { speed, until, due: reel.time, clock: performance.now() };
    };
    this.#isStale = true;
    if (['pause', 'step'].includes(command.type)) this.#playing = undefined;
    switch (command.type) {
      case 'play':
        if (reel.isOver && !reel.finish) await reel.approach(0);
        play(command.speed, command.until);
        break;
      case 'step':
        if (!reel.isOver) await reel.step();
        break;
      case 'seek':
        this.#ticket = command.ticket ?? this.#ticket;
        await reel.approach(command.time).then(() => play(Infinity, command.time), refuse);
        this.#nextScene = performance.now() + JUMP_PERIOD / 2;
        break;
      case 'look':
        this.#look = command.look;
        break;
      case 'measure':
        this.#measures = command.measures;
        break;
      case 'select':
        reel.followed = command.id;
        break;
      case 'intervene':
        await reel.intervene?.(command.action).catch(refuse);
        break;
      case 'save':
        await reel.save(command.what).then((file) => this.send({ type: 'saved', ...file }), refuse);
        break;
    }
  }

  /** Tells whether the run is still behind its pace. */
  async #advance(reel: Reel): Promise<boolean> {
    const playing = this.#playing;
    if (!playing) return false;
    const [now, before] = [performance.now(), reel.time];
    const rate = (playing.speed * reel.run.duration) / RUN_SECONDS;
    const paced = playing.due + (rate * (now - playing.clock)) / 1000;
    const target = Math.min(playing.speed === Infinity ? Infinity : paced, playing.until);
    if (!reel.isOver && target * (1 - 1e-12) > before) await reel.advance(target, now + SLICE);
    const isBehind = reel.time < target && performance.now() >= now + SLICE;
    Object.assign(playing, { clock: now, due: isBehind ? Math.min(paced, reel.time + rate * MOST_LAG) : paced });
    if (reel.isOver || reel.time >= playing.until * (1 - 1e-12)) this.#playing = undefined;
    this.#isStale ||= reel.time !== before || !this.#playing;
    return isBehind;
  }

  async #publish(reel: Reel): Promise<void> {
    const began = performance.now();
    const [{ view, units }, { followed }] = [reel.run, reel];
    const look = { ...over(view, this.#look), followed };
    const needsPast = look.tracks || followed !== undefined || this.#measures.some(({ kind }) => kind === 'counts');
    const censuses = needsPast ? await reel.censuses() : [];
    const source = reel.source();
    const scene = composeScene(source, look, units);
    const measured = this.#measures.map((measure) =>
      measure.kind === 'counts' ? countsPlot(measure.field, censuses, units) : measureNow(source, measure, look, units),
    );
    const state = reel.isOver ? 'finished' : this.#playing ? 'playing' : 'paused';
    const inspection =
      followed === undefined
        ? undefined
        : {
            ...inspect(source, followed, look, units),
            family: familyTree(source, reel.parents.lives(), followed, units),
          };
    const [progress, ticket] = [{ ...reel.progress(), state } as const, this.#playing ? undefined : this.#ticket];
    this.send({ type: 'update', scene, progress, inspection, measured, ticket }, buffersOf(scene));
    this.#isStale = this.#isAwaited = false;
    const isJumping = (this.#playing?.until ?? Infinity) < Infinity;
    this.#nextScene = began + Math.max(SCENE_SHARE * (performance.now() - began), isJumping ? JUMP_PERIOD : 0);
  }
}
