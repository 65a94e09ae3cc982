// Completion, documentation and type errors in the editor. TypeScript is loaded only once the editor has had the focus.

import { autocompletion, type CompletionSource } from '@codemirror/autocomplete';
import type { Diagnostic } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { hoverTooltip } from '@codemirror/view';
import type { Answers, Help, Query } from '../language/service.ts';
import { el, toast } from './dom.ts';

const KINDS: Readonly<Record<string, string>> = {
  const: 'constant',
  let: 'variable',
  alias: 'variable',
  parameter: 'variable',
};

type Place = () => Pick<Query, 'files' | 'path'>;

let worker: Worker | undefined;

function ask<K extends Query['ask']>(query: Query & { ask: K }): Promise<Answers[K] | undefined> {
  worker ??= Object.assign(new Worker('language.js', { type: 'module' }), {
    onerror: () => toast("The editor's help could not be loaded. Reload the page."),
  });
  const { port1, port2 } = new MessageChannel();
  worker.postMessage(query, [port2]);
  return new Promise((resolve) => {
    port1.onmessage = ({ data: { answer, failure } }) => {
      if (failure) toast(`The editor's help failed: ${failure}`);
      port1.close();
      resolve(answer);
    };
  });
}

const card = ({ signature, about }: Help): HTMLElement =>
  el('div', { className: 'help' }, el('code', {}, signature), about && el('p', {}, about));

export async function typeErrors(place: ReturnType<Place>): Promise<Diagnostic[]> {
  const errors = (await ask({ ask: 'errors', ...place })) ?? [];
  // Types are stripped before a run, so these do not stop one.
  return errors.map((error) => ({ ...error, severity: 'warning', source: 'types' }));
}

export function helpFor(place: Place): Extension {
  const complete: CompletionSource = async (context) => {
    const word = context.matchBefore(/[\w$]*/);
    if (!word || (word.from === word.to && !context.explicit && !context.matchBefore(/\./))) return null;
    const query = { ...place(), at: context.pos };
    const options = ((await ask({ ask: 'completions', ...query })) ?? []).map(({ label, kind }) => {
      const info = async (): Promise<HTMLElement | null> => {
        const help = await ask({ ask: 'details', ...query, name: label });
        return help ? card(help) : null;
      };
      return { label, type: KINDS[kind] ?? kind, info };
    });
    return { from: word.from, options, validFor: /^[\w$]*$/ };
  };
  const explain = hoverTooltip(async (_, at) => {
    const help = await ask({ ask: 'hover', ...place(), at });
    return help ? { pos: help.from, end: help.to, create: () => ({ dom: card(help) }) } : null;
  });
  return [autocompletion({ override: [complete] }), explain];
}
