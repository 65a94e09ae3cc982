// The clock, the bar that rewinds, and the notice of a model that does not answer.

import { formatNumber, readable, unitIn } from '../../../src/draw/format.ts';
import type { Entry } from '../notebook.ts';
import type { Progress, RunInfo } from '../protocol.ts';
import type { Connection } from './connection.ts';
import { byId, el, setText } from './dom.ts';

/** The positions of a live run's bar. */
const NOTCHES = 400;
/** A worker speaks each second, so one that is silent for this many is held by its model. */
const SILENT_SECONDS = 5;

interface Timed {
  readonly info: RunInfo | undefined;
  readonly connection: Connection | undefined;
  stop(state: 'failed'): void;
  fail(problem: { message: string }): void;
}

export function connectClock(stage: Timed, seek: (time: number) => void): void {
  const bar = byId<HTMLInputElement>('timeline');
  bar.oninput = () => {
    const { frames, duration = 0 } = stage.info ?? {};
    seek(frames?.[bar.valueAsNumber] ?? (duration * bar.valueAsNumber) / NOTCHES);
  };
  setInterval(() => {
    const seconds = Math.floor((performance.now() - (stage.connection?.lastHeard ?? Infinity)) / 1000);
    byId('silent').hidden = seconds < SILENT_SECONDS;
    setText(byId('silent-for'), String(Math.max(seconds, 0)));
  }, 500);
  byId('give-up').onclick = () => {
    stage.stop('failed');
    stage.fail({ message: 'You stopped it. If a step is not meant to take so long, look for a loop that never ends.' });
  };
}

export function clearClock(): void {
  for (const id of ['duration', 'steps', 'engine', 'rate']) setText(byId(id), '');
  setText(byId('time'), '0');
  byId<HTMLInputElement>('timeline').value = '0';
}

export function showClock({ duration, units, frames }: RunInfo, progress: Progress, entry: Entry | undefined): void {
  const { state, time, steps = 0, stepsPerSecond, secondsLeft = 0, frame = 0 } = progress;
  const { unit, factor } = readable(unitIn('time', units), duration);
  const shareOf = (at: number): number => (duration > 0 ? at / duration : 1);
  setText(byId('time'), formatNumber(time * factor));
  setText(byId('duration'), `/ ${formatNumber(duration * factor)} ${unit}`);
  setText(byId('steps'), frames ? `frame ${frame + 1} of ${frames.length}` : `step ${formatNumber(steps)}`);
  const wait = secondsLeft < 100 ? `${Math.round(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`;
  const left = state !== 'finished' && secondsLeft >= 5 && secondsLeft < Infinity ? ` · at least ${wait} left` : '';
  setText(byId('rate'), stepsPerSecond ? `${formatNumber(Number(stepsPerSecond.toPrecision(2)))} steps/s${left}` : '');
  const bar = byId<HTMLInputElement>('timeline');
  Object.assign(bar, {
    max: frames ? frames.length - 1 : NOTCHES,
    ariaValueText: `time ${formatNumber(time * factor)} ${unit}`,
  });
  if (!bar.matches(':active')) bar.valueAsNumber = frames ? frame : Math.floor(NOTCHES * shareOf(time) + 1e-6);
  bar.style.setProperty('--reached', `${100 * shareOf(entry?.rows.at(-1)?.[0] ?? 0)}%`);
  const marks = (entry?.setup?.interventions ?? []).map((each) => {
    const mark = el('i');
    mark.style.left = `${100 * shareOf(each.time)}%`;
    return mark;
  });
  byId('marks').replaceChildren(...marks);
}
