import { type Edit, type Form, formsIn } from '../forms.ts';
import { byId, el, iconButton, setOptions, toast } from './dom.ts';
import type { Editor } from './editor.ts';

const CHOICES: Readonly<Record<string, readonly (readonly [string, string])[]>> = {
  direction: [
    ['increases', 'increases'],
    ['decreases', 'decreases'],
  ],
  'applies to dead': [
    ['0', 'no'],
    ['1', 'yes'],
  ],
};

function panelOf(form: Form, path: string, apply: (edit: () => Edit) => void): HTMLElement {
  const isTypes = form.kind === 'types';
  const cards = form.rows.map(({ name, cells }, row) => {
    const fields = form.columns.map((column, k) => {
      const [ariaLabel, choices] = [`${column} of ${name}`, isTypes ? undefined : CHOICES[column]];
      const box = choices?.some(([value]) => value === cells[k])
        ? el('select', { ariaLabel })
        : el('input', { ariaLabel, value: cells[k], placeholder: 'default', spellcheck: false });
      if (choices && box instanceof HTMLSelectElement) setOptions(box, choices, cells[k]);
      box.onchange = () => apply(() => form.set(row, column, box.value));
      return el('label', { className: 'wide' }, column, box);
    });
    const more = el('input', {
      placeholder: 'Another field, as in radius: 0.6',
      ariaLabel: `Another field of ${name}`,
    });
    more.onchange = () =>
      apply(() => {
        const [, field, value] = /^\s*(\w+)\s*[:=](.+)$/.exec(more.value) ?? [];
        if (!field) throw new RangeError('Give a field and its value, as in radius: 0.6.');
        return form.set(row, field, value);
      });
    const heading = el(
      'h3',
      {},
      name,
      iconButton('cross', `Remove ${name}`, () => apply(() => form.remove(row))),
    );
    return el('div', { className: 'form-card' }, heading, ...fields, isTypes && more);
  });
  const name = el('input', { placeholder: 'Name of a new type', ariaLabel: 'Name of a new type' });
  const add = el(
    'button',
    { className: 'strong', onclick: () => apply(() => form.add(name.value)) },
    isTypes ? 'Add a type' : 'Add a rule',
  );
  const title = el('h2', {}, isTypes ? 'Cell types' : 'Rules', el('small', {}, path.replace(/.*\//, '')));
  return el('section', {}, title, ...cards, el('div', { className: 'joined' }, isTypes && name, add));
}

/** Shows the forms of the code as it stands. A change edits the code, and runs it. */
export function showForms(editor: Editor, run: () => void): void {
  const panels = Object.entries(editor.model.files).flatMap(([path, text]) =>
    formsIn(path, text).map((form) =>
      panelOf(form, path, (edit) => {
        try {
          editor.edit(path, edit());
        } catch (error) {
          return toast((error as Error).message);
        }
        // After the focus has moved on, so that it can be put back there.
        setTimeout(() => showForms(editor, run));
        run();
      }),
    ),
  );
  const focused = byId('forms').contains(document.activeElement) && document.activeElement?.ariaLabel;
  byId('forms').replaceChildren(...panels);
  byId('tab-forms').hidden = panels.length === 0 && byId('forms').hidden;
  if (focused)
    byId('forms')
      .querySelector<HTMLElement>(`[aria-label="${CSS.escape(focused)}"]`)
      ?.focus();
}
