// The worker. Each run has one to itself, so ending it frees all that the run held and stops even an endless loop.

import type { Scenario } from 'cytoforge';
import { scenarioGroups } from 'cytoforge/scenarios';
import type { Command, Description, Model, Send } from '../protocol.ts';
import { compile, locate } from './compile.ts';
import { LiveReel } from './live.ts';
import { Player } from './player.ts';
import { ReplayReel } from './replay.ts';

const send: Send = (report, transfer = []) => postMessage(report, { transfer });
const player = new Player(send);
let model: Model | undefined;

function describe({ name, about, params }: Scenario): Description {
  return {
    name,
    about,
    params: Object.fromEntries(Object.entries(params).map(([key, { read: _, ...spec }]) => [key, spec])),
  };
}

function fail(error: unknown): void {
  send({ type: 'failed', problem: locate(error, model) });
}

async function receive(command: Command): Promise<void> {
  if ('pace' in command && command.pace) player.obey({ type: 'play', ...command.pace });
  if (command.type === 'list') {
    const groups = Object.entries(scenarioGroups).map(([heading, members]) => [heading, members.map(describe)]);
    send({ type: 'listed', catalogue: { groups: Object.fromEntries(groups) } });
  } else if (command.type === 'start') {
    model = command.setup.model;
    const scenario = compile(model);
    send({ type: 'described', description: describe(scenario) });
    const reel = await LiveReel.open(scenario, command.setup, send);
    send({ type: 'started', info: reel.info });
    await player.run(reel, command.look, fail);
  } else if (command.type === 'replay') {
    await player.run(await ReplayReel.open(command.url, command.isFinished, send), command.look, fail);
  } else player.obey(command);
}

addEventListener('message', ({ data }: MessageEvent<Command>) => void receive(data).catch(fail));
