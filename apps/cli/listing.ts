import type { Command } from 'commander';
import { scenarios } from '../../scenarios/index.ts';
import { describeAccepted } from '../../src/core/params.ts';
import type { Scenario } from '../../src/engine.ts';
import { unitOfParam } from '../../src/study/param-unit.ts';
import { findScenario } from './find-scenario.ts';

function describe(scenario: Scenario): string {
  const { name, about, description, params } = scenario;
  const entries = Object.entries(params).map(([key, spec]) => {
    const value =
      spec.default === null
        ? ''
        : ` = ${typeof spec.default === 'string' ? spec.default : JSON.stringify(spec.default)}`;
    const lines = [
      `  ${key}${value}${spec.unit ? `  [${unitOfParam(scenario, key)}]` : ''}`,
      spec.about && `      ${spec.about}.`,
      `      Takes ${describeAccepted(spec)}.`,
    ];
    return lines.filter(Boolean).join('\n');
  });
  return [
    about ? `${name}: ${about}` : name,
    ...(description ? [description] : []),
    '',
    'Parameters, to change with --set key=value:',
    ...entries,
  ].join('\n');
}

export function addListing(program: Command): void {
  program
    .command('list')
    .description('list the built-in scenarios')
    .action(() => {
      const width = Math.max(...Object.keys(scenarios).map((name) => name.length));
      for (const { name, about } of Object.values(scenarios)) console.log(`${name.padEnd(width)}  ${about}`);
    });
  program
    .command('describe')
    .description("show a scenario's parameters")
    .argument('<scenario>', 'a built-in name, a .ts file, or a PhysiCell project')
    .action(async (target: string) => console.log(describe(await findScenario(target))));
}
