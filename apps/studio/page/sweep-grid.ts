// A sweep as a grid of its runs. A sweep keeps no frames, so each picture is made by running that seed again.

import { paintFor } from '../../../src/draw/colouring.ts';
import { figureOf } from '../../../src/draw/figure.ts';
import { formatNumber } from '../../../src/draw/format.ts';
import { cssColour } from '../../../src/draw/palette.ts';
import type { Scene } from '../../../src/draw/scene.ts';
import type { Model, Sweep } from '../protocol.ts';
import { runUnwatched } from './connection.ts';
import { byId, el, setOptions, setText, themeName } from './dom.ts';
import { svgAddress } from './figure-dialog.ts';
import { writeLink } from './link.ts';

const MOST_PICTURES = 60;
const SIZE = { width: 180, height: 130 };

/** Each row is one case, and each tile opens its run. `isServed` says that `model` is the one that the page opens on. */
export async function openSweep(
  { scenario, count, runs, backend }: Sweep,
  model: Model | undefined,
  isServed: boolean,
) {
  const [dialog, choice] = [byId<HTMLDialogElement>('sweep'), byId<HTMLSelectElement>('sweep-result')];
  const tiles = runs.map(({ seed, params, note }) => {
    const [picture, value] = [el('img', { alt: '', ...SIZE }), el('strong')];
    const href = writeLink({ scenario: isServed ? undefined : scenario, seed, params, backend });
    const link = model ? { href, onclick: () => dialog.close() } : {};
    const card = el('a', { className: 'card', ...link }, picture, value, el('span', {}, note ?? `seed ${seed}`));
    return { picture, value, card };
  });
  const cases = Map.groupBy(runs.keys(), (k) =>
    Object.entries(runs[k].varied)
      .map(([name, value]) => `${name} ${typeof value === 'number' ? formatNumber(value) : JSON.stringify(value)}`)
      .join(', '),
  );
  const rows = [...cases].map(([name, members]) =>
    el('section', {}, el('h3', {}, name), el('div', { className: 'runs' }, ...members.map((k) => tiles[k].card))),
  );
  byId('sweep-grid').replaceChildren(...rows);
  setText(
    byId('sweep-title'),
    `${scenario}: ${runs.length < count ? `the first ${runs.length} of ` : ''}${count} runs`,
  );
  const names = [...new Set(runs.flatMap(({ results }) => Object.keys(results)))];
  setOptions(
    choice,
    names.map((name) => [name, name]),
    choice.value || names[0],
  );
  choice.onchange = () => {
    const values = runs.map(({ results }) => results[choice.value] ?? Number.NaN);
    const colours = new Uint32Array(values.length);
    paintFor({ field: choice.value }, [values], {}).apply(values, colours);
    tiles.forEach(({ value, card }, k) => {
      setText(value, Number.isNaN(values[k]) ? '–' : `${choice.value} ${formatNumber(values[k])}`);
      card.style.borderBottom = `6px solid ${colours[k] ? cssColour(colours[k]) : 'transparent'}`;
    });
  };
  choice.onchange(new Event('change'));
  const some = runs.length > MOST_PICTURES ? `the first ${MOST_PICTURES} runs` : 'the runs';
  const note = `The pictures come from making ${some} again here, and share one length scale. Click a run to open it.`;
  setText(byId('sweep-note'), model ? note : 'For pictures, name the model too: cytoforge view FOLDER --model FILE.');
  const control = new AbortController();
  dialog.onclose = () => control.abort();
  dialog.showModal();

  const drawn: [HTMLImageElement, Scene][] = [];
  for (const [k, { seed, params }] of runs.slice(0, MOST_PICTURES).entries()) {
    if (!model || control.signal.aborted) return;
    const setup = { model, params, seed, backend, inputs: {}, off: [], interventions: [] };
    const found = await runUnwatched(setup, { theme: themeName() }, control.signal).catch(({ message }: Error) => {
      tiles[k].card.title = message;
    });
    if (!found) continue;
    const { scene } = found.last;
    const sideOf = ({ focus }: Scene): number => Math.max(...focus.max.map((end, axis) => end - focus.min[axis]));
    const isWider = drawn.every(([, other]) => sideOf(scene) > sideOf(other));
    drawn.push([tiles[k].picture, scene]);
    const widest = drawn.map(([, each]) => each).reduce((most, each) => (sideOf(each) > sideOf(most) ? each : most));
    for (const [picture, each] of isWider ? drawn : drawn.slice(-1))
      picture.src = svgAddress(
        figureOf([{ ...each, focus: widest.focus }], { ...SIZE, legends: null, mostShapes: 0 }).svg,
      );
  }
}
