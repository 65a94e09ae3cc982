import type { Command } from 'commander';
import type { Look } from '../../src/draw/scene.ts';
import { checkChoice, checkNumber, InputError } from '../../src/engine.ts';
import { type RenderOptions, renderRun } from '../../src/node/render.ts';
import { parseValue } from './run-session.ts';

type Flags = Omit<RenderOptions, 'times'> &
  Pick<Look, 'colour' | 'raster' | 'arrows' | 'tracks' | 'theme' | 'mode'> & { time?: number[]; slice?: string };

function sliceOf(text: string): Look {
  const [axis, at] = text.split('=');
  const sliceAxis = 'xyz'.indexOf(checkChoice('axis of --slice', axis, ['x', 'y', 'z']));
  return { mode: 'slice', sliceAxis, ...(at !== undefined && { sliceAt: checkNumber('--slice', parseValue(at)) }) };
}

async function render(folder: string, flags: Flags): Promise<void> {
  const { colour, raster, arrows, tracks, theme, mode, slice, time, look = {}, ...options } = flags;
  if (typeof look !== 'object' || look === null)
    throw new InputError(`--look takes a JSON object, as in --look '{"ranges": {"oxygen": [0, 38]}}'.`);
  const named = Object.entries({ colour, raster, arrows, tracks, theme, mode }).filter(
    ([, value]) => value !== undefined,
  );
  const chosen = { ...look, ...(slice !== undefined && sliceOf(slice)), ...Object.fromEntries(named) };
  await renderRun(folder, { ...options, times: time, look: chosen });
  console.log(`Wrote ${options.out}`);
}

export function addRender(program: Command): void {
  program
    .command('render')
    .description("draw a figure or a film from a run's folder, with no browser")
    .argument('<folder>', 'a folder that "cytoforge run" wrote')
    .requiredOption('--out <FILE>', 'the file to write: .svg, .png or .gif')
    .option('--time <T,...>', 'a panel for each of these times (default: the end)', (list) =>
      list.split(',').map(parseValue),
    )
    .option('--moments <N>', 'a strip of N moments on one scale; for a GIF, the most frames', parseValue)
    .option('--columns <N>', 'panels in a row (default: up to 6)', parseValue)
    .option('--width <size>', 'in pixels, or as in 85mm, 17cm or 3.5in (default: 800, or 1200 for a strip)')
    .option('--dpi <N>', 'for a width on paper (default: 300)', parseValue)
    .option('--seconds <S>', 'the length of a GIF (default: 6)', parseValue)
    .option('--chart <series>', 'draw the chart of this series instead of the cells')
    .option('--colour <field>', 'what colours cells and particles; "" for nothing')
    .option('--raster <name>', 'the field beneath them; "" for none')
    .option('--arrows <stem>', 'a vector to draw as arrows, such as v')
    .option('--tracks', 'draw the path of each cell')
    .option('--mode <name>', 'for 3D: projection, slice or cutaway')
    .option('--slice <axis=at>', 'cut across x, y or z, as in z=0')
    .option('--theme <name>', 'light or dark (default: light)')
    .option('--look <JSON>', "any other view hints, or the look of a studio's link", parseValue)
    .option('--overwrite', 'replace the file if it exists')
    .action(render);
}
