// The public API as lines, each of which is a promise: a declaration or member, a flag, or a scenario's parameter.

import ts from 'typescript';
import { buildProgram } from '../../apps/cli/main.ts';
import { scenarios } from '../../scenarios/index.ts';
import { describeAccepted } from '../../src/core/params.ts';
import { type Declaration, print } from './declarations.ts';

const oneLine = (node: ts.Node): string => print(node, true).replace(/\s+/g, ' ');

function declarationLines({ name, entry = 'reached', node }: Declaration): string[] {
  if (!ts.isInterfaceDeclaration(node) && !ts.isClassDeclaration(node)) return [`${entry}: ${oneLine(node)}`];
  const head = oneLine(node).replace(/ \{ .*/, '');
  return [head, ...node.members.map((member) => `${name}.${oneLine(member)}`)].map((line) => `${entry}: ${line}`);
}

function commandLines(): string[] {
  return buildProgram('').commands.flatMap((command) =>
    [command.usage(), ...command.options.map(({ flags }) => flags)].map((part) => `command: ${command.name()} ${part}`),
  );
}

function scenarioLines(): string[] {
  return Object.values(scenarios).flatMap(({ name, params }) =>
    Object.entries(params).map(
      ([key, spec]) => `scenario: ${name}.${key} = ${JSON.stringify(spec.default)}, ${describeAccepted(spec)}`,
    ),
  );
}

export function snapshot(declarations: readonly Declaration[]): string {
  return `${[...declarations.flatMap(declarationLines), ...commandLines(), ...scenarioLines()].join('\n')}\n`;
}
