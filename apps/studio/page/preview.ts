// The preview of a dropped table or stack, in which its columns, unit and thresholds are chosen.

import { brief } from '../../../src/core/errors.ts';
import { extent } from '../../../src/draw/colouring.ts';
import { formatNumber, unitIn } from '../../../src/draw/format.ts';
import { drawPlot } from '../../../src/draw/plot-svg.ts';
import type { GivenParams, InputFile } from '../../../src/engine.ts';
import type { RunInfo, StackPreview, TablePreview } from '../protocol.ts';
import { ask } from './connection.ts';
import { byId, el, setOptions } from './dom.ts';

const ROLES = ['x', 'y', 'z', 'radius', 'diameter', 'area', 'type', 'frame'];
const [GUESS, NONE] = ['\0guess', '\0none'];
const MICROMETRES = { nm: 1e-3, µm: 1, mm: 1e3, m: 1e6 };

type Change = (params: GivenParams) => void;

function tablePanel(preview: TablePreview, params: GivenParams, info: RunInfo | undefined, change: Change): Node[] {
  const { headings, reading, plot, spacing } = preview;
  const named = (params.tableColumns ?? {}) as Record<string, string | null>;
  const lists: HTMLSelectElement[] = (headings.length > 0 ? ROLES : []).map((role) => {
    const list = el('select', { ariaLabel: `Column for ${role}` });
    const options = [[GUESS, 'automatic'], [NONE, 'none'], ...headings.map((heading) => [heading, heading])];
    setOptions(list, options as [string, string][], named[role] === null ? NONE : (named[role] ?? GUESS));
    list.onchange = () => {
      const chosen = lists.flatMap(({ value }, k) =>
        value === GUESS ? [] : [[ROLES[k], value === NONE ? null : value]],
      );
      const others = Object.entries(named).filter(([key]) => !ROLES.includes(key));
      change({ tableColumns: Object.fromEntries([...others, ...chosen]) });
    };
    return list;
  });
  const picture = el('div', { className: 'chart' });
  if (plot) picture.innerHTML = drawPlot(plot, { width: 262, height: 170, isSmall: true }).svg;
  const [diameter, unit] = [info?.tools?.diameter, unitIn('length', info?.units ?? {})];
  const own = MICROMETRES[unit as 'm'];
  const scales = [
    ...(spacing && diameter
      ? [[`Neighbours touch (${formatNumber(spacing, 3)} apart in the file)`, brief(diameter / spacing, 3)]]
      : []),
    ...Object.entries(own ? MICROMETRES : {}).map(([name, size]) => [`The file is in ${name}`, brief(size / own)]),
    [`The file is in ${unit || "the model's unit"}`, 1],
  ];
  const scale = el('select', { id: 'preview-scale', onchange: () => change({ scale: Number(scale.value) }) });
  const options = new Map(scales.map(([label, value]) => [String(value), String(label)]));
  const chosen = String(params.scale ?? 1);
  setOptions(scale, [...options.set(chosen, options.get(chosen) ?? `Scale ${chosen}`)], chosen);
  return [
    picture,
    el('p', { className: 'about' }, reading),
    el('div', { className: 'roles' }, ...lists.map((list, k) => el('label', {}, ROLES[k], list))),
    el('label', { className: 'wide' }, 'Unit', scale),
  ];
}

function stackPanel(preview: StackPreview, params: GivenParams, change: Change): Node[] {
  const { about, width, height, values } = preview;
  const [least, most] = extent([values]);
  const canvas = el('canvas', { width, height, role: 'img', ariaLabel: 'The middle slice, with its thresholds' });
  const step = String(values.every(Number.isInteger) ? 1 : 'any');
  const sliders = (['low', 'high'] as const).map((name) => {
    const slider = el('input', { type: 'range', id: `preview-${name}`, min: String(least), max: String(most), step });
    return Object.assign(slider, { value: String(params[name] ?? preview[name]) });
  });
  const thresholds = (): number[] => sliders.map(({ valueAsNumber }) => brief(valueAsNumber, 6)).sort((a, b) => a - b);
  function paint(): void {
    const [low, high] = thresholds();
    const image = new ImageData(width, height);
    values.forEach((value, k) => {
      const grey = (255 * (value - least)) / (most - least);
      image.data.set(
        value > high ? [230, 159, 0, 255] : value > low ? [86, 180, 233, 255] : [grey, grey, grey, 255],
        4 * k,
      );
    });
    canvas.getContext('2d')?.putImageData(image, 0, 0);
  }
  for (const slider of sliders)
    Object.assign(slider, { oninput: paint, onchange: () => change({ low: thresholds()[0], high: thresholds()[1] }) });
  paint();
  const size = el('input', { id: 'preview-voxel', placeholder: 'x, y, z', value: String(params.voxelSize ?? '') });
  size.onchange = () =>
    change({
      voxelSize: size.value
        .split(/[\s,]+/)
        .filter(Boolean)
        .map(Number),
    });
  const rows = [
    ['Low', sliders[0]],
    ['High', sliders[1]],
    ['Voxel (µm)', size],
  ] as const;
  const key = 'A vessel is a connected region above the low threshold (blue) that reaches the high one (orange).';
  return [
    canvas,
    el('p', { className: 'about' }, `${about} ${key}`),
    ...rows.map((row) => el('label', { className: 'wide' }, ...row)),
  ];
}

let latest: { file: InputFile; key: string; answer: Promise<TablePreview | StackPreview> } | undefined;

/** `inputs` are the run's files by parameter. Those called `cells` and `image` have a preview. */
export async function showPreview(
  inputs: Readonly<Record<string, InputFile>>,
  params: GivenParams,
  info: RunInfo | undefined,
  change: Change,
) {
  const [panel, file, isStack] = [byId('preview'), inputs.cells ?? inputs.image, !inputs.cells];
  panel.hidden = !file;
  const key = JSON.stringify([params.tableColumns, params.frame, params.channel]);
  if (file !== latest?.file || key !== latest?.key)
    latest = file && { file, key, answer: ask({ type: 'preview', file, params, isStack }) };
  const asked = latest;
  const preview = await asked?.answer.catch(({ message }: Error) => ({ headings: [], reading: message }));
  if (!preview || asked !== latest) return;
  const parts = 'values' in preview ? stackPanel(preview, params, change) : tablePanel(preview, params, info, change);
  panel.replaceChildren(el('h3', {}, file.name), ...parts);
}
