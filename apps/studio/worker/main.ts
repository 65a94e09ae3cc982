// The worker. Each run has one to itself, so ending it frees all that the run held and stops even an endless loop.

import type { GivenParams, Scenario, Units } from 'cytoforge';
import { scenarioGroups, scenarios } from 'cytoforge/scenarios';
import { unitIn } from '../../../src/draw/format.ts';
import { introductionOf } from '../../../src/scenario/scenario.ts';
import { droppedProject } from '../projects.ts';
import type { Command, Description, Model, Question, Send } from '../protocol.ts';
import { compile, locate } from './compile.ts';
import { LiveReel } from './live.ts';
import { Player } from './player.ts';
import { previewStack, previewTable } from './previews.ts';
import { ReplayReel } from './replay.ts';

const send: Send = (report, transfer = []) => postMessage(report, { transfer });
const player = new Player(send);
let model: Model | undefined;

/** Units may follow a parameter, such as the force law. */
function unitsOf(scenario: Scenario & { base?: Scenario }, given: GivenParams): Units {
  const { units = {}, params } = scenario.base ?? scenario;
  const defaults = Object.fromEntries(Object.entries(params).map(([name, spec]) => [name, spec.default]));
  try {
    return typeof units === 'function' ? units({ ...defaults, ...given }) : units;
  } catch {
    // The run reports what is wrong with the parameters.
    return {};
  }
}

function describe(scenario: Scenario, given: GivenParams = {}): Description {
  const { name, about, params, live = {} } = scenario;
  const units = unitsOf(scenario, given);
  const specs = Object.entries(params).map(([key, { read: _, ...spec }]) => [
    key,
    { ...spec, unit: unitIn(spec.unit ?? '', units) },
  ]);
  return { ...introductionOf(scenario), name, about, params: Object.fromEntries(specs), live: Object.keys(live) };
}

function answerTo(question: Question) {
  if (question.type === 'unpack') return droppedProject(question.input);
  if (question.type === 'preview')
    return (question.isStack ? previewStack : previewTable)(question.file, question.params);
  const groups = Object.entries(scenarioGroups).map(([heading, members]) => [
    heading,
    members.map((each) => describe(each)),
  ]);
  return { groups: Object.fromEntries(groups) };
}

function fail(error: unknown): void {
  send({ type: 'failed', problem: locate(error, model) });
}

async function receive(command: Command): Promise<void> {
  if ('pace' in command && command.pace) player.obey({ type: 'play', ...command.pace });
  if (command.type === 'list' || command.type === 'preview' || command.type === 'unpack') {
    send({ type: 'answer', answer: await answerTo(command) });
  } else if (command.type === 'start') {
    const { setup, isUnwatched } = command;
    model = setup.model;
    const scenario = compile(model);
    send({ type: 'described', description: describe(scenario, setup.params) });
    const isBuiltIn = Object.hasOwn(scenarios, scenario.name) && model.entry.endsWith(`/${scenario.name}.ts`);
    const reel = await LiveReel.open(scenario, setup, send, {
      isUnwatched,
      source: isBuiltIn ? scenario.name : model.entry,
    });
    send({ type: 'started', info: reel.info, interventions: reel.run.interventions.list() });
    await player.run(reel, command.look, fail);
  } else if (command.type === 'replay') {
    await player.run(await ReplayReel.open(command.url, command.isFinished, send), command.look, fail);
  } else player.obey(command);
}

addEventListener('message', ({ data }: MessageEvent<Command>) => void receive(data).catch(fail));
setInterval(() => send({ type: 'alive' }), 1000);
