import { composeScene } from '../../../src/draw/compose.ts';
import { inspect } from '../../../src/draw/inspect.ts';
import { buffersOf, type Look } from '../../../src/draw/scene.ts';
import type { Source } from '../../../src/draw/source.ts';
import type { Units, ViewHints } from '../../../src/engine.ts';
import { type Command, type Download, type Progress, RUN_SECONDS, type Send } from '../protocol.ts';

/** The longest stretch of stepping between two looks at the page's commands, in milliseconds. */
const SLICE = 30;
/** Making scenes may take at most one part in this many of the worker's time. */
const SCENE_SHARE = 5;
/** On the way to a time that was asked for, a scene is made only this often, in milliseconds. */
const JUMP_PERIOD = 3000;
/** A run that falls this many seconds behind its pace does not hurry to catch up. */
const MOST_LAG = 0.1;

/** Something that can be played: a simulation, or a recording of one. */
export interface Reel {
  readonly time: number;
  readonly duration: number;
  readonly isOver: boolean;
  readonly hints: ViewHints;
  readonly units: Units;
  source(): Source;
  progress(): Omit<Progress, 'state'>;
  /** Moves towards `time`, and returns at about `deadline` at the latest. */
  advance(time: number, deadline: number): Promise<void>;
  step(): Promise<void>;
  save(what: Download): Promise<{ name: string; blob: Blob }>;
  /** Called once the end is on its way to the screen. */
  finish?(): Promise<void>;
  seek?(frame: number): Promise<void>;
  switch?(system: string, enabled: boolean): void;
}

/** Plays a reel at a pace, and obeys the page's commands between steps. */
export class Player {
  readonly #commands: Command[] = [];
  #wake: (() => void) | undefined;
  #look: Look = {};
  #selected: number | undefined;
  #playing: { speed: number; until: number; due: number; clock: number } | undefined;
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
      // The start is shown at once, since a step can take seconds.
      if (this.#nextScene === 0) this.#publish(reel);
      const isBehind = await this.#advance(reel);
      const mayShow = this.#isAwaited && performance.now() >= this.#nextScene;
      if (this.#isStale && (mayShow || !this.#playing)) this.#publish(reel);
      if (reel.isOver && !isReported) reel.finish?.().catch(onError);
      isReported ||= reel.isOver;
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
    this.#isStale = true;
    if (['pause', 'step', 'seek'].includes(command.type)) this.#playing = undefined;
    switch (command.type) {
      case 'play':
        if (reel.isOver) await reel.seek?.(0);
        this.#playing = {
          speed: command.speed,
          until: command.until ?? Infinity,
          due: reel.time,
          clock: performance.now(),
        };
        break;
      case 'step':
        if (!reel.isOver) await reel.step();
        break;
      case 'seek':
        await reel.seek?.(command.frame);
        break;
      case 'look':
        this.#look = command.look;
        break;
      case 'select':
        this.#selected = command.id;
        break;
      case 'switch':
        reel.switch?.(command.system, command.enabled);
        break;
      case 'save':
        // A file that cannot be made is no reason to end the run.
        await reel.save(command.what).then(
          (file) => this.send({ type: 'saved', ...file }),
          ({ message }: Error) => this.send({ type: 'warning', message: `Nothing was saved. ${message}` }),
        );
        break;
    }
  }

  /** Tells whether the run is still behind its pace. */
  async #advance(reel: Reel): Promise<boolean> {
    const playing = this.#playing;
    if (!playing) return false;
    const [now, before] = [performance.now(), reel.time];
    const rate = (playing.speed * reel.duration) / RUN_SECONDS;
    const paced = playing.due + (rate * (now - playing.clock)) / 1000;
    const target = Math.min(playing.speed === Infinity ? Infinity : paced, playing.until);
    if (!reel.isOver && target > before) await reel.advance(target, now + SLICE);
    const isBehind = reel.time < target && performance.now() >= now + SLICE;
    Object.assign(playing, { clock: now, due: isBehind ? Math.min(paced, reel.time + rate * MOST_LAG) : paced });
    if (reel.isOver || reel.time >= playing.until * (1 - 1e-12)) this.#playing = undefined;
    this.#isStale ||= reel.time !== before || !this.#playing;
    return isBehind;
  }

  #publish(reel: Reel): void {
    const began = performance.now();
    const { hints, units } = reel;
    const [ranges, maps] = [
      { ...hints.ranges, ...this.#look.ranges },
      { ...hints.maps, ...this.#look.maps },
    ];
    const [source, look] = [reel.source(), { ...hints, ...this.#look, ranges, maps }];
    const scene = composeScene(source, look, units);
    const state = reel.isOver ? 'finished' : this.#playing ? 'playing' : 'paused';
    const inspection = this.#selected === undefined ? undefined : inspect(source, this.#selected, look, units);
    this.send({ type: 'update', scene, progress: { ...reel.progress(), state }, inspection }, buffersOf(scene));
    this.#isStale = this.#isAwaited = false;
    const isJumping = (this.#playing?.until ?? Infinity) < Infinity;
    this.#nextScene = began + Math.max(SCENE_SHARE * (performance.now() - began), isJumping ? JUMP_PERIOD : 0);
  }
}
